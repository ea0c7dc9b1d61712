//! The modes of a uniform bar that bends, ρA·ÿ = −EI·y⁗, which a table of modes then steps.
//!
//! Along x from 0 to 1, a mode is cosh βx ± cos βx − σ(sinh βx ± sin βx), with + if the end at 0 is free. Its mean
//! square is 1, so its mass is the bar's. β solves cos β·cosh β = 1 if the ends are alike, and −1 if not.
//! The hyperbolic terms would cancel to nothing but rounding, so they are kept as layers that die away from each end.
//!
//! A free bar hangs on its cords: it neither flies off nor turns.

use std::f64::consts::PI;

use super::mode::averaged_over;
use crate::place::Spot;
use crate::real::Real;

/// How a bar is held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BarEnds {
    /// At neither end, as a glockenspiel's.
    Free,
    /// At both.
    Clamped,
    /// Free at 0 and clamped at 1, as a tine.
    Cantilever,
}

impl BarEnds {
    /// β of a mode, counted from 0: its wavenumber times the bar's length.
    pub fn root(self, mode: usize) -> f64 {
        let sign = self.unlikeness();
        let near = (mode as f64 + 1.0 - 0.5 * sign) * PI;
        let newton = |root: f64, _| {
            root + (root.cos() + sign / root.cosh()) / (root.sin() + sign * root.tanh() / root.cosh())
        };
        (0..6).fold(near, newton)
    }

    /// 1 if the two ends differ, and −1 if they are alike.
    fn unlikeness(self) -> f64 {
        if self == Self::Cantilever { 1.0 } else { -1.0 }
    }
}

/// cosine·cos βx + sine·sin βx + near·e^(−βx) + far·e^(−β(1 − x))
#[derive(Debug, Clone, Copy)]
pub struct BarMode {
    /// β.
    pub root: f64,
    cosine: f64,
    sine: f64,
    near: f64,
    far: f64,
}

impl BarMode {
    pub fn new(ends: BarEnds, mode: usize) -> Self {
        let root = ends.root(mode);
        let sign = ends.unlikeness();
        let (sin, cos) = root.sin_cos();
        let across = root.decay();
        let far = (sign * (sin - cos) - across) / (1.0 - across * across + 2.0 * sign * across * sin);
        let sigma = 1.0 - 2.0 * far * across;
        let cosine = if ends == BarEnds::Clamped { -1.0 } else { 1.0 };
        Self { root, cosine, sine: -sigma * cosine, near: 0.5 * (1.0 + sigma), far }
    }

    pub fn shape_at(&self, spot: Spot) -> f64 {
        let angle = self.root * spot.at[0];
        let (sin, cos) = angle.sin_cos();
        let layers = self.near * angle.decay() + self.far * (self.root - angle).decay();
        let shape = self.cosine * cos + self.sine * sin + layers;
        if spot.width > 1e-6 { shape * averaged_over(0.5 * spot.width * self.root / PI) } else { shape }
    }
}

#[cfg(test)]
mod tests {
    use super::{BarEnds, BarMode, Spot};

    fn shape(ends: BarEnds, mode: usize, x: f64) -> f64 {
        BarMode::new(ends, mode).shape_at(Spot { at: [x, 0.0], width: 0.0 })
    }

    #[test]
    fn the_shapes_are_orthonormal_and_meet_their_ends() {
        const STEPS: u32 = 4000;
        let modes = [0, 1, 2, 3, 63];
        for (ends, swings) in
            [(BarEnds::Free, [2.0, 2.0]), (BarEnds::Clamped, [0.0, 0.0]), (BarEnds::Cantilever, [2.0, 0.0])]
        {
            for (a, b) in modes.into_iter().flat_map(|a| modes.map(|b| (a, b))) {
                let places = (0..STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(STEPS));
                let product: f64 = places.map(|x| shape(ends, a, x) * shape(ends, b, x)).sum();
                assert!((product / f64::from(STEPS) - f64::from(a == b)).abs() < 1e-4, "{ends:?} {a} {b}");
            }
            for (mode, (end, swing)) in
                modes.into_iter().flat_map(|mode| [(mode, (0.0, swings[0])), (mode, (1.0, swings[1]))])
            {
                assert!((shape(ends, mode, end).abs() - swing).abs() < 1e-9, "{ends:?} {mode} at {end}");
            }
        }
    }
}
