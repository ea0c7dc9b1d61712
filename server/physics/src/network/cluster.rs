//! Links whose ports feel each other within a sample, and so are solved together.
//!
//! Their next steps are `free − A·forces`, with A symmetric and positive. Once a tick, Gaussian elimination
//! takes the linear links out of A. `joint` does the rest in each sample.

use super::gang::Seat;
use super::joint::{self, Row, WILDEST_STEP};
use super::link::RunningLink;
use super::shape::Shape;
use super::steady::Steady;
use super::touching::{Problem, Touching};
use crate::interaction::Class;
use crate::kernel::Kernel;
use crate::ledger::Ledger;
use crate::port::Bus;

/// The loop gain between two links below which one sweep is enough.
const WEAK: f64 = 1e-5;
/// Where compliances nearly cancel, single precision cannot be trusted below this share of them. Too small a
/// value is unstable, while too large a one only lets a link creep.
const TRUSTED: f64 = 1e-4;
/// In m/N. A stiffer port is one that cannot move, such as a string's end.
const IMMOVABLE: f64 = 1e-16;

#[derive(Debug, Clone)]
pub struct Cluster {
    /// The first `count` are the acting ones, by class. The first `eliminated` are prescribed or linear.
    pub links: Vec<RunningLink>,
    pub stale: bool,
    /// As of the last tick, if it can be solved in a lane.
    pub shape: Option<Shape>,
    pub seat: Option<Seat>,
    /// Whether a law or the sweeps may have changed since then.
    is_disturbed: bool,
    count: usize,
    eliminated: usize,
    /// `count` by `count`. Below the eliminated rows it is the Schur complement.
    matrix: Vec<f64>,
    /// Room for the free steps and the forces of a large cluster.
    scratch: Vec<Row>,
    sweeps: usize,
    exact: bool,
    /// If it has the points of a barrier.
    touching: Option<Touching>,
    steady: Steady,
}

impl Cluster {
    /// An `exact` cluster always iterates to the limit of the numbers.
    pub fn new(links: Vec<RunningLink>, exact: bool) -> Self {
        let scratch = vec![Row::default(); links.len()];
        let matrix = vec![0.0; links.len().pow(2)];
        Self {
            links,
            stale: true,
            shape: None,
            seat: None,
            is_disturbed: true,
            count: 0,
            eliminated: 0,
            matrix,
            scratch,
            sweeps: 1,
            exact,
            touching: None,
            steady: Steady::default(),
        }
    }

    /// Has it solve only those of its contacts that touch.
    pub fn take_barrier(&mut self) {
        self.touching = Some(Touching::new(self.links.len()));
    }

    /// By its index in the layout, which must be one of this cluster's.
    #[inline(always)]
    pub fn link(&self, index: usize) -> &RunningLink {
        &self.links[self.place_of(index)]
    }

    pub fn link_mut(&mut self, index: usize) -> &mut RunningLink {
        self.is_disturbed = true;
        let place = self.place_of(index);
        &mut self.links[place]
    }

    #[inline(always)]
    fn place_of(&self, index: usize) -> usize {
        self.links.iter().position(|link| link.index == index).unwrap_or(0)
    }

