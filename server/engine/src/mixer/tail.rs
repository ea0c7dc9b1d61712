//! Lets a voice be reset on the very sample, without a click: its sound is continued from its last samples, and fades
//! out over whatever it plays from then on. Nothing is simulated for that, so it costs the same for any voice.

use super::predictor::{HEARD, Predictor};

const SECONDS: f64 = 0.004;

/// A mono voice's second signal is empty in the arguments.
pub struct Tail {
    sides: Vec<Side>,
    length: usize,
    remaining: usize,
}

#[derive(Clone)]
struct Side {
    /// The last samples, with any earlier tail in them.
    heard: [f32; HEARD],
    predictor: Predictor,
}

impl Tail {
    pub fn new(is_stereo: bool, rate: f64) -> Self {
        let side = Side { heard: [0.0; HEARD], predictor: Predictor::default() };
        Self {
            sides: vec![side; 1 + usize::from(is_stereo)],
            length: (SECONDS * rate) as usize,
            remaining: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.remaining == 0
    }

    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// The voice's sound breaks off before the next sample.
    pub fn begin(&mut self) {
        if self.remaining < self.length {
            self.sides.iter_mut().for_each(|side| side.predictor = Predictor::after(&side.heard));
            self.remaining = self.length;
        }
    }

    pub fn forget(&mut self) {
        self.sides.iter_mut().for_each(|side| side.heard = [0.0; HEARD]);
    }

    /// It must be given all of the voice's sound.
    pub fn add_to(&mut self, signals: [&mut [f32]; 2]) {
        let frames = signals[0].len();
        for (signal, side) in signals.into_iter().zip(&mut self.sides) {
            let mut predictor = side.predictor;
            for (sample, remaining) in signal.iter_mut().zip((1..=self.remaining).rev()) {
                let left = remaining as f32 / self.length as f32;
                *sample += predictor.next() * left * left * (3.0 - 2.0 * left);
            }
            side.predictor = predictor;
            let new = frames.min(HEARD);
            side.heard.copy_within(new.., 0);
            side.heard[HEARD - new..].copy_from_slice(&signal[frames - new..]);
        }
        self.remaining = self.remaining.saturating_sub(frames);
    }
}
