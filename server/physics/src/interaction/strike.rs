//! A pluck or a hammer blow, as a force of a given course in time.

use std::f64::consts::PI;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StrikeShape {
    /// Rises along half a cosine, and lets go at the top.
    Pluck,
    /// Rises and falls along a whole cosine.
    Hammer,
}

#[derive(Debug, Clone)]
pub struct Strike {
    shape: StrikeShape,
    peak: f64,
    samples: usize,
    done: usize,
}

impl Strike {
    pub fn new(shape: StrikeShape) -> Self {
        Self { shape, peak: 0.0, samples: 0, done: 0 }
    }

    pub fn begin(&mut self, peak: f64, samples: usize) {
        *self = Self { shape: self.shape, peak, samples, done: 0 };
    }

    pub fn is_under_way(&self) -> bool {
        self.done < self.samples
    }

    /// Negative, since a positive peak pushes the resonator up.
    pub fn force(&self) -> f64 {
        if !self.is_under_way() {
            return 0.0;
        }
        let turns = if self.shape == StrikeShape::Pluck { PI } else { 2.0 * PI };
        0.5 * self.peak * ((turns * (self.done as f64 + 0.5) / self.samples as f64).cos() - 1.0)
    }

    #[inline(always)]
    pub fn commit(&mut self) {
        self.done += 1;
    }
}
