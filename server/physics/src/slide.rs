//! A value that is set once a tick and moves every sample, where steps would be heard.

use crate::vector::{Number, lane_fields};

#[derive(Debug, Clone, Copy, Default)]
pub struct Slide<N = f64> {
    pub value: N,
    pub slope: N,
    target: N,
}
lane_fields!(Slide { value, slope, target });

impl Slide {
    /// `arrived` says that a whole tick has passed, so the last target can replace its rounded sum.
    pub fn aim(&mut self, target: f64, samples: usize, arrived: bool) {
        if arrived {
            self.value = self.target;
        }
        self.target = target;
        self.slope = (target - self.value) / samples as f64;
    }
}

impl<N: Number> Slide<N> {
    #[inline(always)]
    pub fn advance(&mut self) {
        self.value = self.value + self.slope;
    }
}
