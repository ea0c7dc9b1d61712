//! The roughness of a bow: white noise, or the grain of its hair passing at the bow's speed.

use std::f64::consts::TAU;

use crate::vector::Number;

/// Below this speed, in m/s, the noise fades, so a resting bow is silent.
const HUSH: f64 = 0.01;

#[derive(Debug, Clone, Copy, Default)]
pub struct Noise<N: Number = f64> {
    pub(super) state: N::Seeds,
    smoothing: N,
    gain: N,
    filtered: N,
}

impl Noise {
    /// `grain` is in metres, and 0 is white. The level does not depend on it.
    pub fn colour(&mut self, level: f64, grain: f64, speed: f64, rate: f64) {
        let corner = TAU * speed.abs().max(HUSH) / (grain * rate);
        self.smoothing = if grain > 0.0 { corner / (1.0 + corner) } else { 1.0 };
        self.gain = level * (speed.abs() / HUSH).min(1.0) * ((2.0 - self.smoothing) * self.smoothing).sqrt();
    }

    pub fn restart(&mut self, seed: u64) {
        self.state = [seed];
        self.filtered = 0.0;
    }
}

impl<N: Number> Noise<N> {
    #[inline(always)]
    pub fn next(&mut self) -> N {
        let white = N::draw(&mut self.state, roll) * (1.0 / f64::from(i32::MAX));
        self.filtered = self.filtered + (self.gain * white - self.smoothing * self.filtered);
        self.filtered
    }

    /// All but the generator's state.
    #[inline(always)]
    pub fn pair(&mut self, other: &mut Noise, visit: &impl Fn(&mut N, &mut f64)) {
        visit(&mut self.smoothing, &mut other.smoothing);
        visit(&mut self.gain, &mut other.gain);
        visit(&mut self.filtered, &mut other.filtered);
    }
}

/// Evenly over the range of an `i32`.
#[inline(always)]
fn roll(state: &mut u64) -> f64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    f64::from((*state >> 32) as i32)
}
