//! Springs that nothing else feels within a sample. A row of strings on a plate has dozens, and each is too little
//! work to be worth a lane. So they are taken out of their clusters for the length of a tick, and solved in one tight loop.

use super::joint;
use super::link::RunningLink;
use crate::interaction::{Class, Law, Load, Polynomial};
use crate::port::{Bus, Motion};

#[derive(Debug, Clone, Copy, Default)]
pub struct LoneSpring {
    pub cluster: usize,
    /// The end that it pulls down, and the one that it pulls up.
    slots: [u32; 2],
    law: Polynomial,
    compliance: f64,
    motion: Motion,
    force: f64,
}

impl LoneSpring {
    /// Of a cluster's acting links and their matrix, if they are just such a spring.
    pub fn of(cluster: usize, links: &[RunningLink], matrix: &[f64]) -> Option<Self> {
        let [link @ RunningLink { law: Law::Spring(spring), class: Some(Class::Soft), .. }] = links else {
            return None;
        };
        let RunningLink { wire, lag, motion, force, .. } = *link;
        let law = spring
            .polynomial()
            .filter(|_| wire.signs == [1.0, -1.0] && wire.trace.is_none() && lag == 0.0)?;
        Some(Self { cluster, slots: wire.slots, law, compliance: matrix[0], motion, force })
    }

    pub fn give_back(&self, link: &mut RunningLink) {
        (link.motion, link.force) = (self.motion, self.force);
    }

    #[inline(always)]
    pub fn solve_all(springs: &mut [Self], bus: &mut Bus) {
        let (frees, forces) = (&bus.free[..], &mut bus.force[..bus.free.len()]);
        for spring in springs {
            let (first, second) = (spring.slots[0] as usize, spring.slots[1] as usize);
            let load = Load { free: frees[first] - frees[second], compliance: spring.compliance };
            let (force, _) = spring.law.solve(spring.motion, load);
            spring.motion = joint::moved_on(spring.motion, load.free - load.compliance * force);
            spring.force = force;
            (forces[first], forces[second]) = (-force, force);
        }
    }
}
