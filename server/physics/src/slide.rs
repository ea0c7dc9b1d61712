//! A value that is set once a tick and moves every sample, where steps would be heard.

use crate::TICK;

#[derive(Debug, Clone, Copy, Default)]
pub struct Slide {
    pub value: f64,
    pub slope: f64,
    target: f64,
}

impl Slide {
    /// `arrived` says that a whole tick has passed, so the last target can replace its rounded sum.
    pub fn aim(&mut self, target: f64, arrived: bool) {
        if arrived {
            self.value = self.target;
        }
        self.target = target;
        self.slope = (target - self.value) / TICK as f64;
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.value += self.slope;
    }
}
