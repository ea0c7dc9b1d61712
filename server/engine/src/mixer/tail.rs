//! Lets a voice be reset on the very sample, without a click: what it would have played next is rendered
//! ahead, and fades out over whatever it plays from then on.

use crate::voice::Voice;

const SECONDS: f64 = 0.004;

pub struct Tail {
    samples: Vec<f32>,
    ahead: Vec<f32>,
    played: usize,
}

impl Tail {
    pub fn new(rate: u32) -> Self {
        let length = (SECONDS * f64::from(rate)) as usize;
        Self { samples: vec![0.0; length], ahead: vec![0.0; length], played: length }
    }

    pub fn is_over(&self) -> bool {
        self.played == self.samples.len()
    }

    pub fn catch(&mut self, voice: &mut Voice) {
        // A voice that was reset on this same sample has nothing to fade.
        if self.played == 0 || voice.is_asleep() {
            return;
        }
        voice.render(&mut self.ahead);
        let length = self.samples.len();
        self.samples.copy_within(self.played.., 0);
        self.samples[length - self.played..].fill(0.0);
        self.played = 0;
        for (index, (sample, ahead)) in self.samples.iter_mut().zip(&self.ahead).enumerate() {
            let left = 1.0 - index as f32 / length as f32;
            *sample += ahead * left * left * (3.0 - 2.0 * left);
        }
    }

    pub fn add_to(&mut self, out: &mut [f32]) {
        for (sample, tail) in out.iter_mut().zip(&self.samples[self.played..]) {
            *sample += tail;
            self.played += 1;
        }
    }
}
