//! What the friction laws share: their constants, their input and their memory.

use super::values::{BowValues, FrictionLaw};
use crate::vector::{Number, lane_fields};

/// The string as the bow meets it in one sample.
#[derive(Debug, Clone, Copy)]
pub struct Rub<N = f64> {
    /// The slip without friction, in m/s.
    pub free: N,
    /// m/s of slip for a newton. Above 0.
    pub mobility: N,
    /// Newtons, pressing down. Above 0.
    pub force: N,
}

/// A bow's values as the laws use them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rosin<N = f64> {
    pub rate: N,
    pub tolerance: N,
    pub(super) sticking: N,
    pub(super) sliding: N,
    /// The Stribeck velocity, and one over it.
    pub(super) speed: N,
    pub(super) slowness: N,
    pub(super) viscosity: N,
    pub(super) bristle_stiffness: N,
    pub(super) bristle_give: N,
    pub(super) bristle_damping: N,
    /// The share of the way to its steady temperature that the rosin goes in a sample.
    pub(super) thermal_pace: N,
}
lane_fields!(Rosin {
    rate,
    tolerance,
    sticking,
    sliding,
    speed,
    slowness,
    viscosity,
    bristle_stiffness,
    bristle_give,
    bristle_damping,
    thermal_pace
});

impl Rosin {
    pub fn new(values: &BowValues, rate: f64, tolerance: f64) -> Self {
        Self {
            rate,
            tolerance,
            sticking: values.static_friction.max(values.sliding_friction),
            sliding: values.sliding_friction,
            speed: values.stribeck_velocity,
            slowness: 1.0 / values.stribeck_velocity,
            viscosity: values.viscosity,
            bristle_stiffness: values.bristle_stiffness,
            bristle_give: 1.0 / values.bristle_stiffness,
            bristle_damping: values.bristle_damping,
            thermal_pace: 1.0 / (1.0 + values.cooling * rate),
        }
    }

    pub fn bristle_energy(&self, contact: &Contact) -> f64 {
        0.5 * self.bristle_stiffness * contact.bristle * contact.bristle
    }
}

impl<N: Number> Rosin<N> {
    /// The coefficient of steady sliding, μC + (μS − μC)·exp(−(v/vS)²), and its slope.
    #[inline(always)]
    pub(super) fn stribeck(&self, slip: N) -> (N, N) {
        let ratio = slip * self.slowness;
        let excess = (self.sticking - self.sliding) * decay(ratio * ratio);
        (self.sliding + excess, ratio * -2.0 * self.slowness * excess)
    }
}

/// e^(−x) for x ≥ 0, within 1e-7. The laws are only fits, so both paths use this form, which has a third of
/// the latency of `exp`.
#[inline(always)]
pub(super) fn decay<N: Number>(x: N) -> N {
    // 1.5 × 2⁵². Adding it rounds to a whole number, which is left in the lowest bits.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let power = x.or_less(60.0) * -std::f64::consts::LOG2_E;
    let shifted = power + ROUND;
    let rest = (power - (shifted - ROUND)) * std::f64::consts::LN_2;
    let square = rest * rest;
    let low = (rest + 1.0) + square * (rest * (1.0 / 6.0) + 0.5);
    let high = (rest * (1.0 / 120.0) + 1.0 / 24.0) + square * (rest * (1.0 / 5040.0) + 1.0 / 720.0);
    (low + square * square * high) * shifted.power_of_two()
}

/// What a law remembers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Contact<N = f64> {
    /// m/s. Exactly 0 while a law that truly sticks does so.
    pub slip: N,
    /// Newtons.
    pub friction: N,
    /// The bristles' deflection, in metres, and its rate.
    pub(super) bristle: N,
    pub(super) bristle_rate: N,
    /// 1 is the temperature of steady sliding at the Stribeck velocity.
    pub(super) warmth: N,
    /// The slip without friction, and the mean square of its recent changes in a sample.
    pub(super) free: N,
    pub(super) unrest: N,
}
lane_fields!(Contact { slip, friction, bristle, bristle_rate, warmth, free, unrest });

impl Contact {
    /// Bristles take over the force that was there, so that a change of law makes no click.
    pub fn handed_to(&self, law: FrictionLaw, rosin: &Rosin) -> Self {
        let bristle =
            if law == FrictionLaw::ElastoPlastic { self.friction * rosin.bristle_give } else { 0.0 };
        Self { slip: self.slip, friction: self.friction, bristle, ..Self::default() }
    }
}

impl<N: Number> Contact<N> {
    #[inline(always)]
    pub(super) fn slipping(slip: N, rub: Rub<N>) -> Self {
        Self::of(slip, (rub.free - slip) * rub.mobility.inverse())
    }

    /// With nothing else to remember. `default` would be a call, outside the instruction set of the lanes.
    #[inline(always)]
    pub(super) fn of(slip: N, friction: N) -> Self {
        let none = N::from(0.0);
        Self { slip, friction, bristle: none, bristle_rate: none, warmth: none, free: none, unrest: none }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_exponential_follows_the_exact_one() {
        for step in 0..5000 {
            let x = f64::from(step) * 0.011;
            assert!((super::decay(x) / (-x).exp() - 1.0).abs() < 1e-7, "{x}");
        }
    }
}
