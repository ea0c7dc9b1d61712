//! A link while it sounds: its law, its ports and its motion.
//!
//! A place moves in jumps, once a tick. If a stiff link took the displacement at its new place for a stretch,
//! each jump would put in ½·K·jump², which no sliding hand does. That is most for the highest modes, so it
//! feeds on itself. Instead the link keeps its stretch, and the jump becomes a *lag* that it works off gently.

use super::joint::{self, Row, Term};
use crate::LONGEST_TICK;
use crate::interaction::{Class, Law, Linear, Load};
use crate::kernel::Kernel;
use crate::ledger::Ledger;
use crate::port::{Bus, Motion, Trace};

/// Seconds in which a link's lag falls to 1/e. A string is then pushed too slowly to be set ringing.
const SETTLING: f64 = 0.005;
/// Metres. A smaller lag is none.
const SETTLED: f64 = 1e-12;

/// A port, as the simulation finds it.
#[derive(Debug, Clone, Copy)]
pub struct End {
    pub kernel: usize,
    pub port: usize,
    pub sign: f64,
}

/// Where a link is on the bus.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wire {
    /// A link with one end has a spare slot and a sign of 0 for the other.
    pub(super) slots: [u32; 2],
    pub(super) signs: [f64; 2],
    /// The heard slot in which a probe records its displacement, while one does.
    pub trace: Option<u32>,
}

impl Wire {
    pub fn has_one_end(&self) -> bool {
        self.signs[1] == 0.0
    }

    /// Of its first end.
    pub fn slot(&self) -> usize {
        self.slots[0] as usize
    }

    #[inline(always)]
    pub(super) fn free(&self, free: &[f64]) -> f64 {
        self.signs[0] * free[self.slots[0] as usize] + self.signs[1] * free[self.slots[1] as usize]
    }

    #[inline(always)]
    pub(super) fn push(&self, force: f64, forces: &mut [f64]) {
        forces[self.slots[0] as usize] = self.signs[0] * -force;
        forces[self.slots[1] as usize] = self.signs[1] * -force;
    }

    #[inline(always)]
    pub(super) fn record(&self, displacement: f64, heard: &mut [Trace], time: usize) {
        if let Some(slot) = self.trace {
            heard[slot as usize][time % LONGEST_TICK] = displacement as f32;
        }
    }
}

#[derive(Debug, Clone)]
pub struct RunningLink {
    /// In the layout.
    pub index: usize,
    pub law: Law,
    /// It follows its own coordinate from step to step, which saves reading displacements from the ports.
    pub motion: Motion,
    pub force: f64,
    pub wire: Wire,
    pub ends: Vec<End>,
    /// As of the last tick.
    pub class: Option<Class>,
    /// Just engaged, so it does not know its last step.
    pub landing: bool,
    /// Whether its place has changed since the last tick.
    pub moved: bool,
    /// The metres by which the ports' coordinate is ahead of its own, and the share of that which it takes up
    /// in a sample.
    pub(super) lag: f64,
    pub(super) settling: f64,
    /// In m/N, and 0 while it is not engaged.
    pub(super) own_compliance: f64,
    /// For a linear link, its law and one over its pivot.
    pub(super) linear: Linear,
    pub(super) inverse: f64,
}

