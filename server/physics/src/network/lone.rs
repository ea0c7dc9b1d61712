//! Springs that nothing else feels within a sample. A row of strings on a plate has dozens, so they are taken
//! out of their clusters for the length of a tick, and solved in one tight loop.

use crate::interaction::{Load, Polynomial};
use crate::port::{Bus, Motion};

#[derive(Debug, Clone, Copy, Default)]
pub struct LoneSpring {
    pub cluster: usize,
    /// The end that it pulls down, and the one that it pulls up.
    pub(super) slots: [usize; 2],
    pub(super) law: Polynomial,
    pub(super) compliance: f64,
    pub(super) motion: Motion,
    pub(super) force: f64,
}

impl LoneSpring {
    #[inline(always)]
    pub fn solve_all(springs: &mut [Self], bus: &mut Bus) {
        let (frees, forces) = (&bus.free[..], &mut bus.force[..bus.free.len()]);
        for spring in springs {
            let [first, second] = spring.slots;
            let compliance = spring.compliance;
            let free = frees[first] - frees[second];
            let (force, _) = spring.law.solve(spring.motion, Load { free, compliance });
            let step = free - compliance * force;
            spring.motion = Motion { displacement: spring.motion.displacement + step, step };
            spring.force = force;
            (forces[first], forces[second]) = (-force, force);
        }
    }
}
