//! A port on a grid: weights on a run of cells.

use std::ops::RangeInclusive;

use super::scheme::Scheme;
use crate::place::Spot;
use crate::port::{Port, Role};
use crate::real::Real;
use crate::vector::LANES;

#[derive(Debug, Clone)]
pub struct Footprint<T: Real> {
    pub role: Role,
    pub slot: usize,
    movable: bool,
    pub first: usize,
    /// 1, or a whole number of vectors.
    pub len: usize,
    weights: T::Aligned,
    /// Each weight times its cell's compliance.
    pushes: T::Aligned,
}

impl<T: Real> Footprint<T> {
    pub fn new(scheme: &Scheme, port: &Port) -> Self {
        let room = T::zeros(scheme.cells());
        let Port { role, slot, place, .. } = *port;
        let mut footprint = Self {
            role,
            slot,
            movable: place.movable,
            first: 0,
            len: 0,
            weights: room.clone(),
            pushes: room,
        };
        footprint.place(scheme, place.spot);
        if !place.movable {
            footprint.weights = footprint.weights().iter().copied().collect();
            footprint.pushes = footprint.pushes().iter().copied().collect();
        }
        footprint
    }

    #[inline(always)]
    pub fn weights(&self) -> &[T] {
        &self.weights[..self.len]
    }

    #[inline(always)]
    pub fn pushes(&self) -> &[T] {
        &self.pushes[..self.len]
    }

    pub fn place(&mut self, scheme: &Scheme, spot: Spot) {
        let axis =
            |axis: usize, intervals: usize| Window::new(spot.at[axis], spot.width, intervals, self.movable);
        let (across, down, origin, stride) = match scheme {
            Scheme::Sheet(sheet, _) => {
                (axis(0, sheet.columns - 1), axis(1, sheet.rows - 1), sheet.cell(0, 0), sheet.columns)
            }
            Scheme::Tube(tube, _) => (axis(0, tube.intervals), Window::new(0.0, 0.0, 0, false), 0, 0),
        };
        let cell = |column: usize, row: usize| origin + row * stride + column;
        let first = cell(*across.cells.start(), *down.cells.start());
        let last = cell(*across.cells.end(), *down.cells.end());
        self.first = if first == last { first } else { first / LANES * LANES };
        self.len = if first == last { 1 } else { (last + 1 - self.first).next_multiple_of(LANES) };
        self.weights[..self.len].fill(T::zero());

        let mut total = 0.0;
        for (column, row) in
            down.cells.clone().flat_map(|row| across.cells.clone().map(move |column| (column, row)))
        {
            let (cell, weight) = (cell(column, row), across.weight(column) * down.weight(row));
            let moves = !matches!(scheme, Scheme::Sheet(sheet, _) if sheet.mask[cell] == 0.0);
            self.weights[cell - self.first] = T::of(if moves { weight } else { 0.0 });
            total += weight;
        }
        self.weights[..self.len].iter_mut().for_each(|weight| *weight = *weight * T::of(1.0 / total));
        self.reweigh(scheme);
    }

    /// Follows a change of the cells' compliance.
    pub fn reweigh(&mut self, scheme: &Scheme) {
        for (offset, (push, weight)) in self.pushes.iter_mut().zip(&self.weights[..self.len]).enumerate() {
            *push = *weight * T::of(scheme.compliance(self.first + offset));
        }
    }

    pub fn weight_at(&self, cell: usize) -> f64 {
        self.weights().get(cell.wrapping_sub(self.first)).map_or(0.0, |weight| weight.wide())
    }

    pub fn read(&self, state: &[T]) -> f64 {
        self.weights()
            .iter()
            .zip(&state[self.first..])
            .map(|(weight, value)| weight.wide() * value.wide())
            .sum()
    }

    /// The step here that a newton at `other` causes.
    pub fn compliance(&self, other: &Self) -> f64 {
        let shared = self.first.max(other.first)..(self.first + self.len).min(other.first + other.len);
        shared
            .map(|cell| self.weights[cell - self.first].wide() * other.pushes[cell - other.first].wide())
            .sum()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let shared = self.first.max(other.first)..(self.first + self.len).min(other.first + other.len);
        let touches = |footprint: &Self, cell: usize| !footprint.weights[cell - footprint.first].is_zero();
        shared.into_iter().any(|cell| touches(self, cell) && touches(other, cell))
    }
}

/// The weights along one axis.
struct Window {
    centre: f64,
    /// In cells. At 1 the window is linear interpolation.
    reach: f64,
    cells: RangeInclusive<usize>,
}

impl Window {
    fn new(at: f64, width: f64, intervals: usize, movable: bool) -> Self {
        let reach = (0.5 * width * intervals as f64).max(1.0);
        let exact = at.clamp(0.0, 1.0) * intervals as f64;
        let centre = if movable || reach > 1.0 { exact } else { exact.round() };
        let first = (centre - reach + 1.0).floor().max(0.0) as usize;
        let last = ((centre + reach - 1.0).ceil() as usize).min(intervals);
        Self { centre, reach, cells: first..=last }
    }

    fn weight(&self, cell: usize) -> f64 {
        let distance = (cell as f64 - self.centre).abs() / self.reach;
        if self.reach > 1.0 {
            0.5 + 0.5 * f64::from((0.5 - distance as f32).sin_pi())
        } else {
            1.0 - distance
        }
    }
}
