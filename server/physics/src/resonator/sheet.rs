//! Plates and membranes, ü = c²Δu − κ²ΔΔu − 2σ₀u̇ + 2σ₁Δu̇ + f/ρH, on a square grid of spacing h.
//!
//! Differences are centred, but for σ₁, which looks back to keep the scheme explicit. With time step k it is
//! stable while 2c²k²/h² + 16κ²k²/h⁴ + 8σ₁k/h² ≤ 1. The grid is sized for the top of every live range.
//!
//! Cells outside the outline stay at 0. A clamped edge lets them carry a bending moment, and a simply
//! supported one does not.

use std::ops::Range;

use super::outline::Outline;
use crate::vector::{EIGHT, Floats, LANES};

#[derive(Debug, Clone, PartialEq)]
pub struct SheetBuild {
    /// Metres.
    pub size: [f64; 2],
    /// The finest spacing wanted, in metres. Stability may ask for a coarser one.
    pub spacing: f64,
    /// ρH, in kg/m².
    pub density: f64,
    pub outline: Outline,
    pub clamped: bool,
    /// Whether the tuned path may put a few shapes in the place of the grid.
    pub reducible: bool,
    pub nominal: SheetValues,
    /// The bottom and the top of every live range.
    pub least: SheetValues,
    pub most: SheetValues,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SheetValues {
    /// c, in m/s. 0 for a plate.
    pub speed: f64,
    /// κ, in m²/s. 0 for a membrane.
    pub bending: f64,
    /// σ₀, in 1/s.
    pub loss: f64,
    /// σ₁, in m²/s.
    pub high_loss: f64,
}

impl SheetBuild {
    /// The grid's intervals along each side.
    pub fn intervals(&self, rate: f64) -> [usize; 2] {
        let SheetValues { speed, bending, high_loss, .. } = self.most;
        let half = (speed / rate).powi(2) + 4.0 * high_loss / rate;
        let finest = (half + half.hypot(4.0 * bending / rate)).sqrt();
        let across = (self.size[0] / self.spacing.max(finest) * (1.0 + 1e-12)).floor();
        [across as usize, (self.size[1] / self.size[0] * across).round() as usize]
    }
}

/// The grid. State arrays hold its rows end to end, with a margin of zeros at both ends.
#[derive(Debug)]
pub struct Sheet {
    pub build: SheetBuild,
    pub columns: usize,
    pub rows: usize,
    period: f64,
    spacing: f64,
    /// 1 where a cell moves, and 0 elsewhere.
    pub(crate) mask: Floats,
    /// Whole vectors around every cell that moves, and around those and their neighbours.
    pub(crate) moving: Range<usize>,
    pub(crate) bent: Range<usize>,
    /// The packs of those two ranges that are not wholly outside the outline.
    pub(crate) moving_packs: Packs,
    pub(crate) bent_packs: Packs,
}

/// The first cell of each, counted from the start of a range: for packs of eight, and of a whole vector.
#[derive(Debug, Default)]
pub(crate) struct Packs([Vec<u32>; 2]);

impl Packs {
    /// Those in which any cell `counts`.
    fn new(cells: &Range<usize>, counts: impl Fn(usize) -> bool) -> Self {
        Self([EIGHT, LANES].map(|width| {
            let firsts = cells.clone().step_by(width).filter(|&first| (first..first + width).any(&counts));
            firsts.map(|first| (first - cells.start) as u32).collect()
        }))
    }

