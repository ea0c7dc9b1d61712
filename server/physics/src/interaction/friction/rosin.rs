//! What the friction laws share: their constants, their input and their memory.

use super::values::{BowValues, FrictionLaw};

/// The string as the bow meets it in one sample.
#[derive(Debug, Clone, Copy)]
pub struct Rub {
    /// The slip without friction, in m/s.
    pub free: f64,
    /// m/s of slip for a newton. Above 0.
    pub mobility: f64,
    /// Newtons, pressing down. Above 0.
    pub force: f64,
}

/// A bow's values as the laws use them.
#[derive(Debug, Clone, Copy)]
pub struct Rosin {
    pub rate: f64,
    pub tolerance: f64,
    pub(super) sticking: f64,
    pub(super) sliding: f64,
    /// The Stribeck velocity, and one over it.
    pub(super) speed: f64,
    pub(super) slowness: f64,
    pub(super) viscosity: f64,
    pub(super) bristle_stiffness: f64,
    pub(super) bristle_give: f64,
    pub(super) bristle_damping: f64,
    /// The share of the way to its steady temperature that the rosin goes in a sample.
    pub(super) thermal_pace: f64,
}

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

    /// The coefficient of steady sliding, μC + (μS − μC)·exp(−(v/vS)²), and its slope.
    #[inline(always)]
    pub(super) fn stribeck(&self, slip: f64) -> (f64, f64) {
        let ratio = slip * self.slowness;
        let excess = (self.sticking - self.sliding) * decay(ratio * ratio);
        (self.sliding + excess, -2.0 * ratio * self.slowness * excess)
    }
}

/// e^(−x) for x ≥ 0, within 1e-7. The laws are only fits, so both paths use this form, which has a third of
/// the latency of `exp`.
#[inline(always)]
pub(super) fn decay(x: f64) -> f64 {
    const ROUND: f64 = 6_755_399_441_055_744.0;
    let power = -std::f64::consts::LOG2_E * if x < 60.0 { x } else { 60.0 };
    let shifted = power + ROUND;
    let rest = (power - (shifted - ROUND)) * std::f64::consts::LN_2;
    let square = rest * rest;
    let low = (1.0 + rest) + square * (0.5 + rest * (1.0 / 6.0));
    let high = (1.0 / 24.0 + rest * (1.0 / 120.0)) + square * (1.0 / 720.0 + rest * (1.0 / 5040.0));
    (low + square * square * high) * f64::from_bits((shifted.to_bits() + 1023) << 52)
}

/// What a law remembers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Contact {
    /// m/s. Exactly 0 while a law that truly sticks does so.
    pub slip: f64,
    /// Newtons.
    pub friction: f64,
    /// The bristles' deflection, in metres, and its rate.
    pub(super) bristle: f64,
    pub(super) bristle_rate: f64,
    /// 1 is the temperature of steady sliding at the Stribeck velocity.
    pub(super) warmth: f64,
    /// The slip without friction, and the mean square of its recent changes in a sample.
    pub(super) free: f64,
    pub(super) unrest: f64,
}

impl Contact {
    /// Bristles take over the force that was there, so that a change of law makes no click.
    pub fn handed_to(&self, law: FrictionLaw, rosin: &Rosin) -> Self {
        let bristle =
            if law == FrictionLaw::ElastoPlastic { self.friction * rosin.bristle_give } else { 0.0 };
        Self { slip: self.slip, friction: self.friction, bristle, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn slipping(slip: f64, rub: Rub) -> Self {
        Self { slip, friction: (rub.free - slip) * (1.0 / rub.mobility), ..Self::default() }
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