    pub fn factor(&mut self, kernels: &[Kernel], bus: &mut Bus) {
        let least = if self.exact { 1e-10 } else { TRUSTED };
        for link in &mut self.links {
            link.own_compliance =
                if link.class.is_some() { link.measure_compliance(kernels, least) } else { 0.0 };
            // A blow needs no answer, so it also reaches modes that are only heard.
            if link.class.is_some_and(|class| class == Class::Prescribed || link.law.is_a_blow()) {
                link.own_compliance = link.own_compliance.max(2.0 * IMMOVABLE);
            }
            if link.own_compliance <= IMMOVABLE {
                link.apply(0.0, bus);
                link.law.rest();
            }
        }
        self.links.sort_unstable_by_key(|link| (link.own_compliance <= IMMOVABLE, link.class, link.index));
        self.count = self.links.partition_point(|link| link.own_compliance > IMMOVABLE);
        let count = self.count;
        let links = &mut self.links[..count];
        let matrix = &mut self.matrix;
        for j in 0..count {
            matrix[j * count + j] = links[j].own_compliance;
            for k in j + 1..count {
                matrix[j * count + k] = links[j].compliance(&links[k], kernels);
                matrix[k * count + j] = matrix[j * count + k];
            }
        }
        self.eliminated = links.partition_point(|link| link.class <= Some(Class::Linear));
        for (j, link) in links.iter_mut().enumerate() {
            link.inverse = 0.0;
            if link.class != Some(Class::Linear) {
                matrix[j * count + j] = matrix[j * count + j].max(least * link.own_compliance);
                continue;
            }
            link.linear = link.law.linear();
            // A rigid link that repeats others has nothing left to hold.
            let pivot = matrix[j * count + j] + link.linear.give;
            link.inverse = if pivot > least * link.own_compliance { 1.0 / pivot } else { 0.0 };
            for k in j + 1..count {
                for l in j + 1..count {
                    matrix[k * count + l] -= matrix[j * count + k] * matrix[j * count + l] * link.inverse;
                }
            }
        }
        if self.touching.is_some() && !self.exact {
            self.steady = Steady::of(links);
        }
        self.stale = false;
        self.judge_coupling();
    }

    /// Hardness depends on the motion, so this is worth repeating now and then.
    pub fn judge_coupling(&mut self) {
        self.is_disturbed = true;
        let count = self.count;
        let at = |j: usize, k: usize| self.matrix[j * count + k];
        let answer = |j: usize| self.links[j].law.hardness(self.links[j].motion, at(j, j)) / at(j, j);
        let mut pairs = (self.eliminated..count).flat_map(|j| (j + 1..count).map(move |k| (j, k)));
        // Only a bow's force is bounded. Between any others, motion may grow faster than this looks.
        let gain = |j: usize, k| match self.links[j].class {
            Some(Class::Friction) => answer(j) * answer(k),
            _ => 1.0 / (at(j, j) * at(k, k)),
        };
        let is_strong = |(j, k)| self.exact || gain(j, k) * at(j, k) * at(j, k) > WEAK;
        self.sweeps = match (pairs.any(is_strong), self.exact) {
            (false, _) => 1,
            (true, false) => 24,
            (true, true) => 400,
        };
    }

    /// The most that a sample may take.
    pub fn sweeps(&self) -> usize {
        self.sweeps
    }

    pub fn is_idle(&self) -> bool {
        self.count == 0
    }

    /// Brings its `shape` up to date, and says whether that has changed.
    pub fn reshape(&mut self) -> bool {
        if !std::mem::take(&mut self.is_disturbed) {
            return false;
        }
        let fits_a_lane = self.sweeps == 1 && !self.exact && self.touching.is_none();
        let shape = if fits_a_lane { Shape::of(&self.links[..self.count]) } else { None };
        if shape.is_none() {
            self.seat = None;
        }
        std::mem::replace(&mut self.shape, shape) != shape
    }

    /// The links that act, and their matrix.
    pub fn acting(&mut self) -> (&mut [RunningLink], &[f64]) {
        (&mut self.links[..self.count], &self.matrix[..self.count * self.count])
    }

    /// The usual sizes have versions of their own, without loops.
    #[inline(never)]
    pub fn solve(&mut self, bus: &mut Bus, ledger: &mut Option<Ledger>) {
        let Self { count, eliminated, sweeps, .. } = *self;
        let (links, matrix) = (&mut self.links[..], &self.matrix[..]);
        match (count, eliminated, sweeps, self.exact) {
            (1, 0, 1, false) => solve_sized::<1, 0>(links, matrix, bus),
            (1, 1, 1, false) => solve_sized::<1, 1>(links, matrix, bus),
            (2, 0, 1, false) => solve_sized::<2, 0>(links, matrix, bus),
            (2, 1, 1, false) => solve_sized::<2, 1>(links, matrix, bus),
            (3, 1, 1, false) => solve_sized::<3, 1>(links, matrix, bus),
            (3, 2, 1, false) => solve_sized::<3, 2>(links, matrix, bus),
            (4, 2, 1, false) => solve_sized::<4, 2>(links, matrix, bus),
            _ if self.touching.is_some() => self.solve_barrier(bus, ledger.as_mut()),
            _ => self.solve_any(bus, ledger.as_mut()),
        }
    }

