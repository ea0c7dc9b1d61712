//! A resonator on a grid, with the terms of its present values: what the grids of both paths share.

use std::sync::Arc;

use super::sheet::{Sheet, SheetTerms};
use super::tube::{Tube, TubeTerms};
use super::values::Values;
use crate::vector::LANES;

#[derive(Debug, Clone)]
pub enum Scheme {
    Sheet(Arc<Sheet>, SheetTerms),
    Tube(Tube, TubeTerms),
}

impl Scheme {
    pub fn of_sheet(sheet: &Arc<Sheet>) -> Self {
        Scheme::Sheet(sheet.clone(), sheet.terms(&sheet.build.nominal))
    }

    /// The length of a state array.
    pub fn cells(&self) -> usize {
        match self {
            Scheme::Sheet(sheet, _) => sheet.mask.len(),
            Scheme::Tube(tube, _) => tube.intervals + 1 + 2 * LANES,
        }
    }

    pub fn retune(&mut self, values: &Values) {
        match (self, values) {
            (Scheme::Sheet(sheet, terms), Values::Sheet(values)) => *terms = sheet.terms(values),
            (Scheme::Tube(tube, terms), Values::Tube(values)) => *terms = tube.terms(values),
            (Scheme::Sheet(..) | Scheme::Tube(..), _) => {}
        }
    }

    /// The step that a newton gives a cell, in m/N.
    #[inline(always)]
    pub fn compliance(&self, cell: usize) -> f64 {
        match self {
            Scheme::Sheet(_, terms) => terms.inertia / (1.0 + terms.loss),
            Scheme::Tube(tube, terms) if cell == tube.intervals => {
                2.0 * terms.inertia / terms.opening_weight()
            }
            Scheme::Tube(tube, terms) => terms.inertia / (tube.share(cell) * (1.0 + terms.loss)),
        }
    }

    /// Changes whenever any cell's compliance does.
    pub fn yields(&self) -> [f64; 2] {
        match self {
            Scheme::Sheet(..) => [self.compliance(0); 2],
            Scheme::Tube(tube, _) => [self.compliance(0), self.compliance(tube.intervals)],
        }
    }

    /// A moving cell's free step is the first of these times its last step, plus the second. A sheet's high
    /// loss is left out.
    pub fn free_step_terms(&self, displacement: impl Fn(usize) -> f64, cell: usize) -> (f64, f64) {
        match self {
            Scheme::Sheet(sheet, terms) => {
                let curvature = |cell| sheet.curvature(&displacement, cell);
                let restoring =
                    terms.tension * curvature(cell) - terms.bending * sheet.laplacian(curvature, cell);
                ((1.0 - terms.loss) / (1.0 + terms.loss), restoring / (1.0 + terms.loss))
            }
            Scheme::Tube(tube, terms) if cell == tube.intervals => (
                terms.free_step_at_opening(1.0, 0.0, 0.0),
                terms.free_step_at_opening(0.0, displacement(cell), displacement(cell - 1)),
            ),
            Scheme::Tube(_, terms) => {
                // The free end mirrors its neighbour.
                let curvature =
                    displacement(cell.abs_diff(1)) - 2.0 * displacement(cell) + displacement(cell + 1);
                (terms.free_step(1.0, 0.0), terms.free_step(0.0, curvature))
            }
        }
    }

    pub fn energy(&self, now: impl Fn(usize) -> f64, step: impl Fn(usize) -> f64) -> f64 {
        match self {
            Scheme::Sheet(sheet, terms) => sheet.energy(terms, now, step),
            Scheme::Tube(tube, terms) => tube.energy(terms, now, step),
        }
    }

    /// From a whole state array: a sheet's rows without the margins, or `points` even steps along a tube.
    pub fn draw(&self, state: &[f32], points: usize) -> Vec<f32> {
        let at = |cell: usize| state.get(cell).copied().unwrap_or(0.0);
        match self {
            Scheme::Sheet(sheet, _) => (sheet.cell(0, 0)..sheet.cell(0, sheet.rows)).map(at).collect(),
            Scheme::Tube(tube, _) => (0..points)
                .map(|point| (point * tube.intervals) as f32 / (points - 1) as f32)
                .map(|x| at(x as usize) * (1.0 - x.fract()) + at(x as usize + 1) * x.fract())
                .collect(),
        }
    }
}
