//! A two-sided connection, f = K·ηᵅ + K₃·η³ + R·η̇.
//!
//! The linear term is averaged over three samples, and the cubic one is η²·(η⁺ + η⁻)/2. Both conserve
//! energy and are linear in the next η. Any other exponent goes through its [`Potential`].

use super::load::{Class, Linear, Load};
use super::potential::Potential;
use crate::port::Motion;
use crate::vector::{Number, lane_fields};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct SpringValues {
    /// K, in N/m when the exponent is 1.
    pub stiffness: f64,
    pub exponent: f64,
    /// K₃, in N/m³.
    pub cubic: f64,
    /// R, in kg/s.
    pub damping: f64,
}

/// K/4, K₃/2 and R/2k: each term's force for a metre of the next step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Polynomial<N = f64> {
    linear: N,
    cubic: N,
    viscous: N,
}
lane_fields!(Polynomial { linear, cubic, viscous });

impl<N: Number> Polynomial<N> {
    /// The force, and the share of any further force that moves the coordinate.
    #[inline(always)]
    pub fn solve(&self, Motion { displacement, step }: Motion<N>, load: Load<N>) -> (N, N) {
        let cubic = self.cubic * displacement * displacement;
        let (elastic, slope) = (self.linear + cubic, self.linear + cubic + self.viscous);
        let held = (self.linear + elastic) * 2.0 * displacement + (self.viscous - elastic) * step;
        let share = (slope * load.compliance + 1.0).inverse();
        ((held + slope * load.free) * share, share)
    }
}

#[derive(Debug, Clone)]
pub struct Spring {
    rate: f64,
    terms: Polynomial,
    power: Option<Potential>,
}

impl Spring {
    pub fn new(rate: f64) -> Self {
        Self { rate, terms: Polynomial::default(), power: None }
    }

    /// Nothing if it has another exponent.
    pub fn polynomial(&self) -> Option<Polynomial> {
        self.power.is_none().then_some(self.terms)
    }

    pub fn set(&mut self, values: &SpringValues) {
        let SpringValues { stiffness, exponent, cubic, damping } = *values;
        self.power = (exponent != 1.0 && stiffness > 0.0).then_some(Potential {
            stiffness,
            exponent,
            one_sided: false,
        });
        self.terms.linear = if self.power.is_none() { stiffness / 4.0 } else { 0.0 };
        (self.terms.cubic, self.terms.viscous) = (cubic / 2.0, damping * self.rate / 2.0);
    }

    /// Whether it is more than a dashpot.
    pub fn is_elastic(&self) -> bool {
        self.power.is_some() || self.terms.linear + self.terms.cubic > 0.0
    }

    pub fn class(&self) -> Option<Class> {
        if self.power.is_some() {
            Some(Class::Hard)
        } else if self.terms.cubic > 0.0 {
            Some(Class::Soft)
        } else {
            (self.terms.linear + self.terms.viscous > 1e-12).then_some(Class::Linear)
        }
    }

    pub fn linear(&self) -> Linear {
        let give = 1.0 / (self.terms.linear + self.terms.viscous);
        Linear {
            give,
            from_displacement: 4.0 * self.terms.linear * give,
            from_step: (self.terms.viscous - self.terms.linear) * give,
        }
    }

    pub fn hardness(&self, motion: Motion, compliance: f64) -> f64 {
        // As far as it may stretch before the next look.
        let stretch = motion.displacement.abs() + 256.0 * motion.step.abs();
        let answer =
            compliance * (self.terms.linear + self.terms.viscous + self.terms.cubic * stretch * stretch);
        if self.power.is_some() { 1.0 } else { answer / (1.0 + answer) }
    }

    #[inline(always)]
    pub fn solve(&self, motion: Motion, load: Load) -> f64 {
        let Motion { displacement, step } = motion;
        let (force, share) = self.terms.solve(motion, load);
        let Some(power) = &self.power else { return force };
        let rest = Load {
            free: displacement + load.free - load.compliance * force,
            compliance: load.compliance * share,
        };
        force + share * power.solve(displacement - step, rest)
    }

    pub fn loss(&self, centred_step: f64) -> f64 {
        2.0 * self.terms.viscous * centred_step * centred_step
    }

    pub fn energy(&self, motion: Motion) -> f64 {
        let (now, past) = (motion.displacement, motion.displacement - motion.step);
        let power = self.power.map_or(0.0, |power| power.energy(now) + power.energy(past));
        0.5 * (self.terms.linear * (now + past).powi(2) + self.terms.cubic * (now * past).powi(2) + power)
    }
}