    #[inline(never)]
    fn solve_any(&mut self, bus: &mut Bus, ledger: Option<&mut Ledger>) {
        let Self { count, eliminated, sweeps, .. } = *self;
        solve(&mut self.links, &self.matrix, &mut self.scratch[..count], eliminated, sweeps, bus, ledger);
    }

    #[inline(never)]
    fn solve_barrier(&mut self, bus: &mut Bus, ledger: Option<&mut Ledger>) {
        if !self.steady.solve(&mut self.links[..self.count], &self.matrix, bus) {
            self.solve_touching(bus, ledger);
        }
    }

    #[inline(never)]
    fn solve_touching(&mut self, bus: &mut Bus, mut ledger: Option<&mut Ledger>) {
        let Self { count, eliminated, sweeps, exact, .. } = *self;
        let Some(touching) = &mut self.touching else { return };
        let (links, rows) = (&mut self.links[..count], &mut self.scratch[..count]);
        read_rows(links, rows, bus);
        joint::eliminate(links, &self.matrix, rows, eliminated);
        let problem = Problem {
            links: &mut links[eliminated..],
            matrix: self.matrix.get(eliminated * (count + 1)..).unwrap_or(&[]),
            stride: count,
            tolerance: if exact { 1e-14 } else { 1e-6 },
        };
        touching.solve(problem, |j| rows[eliminated + j].free, sweeps, WILDEST_STEP);
        for (j, solved) in (eliminated..count).zip(&touching.rows) {
            rows[j].force = solved.force;
            links[j].commit(solved.force, solved.step, bus, ledger.as_deref_mut());
        }
        commit(links, &self.matrix, rows, eliminated, eliminated, bus, ledger);
    }
}

#[inline(always)]
fn solve_sized<const COUNT: usize, const ELIMINATED: usize>(
    links: &mut [RunningLink],
    matrix: &[f64],
    bus: &mut Bus,
) {
    solve(links, matrix, &mut [Row::default(); COUNT], ELIMINATED, 1, bus, None);
}

/// There is a row for each acting link.
#[inline(always)]
fn solve(
    links: &mut [RunningLink],
    matrix: &[f64],
    rows: &mut [Row],
    eliminated: usize,
    sweeps: usize,
    bus: &mut Bus,
    ledger: Option<&mut Ledger>,
) {
    let count = rows.len();
    let (links, matrix) = (&mut links[..count], &matrix[..count * count]);
    let tolerance = if ledger.is_some() { 1e-14 } else { 1e-6 };
    read_rows(links, rows, bus);
    joint::eliminate(links, matrix, rows, eliminated);
    joint::sweep(links, matrix, rows, eliminated, (sweeps, tolerance));
    commit(links, matrix, rows, eliminated, count, bus, ledger);
}

#[inline(always)]
fn read_rows(links: &[RunningLink], rows: &mut [Row], bus: &Bus) {
    for (row, link) in rows.iter_mut().zip(links) {
        *row = link.row(bus);
    }
}

/// Finds the steps of the `first` so many links, and moves them on.
#[inline(always)]
fn commit(
    links: &mut [RunningLink],
    matrix: &[f64],
    rows: &mut [Row],
    eliminated: usize,
    first: usize,
    bus: &mut Bus,
    mut ledger: Option<&mut Ledger>,
) {
    for j in (0..first).rev() {
        let step = joint::step_of(&links[j], j, matrix, rows, eliminated);
        links[j].commit(rows[j].force, step, bus, ledger.as_deref_mut());
    }
}
