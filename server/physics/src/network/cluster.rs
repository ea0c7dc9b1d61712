//! Solves links whose ports feel each other within a sample.
//!
//! Their next steps are `free − A·forces`, with A symmetric and positive. Once a tick, Gaussian elimination
//! takes the linear links out of A. In each sample the others are then solved one after another, each with
//! the latest forces of the rest, and again until they agree. One sweep does where the coupling is weak.

use super::Link;
use crate::body::{Body, Bus};
use crate::interaction::{Class, Linear, Load};
use crate::simulation::Ledger;

/// The loop gain between two links below which one sweep is enough.
const WEAK: f64 = 1e-5;
/// In m/N. A stiffer port is one that cannot move, such as a string's end.
const IMMOVABLE: f64 = 1e-16;

#[derive(Debug, Clone, Copy, Default)]
struct Row {
    link: usize,
    class: Option<Class>,
    linear: Linear,
    /// One over the pivot, for a linear link.
    inverse: f64,
    free: f64,
    force: f64,
}

#[derive(Debug, Clone)]
pub struct Cluster {
    pub members: Vec<usize>,
    pub stale: bool,
    /// The first `count` are the engaged links by class. The first `eliminated` are prescribed or linear.
    rows: Vec<Row>,
    count: usize,
    eliminated: usize,
    /// `count` by `count`. Below the eliminated rows it is the Schur complement.
    matrix: Vec<f64>,
    sweeps: usize,
    exact: bool,
}

impl Cluster {
    /// An `exact` cluster always iterates to the limit of the numbers.
    pub fn new(members: Vec<usize>, exact: bool) -> Self {
        let (rows, matrix) = (vec![Row::default(); members.len()], vec![0.0; members.len().pow(2)]);
        Self { members, stale: true, rows, count: 0, eliminated: 0, matrix, sweeps: 1, exact }
    }

    pub fn factor(&mut self, links: &mut [Link], bodies: &[Body], bus: &mut Bus) {
        self.count = 0;
        for &member in &self.members {
            let link = &mut links[member];
            if link.class.is_some() && link.compliance(link, bodies) > IMMOVABLE {
                self.rows[self.count] =
                    Row { link: member, class: link.class, force: link.force, ..Row::default() };
                self.count += 1;
            } else {
                link.apply(0.0, bus);
                link.law.rest();
            }
        }
        let (count, rows, matrix) = (self.count, &mut self.rows[..self.count], &mut self.matrix);
        rows.sort_unstable_by_key(|row| (row.class, row.link));
        for (j, k) in (0..count).flat_map(|j| (j..count).map(move |k| (j, k))) {
            matrix[j * count + k] = links[rows[j].link].compliance(&links[rows[k].link], bodies);
            matrix[k * count + j] = matrix[j * count + k];
        }
        self.eliminated = rows.partition_point(|row| row.class <= Some(Class::Linear));
        for j in rows.partition_point(|row| row.class < Some(Class::Linear))..self.eliminated {
            let link = &links[rows[j].link];
            rows[j].linear = link.law.linear();
            // A rigid link that repeats others has nothing left to hold.
            let pivot = matrix[j * count + j] + rows[j].linear.give;
            rows[j].inverse = if pivot > 1e-6 * link.compliance(link, bodies) { 1.0 / pivot } else { 0.0 };
            for (k, l) in (j + 1..count).flat_map(|k| (j + 1..count).map(move |l| (k, l))) {
                matrix[k * count + l] -= matrix[j * count + k] * matrix[j * count + l] * rows[j].inverse;
            }
        }
        for j in self.eliminated..count {
            matrix[j * count + j] = matrix[j * count + j].max(IMMOVABLE);
        }
        self.stale = false;
        self.judge_coupling(links);
    }

    /// Hardness depends on the motion, so this is worth repeating now and then.
    pub fn judge_coupling(&mut self, links: &[Link]) {
        let (count, at) = (self.count, |j: usize, k: usize| self.matrix[j * self.count + k]);
        let answer = |j: usize| {
            let link = &links[self.rows[j].link];
            link.law.hardness(link.motion, at(j, j)) / at(j, j)
        };
        let mut pairs = (self.eliminated..count).flat_map(|j| (j + 1..count).map(move |k| (j, k)));
        let is_strong = |(j, k)| self.exact || answer(j) * answer(k) * at(j, k) * at(j, k) > WEAK;
        self.sweeps = match (pairs.any(is_strong), self.exact) {
            (false, _) => 1,
            (true, false) => 24,
            (true, true) => 400,
        };
    }

    #[inline(always)]
    pub fn solve(&mut self, links: &mut [Link], bus: &mut Bus, ledger: &mut Option<Ledger>) {
        match self.count {
            0 => {}
            1 => self.solve_rows(1, links, bus, ledger),
            count => self.solve_rows(count, links, bus, ledger),
        }
    }

    #[inline(always)]
    fn solve_rows(&mut self, count: usize, links: &mut [Link], bus: &mut Bus, ledger: &mut Option<Ledger>) {
        let (rows, matrix) = (&mut self.rows[..count], &self.matrix[..count * count]);
        let eliminated = self.eliminated.min(count);
        for row in rows.iter_mut() {
            row.free = links[row.link].free(bus);
        }
        for j in 0..eliminated {
            let Row { link, linear, inverse, free, .. } = rows[j];
            let link = &links[link];
            let history =
                linear.from_displacement * link.motion.displacement + linear.from_step * link.motion.step;
            rows[j].force = (free + history) * inverse + link.law.prescribed();
            for k in j + 1..count {
                rows[k].free -= matrix[j * count + k] * rows[j].force;
            }
        }
        let tolerance = if self.exact { 1e-14 } else { 1e-6 };
        for _ in 0..self.sweeps {
            let mut settled = true;
            for j in eliminated..count {
                let mut load = Load { free: rows[j].free, compliance: matrix[j * count + j] };
                for k in (eliminated..count).filter(|&k| k != j) {
                    load.free -= matrix[j * count + k] * rows[k].force;
                }
                let link = &mut links[rows[j].link];
                let force = link.law.solve(link.motion, load);
                let scale = load.free.abs() + load.compliance * force.abs();
                settled &= load.compliance * (force - rows[j].force).abs() <= tolerance * scale;
                rows[j].force = force;
            }
            if settled {
                break;
            }
        }
        for j in (0..count).rev() {
            let mut pushed = 0.0;
            for k in ((j + 1).min(eliminated)..count).filter(|&k| k != j) {
                pushed += matrix[j * count + k] * rows[k].force;
            }
            let row = &mut rows[j];
            row.force -= row.inverse * pushed;
            let step = row.free - pushed - matrix[j * count + j] * row.force;
            links[row.link].commit(row.force, step, bus, ledger);
        }
    }
}
