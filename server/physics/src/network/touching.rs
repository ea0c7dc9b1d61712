//! Solves a cluster that has the points of a barrier, of which few touch at a time.
//!
//! Each link's next step is kept up to date as forces change, so a point that is clear costs one comparison.
//! Neighbouring points move almost as one, and sweeps alone would take hundreds of rounds to agree. So between
//! sweeps, the points that touch take one Newton step together. That is exact while they stay in linear contact.

use super::link::RunningLink;
use crate::interaction::{Law, Load};

/// After this many Newton steps in a row, only sweeps go on. They cannot cycle.
const MOST_JOINT_STEPS: usize = 20;
/// As a share of a point's compliance. Points that are too close to tell apart leave no more than rounding.
const LEAST_GIVE: f64 = 1e-6;

/// A link within a sample.
#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub force: f64,
    /// Its next step, under all the forces so far.
    pub step: f64,
    /// The step at which its law gave that force. NaN if the force is only a guess.
    solved_at: f64,
}

/// A contact in a Newton step.
#[derive(Debug, Clone, Copy, Default)]
struct Member {
    link: usize,
    /// m/N: how its law's step grows with its force.
    give: f64,
    /// Metres by which the others have moved it since its law was asked.
    error: f64,
    /// Of its force.
    change: f64,
}

/// Room for the solve.
#[derive(Debug, Clone)]
pub struct Touching {
    pub rows: Vec<Row>,
    members: Vec<Member>,
    system: Vec<f64>,
}

/// The links that are not eliminated, and their part of the cluster's matrix.
pub struct Problem<'a> {
    pub links: &'a mut [RunningLink],
    pub matrix: &'a [f64],
    /// From one row of the matrix to the next.
    pub stride: usize,
    /// As a share of a link's motion.
    pub tolerance: f64,
}

impl Problem<'_> {
    #[inline(always)]
    fn at(&self, j: usize, k: usize) -> f64 {
        self.matrix[j * self.stride + k]
    }

    /// Adds to one link's force.
    #[inline(always)]
    fn push(&self, rows: &mut [Row], j: usize, newtons: f64) {
        rows[j].force += newtons;
        for (row, compliance) in rows.iter_mut().zip(&self.matrix[j * self.stride..]) {
            row.step -= compliance * newtons;
        }
    }

    #[inline(always)]
    fn is_settled(&self, j: usize, row: Row) -> bool {
        (row.step - row.solved_at).abs()
            <= self.tolerance * (row.step.abs() + self.at(j, j) * row.force.abs())
    }
}

impl Touching {
    pub fn new(links: usize) -> Self {
        Self {
            rows: vec![Row::default(); links],
            members: vec![Member::default(); links],
            system: vec![0.0; links * links],
        }
    }

    /// Leaves each link's force and step in `rows`. No force moves its own link by more than `wildest` metres.
    #[inline(always)]
    pub fn solve(&mut self, mut problem: Problem, free: impl Fn(usize) -> f64, sweeps: usize, wildest: f64) {
        let count = problem.links.len();
        let rows = &mut self.rows[..count];
        for (j, row) in rows.iter_mut().enumerate() {
            *row = Row { force: 0.0, step: free(j), solved_at: f64::NAN };
        }
        // The last sample's forces are the first guess.
        for j in (0..count).filter(|&j| problem.links[j].force != 0.0) {
            problem.push(rows, j, problem.links[j].force);
        }
        // A bow on the edge of slipping can change its mind in every sweep. Its force is bounded, and the ledger
        // takes it as it is. So halfway it keeps that force, and the contacts come to agree.
        for asks_bows in [true, false] {
            for round in 0..sweeps.div_ceil(2) {
                if (1..=MOST_JOINT_STEPS).contains(&round) {
                    self.step_together(&problem);
                }
                if !sweep(&mut problem, &mut self.rows[..count], asks_bows, wildest) || sweeps == 1 {
                    return;
                }
            }
        }
    }

    /// A Newton step for the contacts that push. Where one of them lets go on the way, the rest go on without it.
    #[inline(always)]
    fn step_together(&mut self, problem: &Problem) {
        let rows = &mut self.rows[..problem.links.len()];
        let mut size = 0;
        let mut is_settled = true;
        for (link, row) in rows.iter().enumerate().filter(|(_, row)| row.force > 0.0) {
            let RunningLink { law: Law::Collision(collision), motion, .. } = &problem.links[link] else {
                continue;
            };
            let firmness = collision.firmness(*motion, row.solved_at, row.force);
            if firmness > 0.0 {
                let give = (1.0 / firmness).max(LEAST_GIVE * problem.at(link, link));
                self.members[size] = Member { link, give, error: row.step - row.solved_at, change: 0.0 };
                is_settled &= problem.is_settled(link, *row);
                size += 1;
            }
        }
        if size < 2 || is_settled {
            return;
        }
        while find_changes(problem, &mut self.members[..size], &mut self.system) {
            let members = &mut self.members[..size];
            let mut share = 1.0;
            let mut letting_go = None;
            for (index, member) in members.iter().enumerate() {
                if rows[member.link].force + share * member.change < 0.0 {
                    share = -rows[member.link].force / member.change;
                    letting_go = Some(index);
                }
            }
            for member in &mut *members {
                problem.push(rows, member.link, share * member.change);
                rows[member.link].solved_at = f64::NAN;
                member.error *= 1.0 - share;
            }
            let Some(index) = letting_go else { return };
            size -= 1;
            members.swap(index, size);
        }
    }
}

/// Asks the law of each link that the others have disturbed. Returns whether any force changed enough to matter.
#[inline(always)]
fn sweep(problem: &mut Problem, rows: &mut [Row], asks_bows: bool, wildest: f64) -> bool {
    let mut has_changed = false;
    for j in 0..rows.len() {
        let row = rows[j];
        if problem.is_settled(j, row) || (!asks_bows && matches!(problem.links[j].law, Law::Bow(_))) {
            continue;
        }
        let compliance = problem.at(j, j);
        let load = Load { free: row.step + compliance * row.force, compliance };
        let link = &mut problem.links[j];
        let mut force = link.law.solve(link.motion, load);
        if compliance * force.abs() > wildest {
            force = (wildest / compliance).copysign(force);
        }
        if force != row.force {
            problem.push(rows, j, force - row.force);
            rows[j].force = force;
            has_changed |= !problem.is_settled(j, Row { solved_at: row.step, ..rows[j] });
        }
        rows[j].solved_at = rows[j].step;
    }
    has_changed
}

/// Solves (A + give)·change = error by Gaussian elimination, in the lower triangle of `system`. Returns false if
/// rounding has left it indefinite.
#[inline(always)]
fn find_changes(problem: &Problem, members: &mut [Member], system: &mut [f64]) -> bool {
    let size = members.len();
    for j in 0..size {
        for k in 0..=j {
            system[j * size + k] = problem.at(members[j].link, members[k].link);
        }
        system[j * size + j] += members[j].give;
        members[j].change = members[j].error;
    }
    for j in 0..size {
        if system[j * size + j] <= 0.0 {
            return false;
        }
        let inverse = 1.0 / system[j * size + j];
        system[j * size + j] = inverse;
        for k in j + 1..size {
            let ratio = system[k * size + j] * inverse;
            members[k].change -= ratio * members[j].change;
            for l in j + 1..=k {
                system[k * size + l] -= ratio * system[l * size + j];
            }
        }
    }
    for j in (0..size).rev() {
        let known: f64 = (j + 1..size).map(|k| system[k * size + j] * members[k].change).sum();
        members[j].change = (members[j].change - known) * system[j * size + j];
    }
    true
}
