//! A force that is given from outside, sample by sample, times a gain.

use crate::TICK;
use crate::slide::Slide;

#[derive(Debug, Clone, Default)]
pub struct Input {
    samples: [f32; TICK],
    played: usize,
    /// Newtons for a sample of 1.
    gain: Slide,
    wanted_gain: f64,
}

impl Input {
    pub fn set_gain(&mut self, gain: f64) {
        self.wanted_gain = gain;
    }

    /// On the `first` tick nothing has sounded, so the gain is there at once.
    pub fn tick(&mut self, arrived: bool, first: bool) {
        if first {
            self.gain.aim(self.wanted_gain, TICK, false);
        }
        self.gain.aim(self.wanted_gain, TICK, arrived || first);
    }

    /// Silence follows these samples.
    pub fn feed(&mut self, samples: &[f32]) {
        let (given, rest) = self.samples.split_at_mut(samples.len());
        given.copy_from_slice(samples);
        rest.fill(0.0);
        self.played = 0;
    }

    #[inline(always)]
    pub fn force(&self) -> f64 {
        self.samples.get(self.played).map_or(0.0, |&sample| self.gain.value * f64::from(sample))
    }

    #[inline(always)]
    pub fn commit(&mut self) {
        self.played = TICK.min(self.played + 1);
        self.gain.advance();
    }
}
