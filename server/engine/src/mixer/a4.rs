//! The pitch that all voices tune to.

use super::fader::Fader;
use super::gesture::Gesture;
use super::master::{MASTER_A4, Master};

/// Frames. A ramp reaches the voices in steps of this many, counted back from its end, and they smooth those.
const STEP: u64 = 256;

pub struct A4 {
    fader: Fader,
    /// Hertz: what the voices were told last.
    told: f64,
}

impl A4 {
    pub fn new(rate: u32) -> Self {
        let hertz = Master::default(MASTER_A4)[0];
        Self { fader: Fader::new(hertz, rate.into()), told: hertz }
    }

    pub fn hertz(&self) -> f64 {
        self.told
    }

    pub fn apply(&mut self, gesture: Gesture) {
        self.fader.apply(gesture, true);
    }

    pub fn stop_ramp(&mut self) {
        self.fader.stop_ramp();
    }

    /// How many frames may be rendered before the voices have to be told again.
    pub fn steady_frames(&self) -> usize {
        let glide = &self.fader.glide;
        let is_steady = glide.remaining() == 0 || [glide.value(), glide.target()] == [self.told; 2];
        if is_steady { usize::MAX } else { ((glide.remaining() - 1) % STEP + 1) as usize }
    }

    pub fn advance(&mut self, frames: usize) {
        self.fader.glide.skip(frames);
    }

    /// The hertz that the voices are to be told now, if any.
    pub fn take_news(&mut self) -> Option<f64> {
        let hertz = self.fader.glide.value();
        let is_due = self.fader.glide.remaining().is_multiple_of(STEP);
        (is_due && std::mem::replace(&mut self.told, hertz) != hertz).then_some(hertz)
    }
}
