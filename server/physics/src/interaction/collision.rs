//! A one-sided contact. It pushes with K·ηᵅ while the overlap η, its coordinate less the gap, is above 0.

use super::load::Load;
use super::potential::Potential;
use crate::port::Motion;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum CollisionRule {
    /// The potential's difference quotient. It never pulls.
    #[default]
    Conserving,
    /// Carries ψ = √(2φ) as a state, and needs no iteration. It is stable, but ψ can turn negative and pull.
    NonIterative,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct CollisionValues {
    /// K, in N/m when the exponent is 1.
    pub stiffness: f64,
    pub exponent: f64,
    /// Metres.
    pub gap: f64,
    pub rule: CollisionRule,
}

#[derive(Debug, Clone, Default)]
pub struct Collision {
    potential: Potential,
    gap: f64,
    rule: CollisionRule,
    /// The non-iterative rule's ψ, and its slope dψ/dη in this sample.
    root_energy: f64,
    root_slope: f64,
}

impl Collision {
    pub fn set(&mut self, values: &CollisionValues) {
        if values.rule != self.rule {
            self.rest();
        }
        self.potential =
            Potential { stiffness: values.stiffness, exponent: values.exponent, one_sided: true };
        self.gap = values.gap;
        self.rule = values.rule;
    }

    pub fn is_present(&self) -> bool {
        self.potential.stiffness > 0.0
    }

    #[inline(always)]
    pub fn solve(&mut self, motion: Motion, load: Load) -> f64 {
        let overlap = motion.displacement - self.gap;
        let (past, free) = (overlap - motion.step, overlap + load.free);
        if self.rule == CollisionRule::NonIterative {
            self.solve_without_iterating(overlap, free - past, load.compliance)
        } else if past <= 0.0 && free <= 0.0 {
            0.0
        } else if self.potential.exponent == 1.0 {
            linear_contact(self.potential.stiffness, past, free, load.compliance)
        } else {
            self.potential.solve(past, Load { free, ..load })
        }
    }

    fn solve_without_iterating(&mut self, overlap: f64, free_span: f64, compliance: f64) -> f64 {
        let Potential { stiffness, exponent, .. } = self.potential;
        let in_contact = || (0.5 * stiffness * (exponent + 1.0) * overlap.powf(exponent - 1.0)).sqrt();
        let slope = if overlap > 0.0 { in_contact() } else { 0.0 };
        self.root_slope = slope;
        slope * (self.root_energy + 0.25 * slope * free_span) / (1.0 + 0.25 * slope * slope * compliance)
    }

    #[inline(always)]
    pub fn commit(&mut self, motion: Motion, step: f64) {
        self.root_energy += 0.5 * self.root_slope * (motion.step + step);
    }

    pub fn energy(&self, motion: Motion) -> f64 {
        let overlap = motion.displacement - self.gap;
        0.5 * match self.rule {
            CollisionRule::Conserving => {
                self.potential.energy(overlap) + self.potential.energy(overlap - motion.step)
            }
            CollisionRule::NonIterative => self.root_energy * self.root_energy,
        }
    }

    pub fn rest(&mut self) {
        (self.root_energy, self.root_slope) = (0.0, 0.0);
    }
}

/// The difference quotient for α = 1, in closed form. `past` or `free` is above 0. Each root is written so
/// that nothing cancels and the force cannot round below 0.
#[inline(always)]
fn linear_contact(stiffness: f64, past: f64, free: f64, compliance: f64) -> f64 {
    let half = 0.5 * stiffness;
    let span = free - past;
    let ratio = half * compliance;
    if past <= 0.0 {
        2.0 * half * free * free
            / (span + 2.0 * ratio * free + (span * span - 4.0 * ratio * free * past).sqrt())
    } else if free >= ratio * past {
        half * (free + past) / (1.0 + ratio)
    } else {
        let root = (span * span + 4.0 * ratio * past * past).sqrt();
        if span > 0.0 { (root + span) / (2.0 * compliance) } else { 2.0 * half * past * past / (root - span) }
    }
}
