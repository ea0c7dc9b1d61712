//! A bow pulls its string aside, and some pickups pass that on as a constant offset. The outlet blocks it while it
//! stands still, but an offset that moved from speaker to speaker would rumble in each.

use std::f64::consts::TAU;

const CUTOFF_HERTZ: f64 = 5.0;
const NEGLIGIBLE: f32 = 1e-9;

/// Follows the offset of one signal.
#[derive(Clone, Copy)]
pub struct Offset {
    value: f32,
    weight: f32,
    /// The frames in which it falls to 0, whatever the signal does.
    fading: u32,
}

impl Offset {
    pub fn new(rate: f64) -> Self {
        Self { value: 0.0, weight: (TAU * CUTOFF_HERTZ / rate) as f32, fading: 0 }
    }

    /// The voice has been stopped, and nothing of it may outlast these frames.
    pub fn fade(&mut self, frames: usize) {
        self.fading = frames as u32;
        if frames == 0 {
            self.value = 0.0;
        }
    }

    pub fn next(&mut self, sample: f32) -> f32 {
        if self.fading > 0 {
            self.value -= self.value / self.fading as f32;
            self.fading -= 1;
        } else if sample == 0.0 && self.value.abs() < NEGLIGIBLE {
            self.value = 0.0;
        } else {
            self.value += self.weight * (sample - self.value);
        }
        self.value
    }
}
