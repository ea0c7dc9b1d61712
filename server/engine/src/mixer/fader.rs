//! One of the mixer's own settings: smoothed when it is written, and free to be ramped.

use super::gesture::Gesture;
use super::glide::Glide;
use super::nodes::SMOOTHING;
use crate::voice::Curve;

#[derive(Clone, Copy)]
pub struct Fader {
    pub glide: Glide,
    is_ramping: bool,
    rate: f64,
}

impl Fader {
    pub fn new(value: f64, rate: f64) -> Self {
        Self { glide: Glide::steady(value), is_ramping: false, rate }
    }

    /// In silence nothing can click, so a write arrives at once.
    pub fn apply(&mut self, gesture: Gesture, in_silence: bool) {
        let (target, seconds, curve) = match gesture {
            Gesture::Write { values, .. } => {
                (values[0], if in_silence { 0.0 } else { SMOOTHING }, Curve::Linear)
            }
            Gesture::Ramp { target, seconds, curve, .. } => (target, seconds.max(SMOOTHING), curve),
        };
        self.glide.start(target, (seconds * self.rate).round() as u64, curve);
        self.is_ramping = matches!(gesture, Gesture::Ramp { .. });
    }

    /// Others see a ramp's progress, but a plain write's target.
    pub fn shown(&self) -> f64 {
        if self.is_ramping { self.glide.value() } else { self.glide.target() }
    }

    /// Ends the smoothing of a write. A ramp goes on.
    pub fn settle(&mut self) {
        if !self.is_ramping {
            self.glide = Glide::steady(self.glide.target());
        }
    }

    /// Leaves it where a ramp has brought it.
    pub fn stop_ramp(&mut self) {
        if self.is_ramping {
            self.glide = Glide::steady(self.glide.value());
        }
    }
}
