//! Lets a voice be reset on the very sample, without a click: what it would have played next is rendered
//! ahead, and fades out over whatever it plays from then on.

use crate::voice::{Input, Voice};

const SECONDS: f64 = 0.004;

/// A mono voice's second signal is empty, here and in the arguments.
pub struct Tail {
    samples: [Vec<f32>; 2],
    ahead: [Vec<f32>; 2],
    played: usize,
}

/// Overwrites the signals with a voice's next samples.
pub fn render(voice: &mut Voice, input: Input, [first, second]: [&mut [f32]; 2]) {
    voice.render_with_input(input, first, Some(second).filter(|second| !second.is_empty()));
}

impl Tail {
    pub fn new(is_stereo: bool, rate: f64) -> Self {
        let length = (SECONDS * rate) as usize;
        let samples = [vec![0.0; length], vec![0.0; if is_stereo { length } else { 0 }]];
        Self { ahead: samples.clone(), samples, played: length }
    }

    pub fn is_over(&self) -> bool {
        self.remaining() == 0
    }

    pub fn remaining(&self) -> usize {
        self.samples[0].len() - self.played
    }

    pub fn catch(&mut self, voice: &mut Voice) {
        // A voice that was reset on this same sample has nothing to fade.
        if self.played == 0 || voice.is_asleep() {
            return;
        }
        // The input that is to come is not known yet.
        render(voice, Input::default(), self.ahead.each_mut().map(Vec::as_mut_slice));
        let remaining = self.remaining();
        for (samples, ahead) in
            self.samples.iter_mut().zip(&self.ahead).filter(|(_, ahead)| !ahead.is_empty())
        {
            samples.copy_within(self.played.., 0);
            samples[remaining..].fill(0.0);
            for (index, (sample, next)) in samples.iter_mut().zip(ahead).enumerate() {
                let left = 1.0 - index as f32 / ahead.len() as f32;
                *sample += next * left * left * (3.0 - 2.0 * left);
            }
        }
        self.played = 0;
    }

    pub fn add_to(&mut self, signals: [&mut [f32]; 2]) {
        let frames = self.remaining().min(signals[0].len());
        for (signal, samples) in signals.into_iter().zip(&self.samples) {
            signal
                .iter_mut()
                .zip(samples.iter().skip(self.played))
                .for_each(|(sample, tail)| *sample += tail);
        }
        self.played += frames;
    }
}
