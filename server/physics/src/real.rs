//! The number type of a path. The `f32` functions have no branches or calls, so loops over them vectorise.

use std::fmt::Debug;
use std::ops::{AddAssign, DerefMut};

use num_traits::Float;

use crate::vector::{Floats, inner};

pub trait Real: Float + Default + AddAssign + 'static {
    /// A list of them, as the path's kernels like it in memory.
    type Aligned: DerefMut<Target = [Self]> + FromIterator<Self> + Clone + Debug + Default;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    /// sin(πx)
    fn sin_pi(self) -> Self;
    /// The sine of at most a right angle.
    fn sin_acute(self) -> Self;
    /// e^(−x), for x ≥ 0.
    fn decay(self) -> Self;

    /// Of whole vectors.
    fn sum_of_squares(values: &[Self]) -> f64;

    /// Unlike `min`, it needs no test for NaN.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    fn zeros(count: usize) -> Self::Aligned {
        std::iter::repeat_n(Self::zero(), count).collect()
    }
}

impl Real for f64 {
    type Aligned = Vec<f64>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }

    fn sin_pi(self) -> Self {
        (self * std::f64::consts::PI).sin()
    }

    fn sin_acute(self) -> Self {
        self.sin()
    }

    fn decay(self) -> Self {
        (-self).exp()
    }

    fn sum_of_squares(values: &[Self]) -> f64 {
        values.iter().map(|value| value * value).sum()
    }
}

impl Real for f32 {
    type Aligned = Floats;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        f64::from(self)
    }

    #[inline(always)]
    fn sin_pi(self) -> Self {
        // Adding and removing 1.5 × 2²⁴ rounds to the nearest even number.
        const ROUND_TO_EVEN: f32 = 25_165_824.0;
        let wrapped = self - ((self + ROUND_TO_EVEN) - ROUND_TO_EVEN);
        let size = wrapped.abs();
        ((if size > 0.5 { 1.0 - size } else { size }).copysign(wrapped) * std::f32::consts::PI).sin_acute()
    }

    #[inline(always)]
    fn sin_acute(self) -> Self {
        let (angle, square) = (self, self * self);
        let tail = 1.0 / 5040.0 - square * (1.0 / 362_880.0 - square * (1.0 / 39_916_800.0));
        angle - angle * square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * tail))
    }

    #[inline(always)]
    fn decay(self) -> Self {
        let x = (if self > 40.0 { 40.0 } else { self }) / 8.0;
        let root =
            1.0 / (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0))))));
        let fourth = (root * root) * (root * root);
        fourth * fourth
    }

    fn sum_of_squares(values: &[Self]) -> f64 {
        inner(values, values)
    }
}

#[cfg(test)]
mod tests {
    use super::Real;

    #[test]
    fn the_fast_functions_follow_the_exact_ones() {
        for step in -4000..4000 {
            let x = step as f32 * 0.013_7;
            assert!((x.sin_pi().wide() - x.wide().sin_pi()).abs() < 3e-7, "sin_pi({x})");
            assert!((x.abs().decay().wide() - x.wide().abs().decay()).abs() < 1e-5, "decay({x})");
        }
    }
}
