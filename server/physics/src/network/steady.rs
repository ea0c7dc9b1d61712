//! A short cut for a small barrier of linear contacts, in the samples in which none of them lands or lets go.
//!
//! A point that overlaps both a sample ago and a sample on pushes with K/2 times the sum of the two. So the forces
//! of the points that touch solve (2/K + A)·forces = past + free overlaps. That matrix is inverted only when other
//! points touch, or A changes.

use super::link::RunningLink;
use crate::interaction::Law;
use crate::port::Bus;

const MOST_POINTS: usize = 4;
/// As a share of a point's compliance. A smaller pivot is only rounding.
const LEAST_PIVOT: f64 = 1e-5;

#[derive(Debug, Clone, Default)]
pub struct Steady {
    /// Whether the cluster's acting links are all such contacts.
    applies: bool,
    /// For each: its overlap at rest in metres, and 2/K.
    rest_overlaps: [f64; MOST_POINTS],
    gives: [f64; MOST_POINTS],
    /// A bit for each point that `inverse` takes to touch. Its rows and columns for the others are 0.
    inverted_for: Option<u8>,
    inverse: [[f64; MOST_POINTS]; MOST_POINTS],
}

impl Steady {
    /// For a cluster's acting links, whenever they or their compliances have changed.
    pub fn of(links: &[RunningLink]) -> Self {
        let mut steady = Self { applies: links.len() <= MOST_POINTS, ..Self::default() };
        for (j, link) in links.iter().take(MOST_POINTS).enumerate() {
            let Law::Collision(collision) = &link.law else { return Self::default() };
            let Some((rest_overlap, stiffness)) = collision.as_linear() else { return Self::default() };
            steady.rest_overlaps[j] = rest_overlap;
            steady.gives[j] = 2.0 / stiffness;
        }
        steady
    }

    /// Moves the links on by a sample. If that takes the full solve, it leaves them alone and returns false.
    #[inline(always)]
    pub fn solve(&mut self, links: &mut [RunningLink], matrix: &[f64], bus: &mut Bus) -> bool {
        match (self.applies, links.len()) {
            (true, 2) => self.solve_sized::<2>(links, matrix, bus),
            (true, 3) => self.solve_sized::<3>(links, matrix, bus),
            (true, 4) => self.solve_sized::<4>(links, matrix, bus),
            _ => false,
        }
    }

    #[inline(always)]
    fn solve_sized<const COUNT: usize>(
        &mut self,
        links: &mut [RunningLink],
        matrix: &[f64],
        bus: &mut Bus,
    ) -> bool {
        let (links, matrix) = (&mut links[..COUNT], &matrix[..COUNT * COUNT]);
        let mut overlaps = [0.0; COUNT];
        let mut steps = [0.0; COUNT];
        let mut sums = [0.0; COUNT];
        let mut touching = 0;
        for j in 0..COUNT {
            overlaps[j] = links[j].motion.displacement + self.rest_overlaps[j];
            steps[j] = links[j].wire.free(&bus.free);
            let past = overlaps[j] - links[j].motion.step;
            sums[j] = past + overlaps[j] + steps[j];
            touching |= u8::from(past > 0.0) << j;
        }
        if self.inverted_for != Some(touching) && !self.invert::<COUNT>(touching, matrix) {
            return false;
        }
        let mut forces = [0.0; COUNT];
        for (force, row) in forces.iter_mut().zip(&self.inverse) {
            *force = (0..COUNT).map(|k| row[k] * sums[k]).sum();
        }
        let mut touching_next = 0;
        let mut pulls = false;
        for j in 0..COUNT {
            steps[j] -= (0..COUNT).map(|k| matrix[j * COUNT + k] * forces[k]).sum::<f64>();
            touching_next |= u8::from(overlaps[j] + steps[j] > 0.0) << j;
            pulls |= forces[j] < 0.0;
        }
        if touching_next != touching || pulls {
            return false;
        }
        for j in 0..COUNT {
            links[j].commit(forces[j], steps[j], bus, None);
        }
        true
    }

    /// By Gauss-Jordan elimination in place. Returns false if the points are too close to tell apart.
    #[inline(never)]
    fn invert<const COUNT: usize>(&mut self, touching: u8, matrix: &[f64]) -> bool {
        let touches = |j: usize| touching >> j & 1 == 1;
        let mut inverse = [[0.0; MOST_POINTS]; MOST_POINTS];
        for j in (0..COUNT).filter(|&j| touches(j)) {
            for k in (0..COUNT).filter(|&k| touches(k)) {
                inverse[j][k] = matrix[j * COUNT + k];
            }
            inverse[j][j] += self.gives[j];
        }
        for j in (0..COUNT).filter(|&j| touches(j)) {
            let pivot = std::mem::replace(&mut inverse[j][j], 1.0);
            if pivot < LEAST_PIVOT * matrix[j * COUNT + j] {
                return false;
            }
            let row = inverse[j].map(|entry| entry / pivot);
            for other in &mut inverse[..COUNT] {
                let ratio = std::mem::take(&mut other[j]);
                other.iter_mut().zip(row).for_each(|(entry, of_row)| *entry -= ratio * of_row);
            }
            inverse[j] = row;
        }
        self.inverse = inverse;
        self.inverted_for = Some(touching);
        true
    }
}