impl RunningLink {
    /// `slots` are those of the ends, and then a spare one.
    pub fn new(index: usize, law: Law, ends: Vec<End>, slots: [usize; 2], rate: f64) -> Self {
        let signs = [0, 1].map(|end| ends.get(end).map_or(0.0, |end| end.sign));
        Self {
            index,
            law,
            motion: Motion::default(),
            force: 0.0,
            wire: Wire { slots: slots.map(|slot| slot as u32), signs, trace: None },
            ends,
            class: None,
            landing: false,
            moved: false,
            lag: 0.0,
            settling: 1.0 / (SETTLING * rate),
            own_compliance: 0.0,
            linear: Linear::default(),
            inverse: 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn row(&self, bus: &Bus) -> Row {
        Row { free: self.wire.free(&bus.free), force: self.force }
    }

    #[inline(always)]
    pub(super) fn commit(&mut self, force: f64, step: f64, bus: &mut Bus, mut ledger: Option<&mut Ledger>) {
        if let Some(ledger) = &mut ledger {
            self.law.account(self.motion, step, force, ledger);
        }
        self.law.commit(self.motion, step);
        self.motion = joint::moved_on(self.motion, step);
        self.apply(force, bus);
        if self.lag != 0.0 {
            self.settle(ledger);
        }
        self.wire.record(self.motion.displacement, &mut bus.heard, bus.time);
    }

    #[inline(always)]
    fn settle(&mut self, ledger: Option<&mut Ledger>) {
        let before = self.motion;
        joint::settle(&mut self.motion, &mut self.lag, self.settling);
        if let Some(ledger) = ledger {
            ledger.work += self.law.energy(self.motion) - self.law.energy(before);
        }
    }

    /// Puts its motion right from the ports. Off the `exact` path it trusts its own step more.
    pub fn follow_ports(&mut self, kernels: &[Kernel], exact: bool) {
        let ports = self.measure(kernels);
        let moved = std::mem::take(&mut self.moved);
        if std::mem::take(&mut self.landing) {
            self.motion = ports;
            self.lag = 0.0;
        } else if moved && self.law.holds_a_place() {
            // A spring's energy lies in its stretch midway through the last step. That step must be the new place's
            // own, or the link and the resonator would differ on the work that the next force does.
            let last_step = |end: &End| end.sign * kernels[end.kernel].control().last_step(end.port);
            let step: f64 = self.ends.iter().map(last_step).sum();
            self.motion =
                Motion { displacement: self.motion.displacement + 0.5 * (step - self.motion.step), step };
            self.lag = ports.displacement - self.motion.displacement;
        } else {
            if self.lag.abs() < SETTLED {
                self.lag = 0.0;
            }
            self.motion.displacement = ports.displacement - self.lag;
            if exact {
                self.motion.step = ports.step;
            }
        }
    }

    /// Follows a scaling of all motion. A factor of 0 clears even one that is not finite.
    pub fn scale(&mut self, factor: f64) {
        for value in [&mut self.motion.displacement, &mut self.motion.step, &mut self.lag] {
            *value = if factor == 0.0 { 0.0 } else { *value * factor };
        }
    }

    #[inline(always)]
    pub fn apply(&mut self, force: f64, bus: &mut Bus) {
        self.force = force;
        self.wire.push(force, &mut bus.force);
    }

    /// The step of this coordinate against a newton of the other link's force.
    pub(super) fn compliance(&self, other: &RunningLink, kernels: &[Kernel]) -> f64 {
        let pairs = self.ends.iter().flat_map(|a| other.ends.iter().map(move |b| (a, b)));
        let shared = pairs.filter(|(a, b)| a.kernel == b.kernel);
        shared.map(|(a, b)| a.sign * b.sign * kernels[a.kernel].control().compliance(a.port, b.port)).sum()
    }

    /// Its compliance with itself, and at least the share `least` of what its ends have apart.
    pub(super) fn measure_compliance(&self, kernels: &[Kernel], least: f64) -> f64 {
        let between = |a: &End, b: &End| kernels[a.kernel].control().compliance(a.port, b.port);
        let apart: f64 = self.ends.iter().map(|end| between(end, end)).sum();
        let shared = match &self.ends[..] {
            [a, b] if a.kernel == b.kernel => 2.0 * a.sign * b.sign * between(a, b),
            _ => 0.0,
        };
        (apart + shared).max(least * apart)
    }

    /// Its motion as the ports have it.
    fn measure(&self, kernels: &[Kernel]) -> Motion {
        self.ends.iter().fold(Motion::default(), |sum, end| {
            let Motion { displacement, step } = kernels[end.kernel].control().motion(end.port);
            Motion {
                displacement: sum.displacement + end.sign * displacement,
                step: sum.step + end.sign * step,
            }
        })
    }
}

impl Term<f64> for RunningLink {
    #[inline(always)]
    fn force_alone(&self, free: f64) -> f64 {
        self.law.prescribed().unwrap_or((free + self.linear.history(self.motion)) * self.inverse)
    }

    #[inline(always)]
    fn inverse(&self) -> f64 {
        self.inverse
    }

    #[inline(always)]
    fn answer(&mut self, load: Load) -> f64 {
        self.law.solve(self.motion, load)
    }
}
