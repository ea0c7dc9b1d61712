//! One sample of a cluster's joint solve, for lone numbers and for lanes alike.
//!
//! The links' next steps are `free − A·forces`. The first `eliminated` are prescribed or linear, and have been taken
//! out of A. The others are solved one after another, each with the latest forces of the rest, and again until they
//! agree. One sweep does where the coupling is weak.

use crate::interaction::Load;
use crate::port::Motion;
use crate::vector::{Number, Truth};

/// Metres in a sample. Far past any real motion, it keeps sweeps that fail to agree from overflowing.
pub const WILDEST_STEP: f64 = 0.1;

/// A link, as the solve sees it.
pub trait Term<N> {
    /// The force of an eliminated link, if the others had none.
    fn force_alone(&self, free: N) -> N;
    /// One over an eliminated link's pivot.
    fn inverse(&self) -> N;
    /// The force of any other link. It may be asked several times.
    fn answer(&mut self, load: Load<N>) -> N;
}

/// A link's two numbers within a sample. They begin as its free step, and its last force.
#[derive(Debug, Clone, Copy, Default)]
pub struct Row<N = f64> {
    pub free: N,
    pub force: N,
}

/// Takes the eliminated links' forces out of the others' free steps.
#[inline(always)]
pub fn eliminate<N: Number>(links: &[impl Term<N>], matrix: &[N], rows: &mut [Row<N>], eliminated: usize) {
    let count = rows.len();
    for j in 0..eliminated {
        rows[j].force = links[j].force_alone(rows[j].free);
        for k in j + 1..count {
            rows[k].free = rows[k].free - matrix[j * count + k] * rows[j].force;
        }
    }
}

/// Finds the forces of the links that are not eliminated. `tolerance` is a share of a link's motion.
#[inline(always)]
pub fn sweep<N: Number>(
    links: &mut [impl Term<N>],
    matrix: &[N],
    rows: &mut [Row<N>],
    eliminated: usize,
    (sweeps, tolerance): (usize, f64),
) {
    let count = rows.len();
    for _ in 0..sweeps {
        let mut is_settled = N::Truth::always();
        for j in eliminated..count {
            let mut load = Load { free: rows[j].free, compliance: matrix[j * count + j] };
            for k in eliminated..count {
                if k != j {
                    load.free = load.free - matrix[j * count + k] * rows[k].force;
                }
            }
            let mut force = links[j].answer(load);
            let is_wild = (load.compliance * force.abs()).above(WILDEST_STEP);
            if sweeps > 1 && is_wild.anywhere() {
                force = (N::from(WILDEST_STEP) / load.compliance).copysign(force).when(is_wild, force);
            }
            let scale = load.free.abs() + load.compliance * force.abs();
            is_settled =
                is_settled & (load.compliance * (force - rows[j].force).abs()).at_most(scale * tolerance);
            rows[j].force = force;
        }
        if !(!is_settled).anywhere() {
            break;
        }
    }
}

/// Completes the force of link `j`, and returns its step. Ask for the last link first.
#[inline(always)]
pub fn step_of<N: Number>(
    link: &impl Term<N>,
    j: usize,
    matrix: &[N],
    rows: &mut [Row<N>],
    eliminated: usize,
) -> N {
    let count = rows.len();
    // Adding to minus zero is no operation at all.
    let mut pushed = N::from(-0.0);
    for k in 0..count {
        if k > j || (k < j && k >= eliminated) {
            pushed = pushed + matrix[j * count + k] * rows[k].force;
        }
    }
    if j < eliminated {
        rows[j].force = rows[j].force - link.inverse() * pushed;
    }
    rows[j].free - pushed - matrix[j * count + j] * rows[j].force
}

#[inline(always)]
pub fn moved_on<N: Number>(motion: Motion<N>, step: N) -> Motion<N> {
    Motion { displacement: motion.displacement + step, step }
}

/// Has a link take up the share `settling` of its lag.
#[inline(always)]
pub fn settle<N: Number>(motion: &mut Motion<N>, lag: &mut N, settling: N) {
    let taken = settling * *lag;
    motion.displacement = (motion.displacement + taken).when(lag.abs().above(0.0), motion.displacement);
    *lag = *lag - taken;
}
