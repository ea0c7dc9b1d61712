//! A one-sided contact. It pushes with K·ηᵅ while the overlap η, its coordinate less the gap, is above 0.
//!
//! A preload is a steady force that holds it shut. Coordinates count from the rest that this leads to, where the
//! overlap is η₀ = (preload/K)^(1/α), less any gap. The link's force is the contact's less what it has at rest, so
//! nothing moves until it is played, and the energy φ(η) − φ(η₀) − φ′(η₀)·(η − η₀) is never negative.

use super::load::Load;
use super::potential::Potential;
use crate::port::Motion;
use crate::vector::{Number, Truth, lane_fields};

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
    /// Newtons.
    preload: f64,
    /// At rest: η, which is negative across a gap, and the contact's force.
    rest_overlap: f64,
    rest_force: f64,
    rule: CollisionRule,
    /// The non-iterative rule's ψ, and its slope dψ/dη in this sample.
    root_energy: f64,
    root_slope: f64,
    rest_root_energy: f64,
}

impl Collision {
    pub fn set(&mut self, values: &CollisionValues) {
        self.potential =
            Potential { stiffness: values.stiffness, exponent: values.exponent, one_sided: true };
        self.gap = values.gap;
        self.find_rest();
        if std::mem::replace(&mut self.rule, values.rule) != values.rule {
            self.rest();
        }
    }

    pub fn set_preload(&mut self, newtons: f64) {
        self.preload = newtons;
        self.find_rest();
    }

    fn find_rest(&mut self) {
        let Potential { stiffness, exponent, .. } = self.potential;
        let is_loaded = self.preload > 0.0 && self.is_present();
        let pressed = if is_loaded { (self.preload / stiffness).powf(1.0 / exponent) } else { 0.0 };
        self.rest_overlap = pressed - self.gap;
        self.rest_force = self.potential.force(self.rest_overlap);
        let root = (2.0 * self.potential.energy(self.rest_overlap)).sqrt();
        self.root_energy += root - std::mem::replace(&mut self.rest_root_energy, root);
    }

    /// What the contact bears beyond the link's force, in newtons.
    pub fn rest_force(&self) -> f64 {
        self.rest_force
    }

    pub fn is_present(&self) -> bool {
        self.potential.stiffness > 0.0
    }

    #[inline(always)]
    pub fn solve(&mut self, motion: Motion, load: Load) -> f64 {
        if let Some(contact) = self.linear_contact() {
            return contact.solve(motion, load);
        }
        let overlap = motion.displacement + self.rest_overlap;
        let past = overlap - motion.step;
        let free = overlap + load.free + load.compliance * self.rest_force;
        let contact = match self.rule {
            CollisionRule::Conserving => contact_force(&self.potential, past, Load { free, ..load }),
            CollisionRule::NonIterative => {
                self.solve_without_iterating(overlap, free - past, load.compliance)
            }
        };
        contact - self.rest_force
    }

    /// If it is linear, and never pulls.
    #[inline(always)]
    pub fn linear_contact(&self) -> Option<LinearContact> {
        let Self { rest_overlap, rest_force, potential: Potential { stiffness, exponent, .. }, .. } = *self;
        let is_linear = self.rule == CollisionRule::Conserving && exponent == 1.0;
        is_linear.then_some(LinearContact { stiffness, rest_overlap, rest_force })
    }

    /// Its overlap at rest and its N/m, if it is a linear contact that has no preload and never pulls.
    pub fn as_linear(&self) -> Option<(f64, f64)> {
        let contact = self.linear_contact().filter(|contact| contact.rest_force == 0.0)?;
        Some((contact.rest_overlap, contact.stiffness))
    }

    /// N/m: how the `force` that `solve` gave for this next `step` grows with that step. It is 0 for a contact
    /// that is preloaded or may pull.
    #[inline(always)]
    pub fn firmness(&self, motion: Motion, step: f64, force: f64) -> f64 {
        let overlap = motion.displacement + self.rest_overlap;
        let (past, next) = (overlap - motion.step, overlap + step);
        let Potential { stiffness, exponent, .. } = self.potential;
        if self.rule != CollisionRule::Conserving || self.rest_force > 0.0 {
            0.0
        } else if exponent == 1.0 {
            if past > 0.0 && next > 0.0 {
                0.5 * stiffness
            } else {
                (stiffness * next.max(0.0) - force) / (next - past)
            }
        } else if (next - past).abs() < 1e-3 * past {
            exponent * force / (next + past)
        } else {
            (self.potential.force(next) - force) / (next - past)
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
        let overlap = motion.displacement + self.rest_overlap;
        let stored = match self.rule {
            CollisionRule::Conserving => {
                self.potential.energy(overlap) + self.potential.energy(overlap - motion.step)
            }
            CollisionRule::NonIterative => self.root_energy * self.root_energy,
        };
        0.5 * (stored - self.rest_root_energy * self.rest_root_energy)
            - self.rest_force * (motion.displacement - 0.5 * motion.step)
    }

    pub fn rest(&mut self) {
        self.root_energy = self.rest_root_energy;
        self.root_slope = 0.0;
    }
}

/// The conserving rule. `past` is the overlap a sample ago, and `load.free` the next one without this force.
#[inline(always)]
pub fn contact_force(potential: &Potential, past: f64, load: Load) -> f64 {
    if past <= 0.0 && load.free <= 0.0 {
        0.0
    } else if potential.exponent == 1.0 {
        linear_force(potential.stiffness, past, load.free, load.compliance)
    } else {
        potential.solve(past, load)
    }
}

/// A collision with α = 1 under the conserving rule, which needs no memory of its own.
#[derive(Debug, Clone, Copy, Default)]
pub struct LinearContact<N = f64> {
    stiffness: N,
    rest_overlap: N,
    rest_force: N,
}
lane_fields!(LinearContact { stiffness, rest_overlap, rest_force });

impl<N: Number> LinearContact<N> {
    #[inline(always)]
    pub fn solve(&self, motion: Motion<N>, load: Load<N>) -> N {
        let overlap = motion.displacement + self.rest_overlap;
        let free = overlap + load.free + load.compliance * self.rest_force;
        linear_force(self.stiffness, overlap - motion.step, free, load.compliance) - self.rest_force
    }
}

/// The difference quotient for α = 1, in closed form. Each root is written so that nothing cancels and the force
/// cannot round below 0.
#[inline(always)]
fn linear_force<N: Number>(stiffness: N, past: N, free: N, compliance: N) -> N {
    let half = stiffness * 0.5;
    let span = free - past;
    let ratio = half * compliance;
    let lands = past.at_most(0.0) & free.above(0.0);
    let stays = past.above(0.0) & free.at_least(ratio * past);
    let leaves = past.above(0.0) & !stays;
    let mut force = N::from(0.0);
    if stays.anywhere() {
        force = (half * (free + past) / (ratio + 1.0)).when(stays, force);
    }
    if lands.anywhere() {
        let root = (span * span - ratio * 4.0 * free * past).sqrt();
        force = (half * 2.0 * free * free / (span + ratio * 2.0 * free + root)).when(lands, force);
    }
    if leaves.anywhere() {
        let root = (span * span + ratio * 4.0 * past * past).sqrt();
        let above = (root + span).when(span.above(0.0), half * 2.0 * past * past);
        let below = (compliance * 2.0).when(span.above(0.0), root - span);
        force = (above / below).when(leaves, force);
    }
    force
}
