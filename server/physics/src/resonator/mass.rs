//! A mass on a spring, M(ẅ + 2σẇ + ω²w) = f. It is one mode, stepped as a string's are, with exact poles:
//! stable for any values.

use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MassValues {
    /// Kilograms. An infinite mass stands still.
    pub mass: f64,
    /// Hertz.
    pub frequency: f64,
    /// σ, in 1/s.
    pub loss: f64,
}

impl MassValues {
    /// With time in samples of `period` seconds.
    pub(crate) fn spring_and_drag(&self, period: f64) -> (f64, f64) {
        let angle = TAU * (self.frequency * period).min(0.49);
        let decay = self.loss * period;
        let fall = |rate: f64| -(-rate).exp_m1();
        let split = (angle * angle - decay * decay).abs().sqrt();
        let spring = if angle > decay {
            fall(decay).powi(2) + 4.0 * (-decay).exp() * (split / 2.0).sin().powi(2)
        } else {
            fall(decay - split) * fall(decay + split)
        };
        (spring, fall(2.0 * decay))
    }
}
