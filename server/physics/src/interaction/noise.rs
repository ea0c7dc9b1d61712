//! The roughness of a bow: white noise, or the grain of its hair passing at the bow's speed.

use std::f64::consts::TAU;

/// Below this speed, in m/s, the noise fades, so a resting bow is silent.
const HUSH: f64 = 0.01;

#[derive(Debug, Clone, Default)]
pub struct Noise {
    pub seed: u64,
    state: u64,
    smoothing: f64,
    gain: f64,
    filtered: f64,
}

impl Noise {
    /// `grain` is in metres, and 0 is white. The level does not depend on it.
    pub fn colour(&mut self, level: f64, grain: f64, speed: f64, rate: f64) {
        let corner = TAU * speed.abs().max(HUSH) / (grain * rate);
        self.smoothing = if grain > 0.0 { corner / (1.0 + corner) } else { 1.0 };
        self.gain = level * (speed.abs() / HUSH).min(1.0) * ((2.0 - self.smoothing) * self.smoothing).sqrt();
    }

    #[inline(always)]
    pub fn next(&mut self) -> f64 {
        self.state =
            self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let white = f64::from((self.state >> 32) as i32) / f64::from(i32::MAX);
        self.filtered += self.gain * white - self.smoothing * self.filtered;
        self.filtered
    }

    pub fn restart(&mut self) {
        self.state = self.seed;
        self.filtered = 0.0;
    }
}