    #[inline(always)]
    pub fn of_width(&self, width: usize) -> impl Iterator<Item = usize> {
        self.0[usize::from(width == LANES)].iter().map(|&first| first as usize)
    }
}

/// The equation's terms, with time in samples and space in cells.
#[derive(Debug, Clone, Copy, Default)]
pub struct SheetTerms {
    pub tension: f64,
    pub bending: f64,
    /// σ₀k
    pub loss: f64,
    /// 2σ₁k/h²
    pub high_loss: f64,
    /// k² over a cell's mass, in m/N.
    pub inertia: f64,
}

impl Sheet {
    /// Needs at least 2 intervals along each side.
    pub fn new(build: SheetBuild, rate: f64) -> Self {
        let [across, down] = build.intervals(rate);
        let (columns, rows) = (across + 1, down + 1);
        let spacing = build.size[0] / across as f64;
        let mut sheet = Self {
            build,
            columns,
            rows,
            period: 1.0 / rate,
            spacing,
            mask: Floats::default(),
            moving: 0..0,
            bent: 0..0,
            moving_packs: Packs::default(),
            bent_packs: Packs::default(),
        };
        sheet.mask = Floats::zeros(sheet.cell(0, rows) + sheet.cell(0, 0));
        for (column, row) in (1..down).flat_map(|row| (1..across).map(move |column| (column, row))) {
            if sheet.build.outline.contains([column as f64 / across as f64, row as f64 / down as f64]) {
                let cell = sheet.cell(column, row);
                sheet.mask[cell] = 1.0;
            }
        }
        let first = sheet.mask.iter().position(|&moves| moves > 0.0).unwrap_or(sheet.cell(1, 1));
        let last = sheet.mask.iter().rposition(|&moves| moves > 0.0).unwrap_or(first);
        let vectors = |from: usize, to: usize| from / LANES * LANES..(to + 1).next_multiple_of(LANES);
        (sheet.moving, sheet.bent) = (vectors(first, last), vectors(first - columns, last + columns));
        let moves = |cell: usize| sheet.mask[cell] > 0.0;
        let bends =
            |cell: usize| [cell, cell - 1, cell + 1, cell - columns, cell + columns].into_iter().any(moves);
        (sheet.moving_packs, sheet.bent_packs) =
            (Packs::new(&sheet.moving, moves), Packs::new(&sheet.bent, bends));
        sheet
    }

    pub(crate) fn cell(&self, column: usize, row: usize) -> usize {
        (self.columns + 2 * LANES).next_multiple_of(LANES) + row * self.columns + column
    }

    pub fn moving_cells(&self) -> usize {
        self.mask.iter().filter(|&&moves| moves > 0.0).count()
    }

    /// Whether the cell nearest to a point moves.
    pub fn moves_at(&self, [x, y]: [f64; 2]) -> bool {
        let nearest = |at: f64, points: usize| (at * (points - 1) as f64).round() as usize;
        self.mask[self.cell(nearest(x, self.columns), nearest(y, self.rows))] > 0.0
    }

    pub(crate) fn terms(&self, values: &SheetValues) -> SheetTerms {
        let period = self.period;
        let area = self.spacing * self.spacing;
        SheetTerms {
            tension: (values.speed * period).powi(2) / area,
            bending: (values.bending * period / area).powi(2),
            loss: values.loss * period,
            high_loss: 2.0 * values.high_loss * period / area,
            inertia: period * period / (self.build.density * area),
        }
    }

    #[inline(always)]
    pub(crate) fn laplacian(&self, field: impl Fn(usize) -> f64, cell: usize) -> f64 {
        field(cell - 1) + field(cell + 1) + field(cell - self.columns) + field(cell + self.columns)
            - 4.0 * field(cell)
    }

    /// The Laplacian where the edge allows a bending moment.
    #[inline(always)]
    pub(crate) fn curvature(&self, field: impl Fn(usize) -> f64, cell: usize) -> f64 {
        self.laplacian(field, cell) * if self.build.clamped { 1.0 } else { f64::from(self.mask[cell]) }
    }

    /// Joules, from the displacement and the step that led to it.
    pub(crate) fn energy(
        &self,
        terms: &SheetTerms,
        now: impl Fn(usize) -> f64,
        step: impl Fn(usize) -> f64,
    ) -> f64 {
        let before = |cell| now(cell) - step(cell);
        let of_cell = |cell| {
            // Looking back for σ₁ stores a little negative kinetic energy.
            let kinetic = step(cell) * (step(cell) + 0.5 * terms.high_loss * self.laplacian(&step, cell));
            let stretching = -terms.tension * now(cell) * self.laplacian(before, cell);
            kinetic + stretching + terms.bending * self.curvature(&now, cell) * self.curvature(before, cell)
        };
        self.bent.clone().map(of_cell).sum::<f64>() / (2.0 * terms.inertia)
    }
}
