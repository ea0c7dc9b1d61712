//! A hammer's head: a mass M in free flight, whose face pushes with K·ηᵅ while it overlaps what it strikes.
//!
//! The contact follows the conserving rule of a collision, so it is stable for any values and never pulls. The
//! head may touch several times, as waves return to it. Then the hand takes it away.

use std::f64::consts::LN_2;

use super::collision::contact_force;
use super::load::Load;
use super::potential::Potential;
use crate::port::Motion;

/// Seconds. The hand takes the head away once it has touched nothing for this long, and after this long at most.
const CLEAR: f64 = 0.02;
const LONGEST_FLIGHT: f64 = 0.5;

/// A blow, told by what it would do to something rigid.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Throw {
    /// Kilograms.
    pub mass: f64,
    /// α. Above 1, a harder blow is shorter.
    pub exponent: f64,
    /// The newtons at which it would peak.
    pub force: f64,
    /// The seconds that a blow of 1 N would last.
    pub duration: f64,
}

impl Throw {
    pub fn new(mass: f64, exponent: f64, force: f64, duration: f64) -> Self {
        Self { mass, exponent, force, duration }
    }

    /// The metres by which 1 N presses the face in.
    ///
    /// A head of speed v stops at the overlap η where ½·M·v² = F·η/(α + 1), and is in touch for 2·I·η/v.
    fn overlap_at_one_newton(&self) -> f64 {
        let power = self.exponent + 1.0;
        // I = ∫₀¹ dx/√(1 − xᵅ⁺¹), to 0.2% for α from 1 to 3.
        let integral = 1.0 + 2.0 * LN_2 / (power + 0.43);
        (self.duration / integral).powi(2) / (2.0 * power * self.mass)
    }

    /// m/s.
    fn speed(&self) -> f64 {
        let deepest = self.overlap_at_one_newton() * self.force.powf(1.0 / self.exponent);
        (2.0 * self.force * deepest / ((self.exponent + 1.0) * self.mass)).sqrt()
    }
}

#[derive(Debug, Clone)]
pub struct Hammer {
    face: Potential,
    /// The head's step against a newton, in m/N.
    compliance: f64,
    /// Metres that the head rose in the last sample.
    step: f64,
    /// η. There is none before the first sample, in which the head only arrives.
    overlap: Option<f64>,
    /// Newtons, in this sample.
    push: f64,
    /// In samples: how long it may still fly, how long without a touch, and what a touch renews that to.
    flight: u32,
    patience: u32,
    clear: u32,
}

impl Hammer {
    pub fn thrown(throw: Throw, rate: f64) -> Self {
        let exponent = throw.exponent;
        let clear = (CLEAR * rate) as u32;
        Self {
            face: Potential {
                stiffness: throw.overlap_at_one_newton().powf(-exponent),
                exponent,
                one_sided: true,
            },
            compliance: 1.0 / (throw.mass * rate * rate),
            step: throw.speed() / rate,
            overlap: None,
            push: 0.0,
            flight: (LONGEST_FLIGHT * rate) as u32,
            patience: clear,
            clear,
        }
    }

    pub fn is_under_way(&self) -> bool {
        self.flight > 0 && self.patience > 0
    }

    /// Negative, since the head pushes the resonator up.
    pub fn solve(&mut self, motion: Motion, load: Load) -> f64 {
        let Some(overlap) = self.overlap else { return 0.0 };
        let past = overlap - (self.step - motion.step);
        let both =
            Load { free: overlap + self.step - load.free, compliance: load.compliance + self.compliance };
        self.push = contact_force(&self.face, past, both);
        -self.push
    }

    /// `step` is the resonator's.
    pub fn commit(&mut self, step: f64) {
        self.step -= self.compliance * self.push;
        let closing = self.step - step;
        // It arrives just touching, and so that it did not overlap a sample earlier either.
        self.overlap = Some(self.overlap.map_or(closing.min(0.0), |overlap| overlap + closing));
        self.flight = self.flight.saturating_sub(1);
        self.patience = if self.push > 0.0 { self.clear } else { self.patience.saturating_sub(1) };
    }

    pub fn energy(&self, motion: Motion) -> f64 {
        let in_face = self.overlap.map_or(0.0, |overlap| {
            self.face.energy(overlap) + self.face.energy(overlap - (self.step - motion.step))
        });
        0.5 * (self.step * self.step / self.compliance + in_face)
    }

    pub fn rest(&mut self) {
        *self = Self { step: 0.0, overlap: None, push: 0.0, flight: 0, ..*self };
    }
}
