//! The shapes that stand in for one sheet, and whether it is worth looking for any.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::search::Search;
use super::system::System;
use crate::port::Port;
use crate::resonator::{Footprint, Scheme, Sheet};
use crate::vector::Floats;

/// Those that the kernel has a version for.
const SIZES: [usize; 4] = [16, 32, 48, MOST_SHAPES];
pub const MOST_SHAPES: usize = 64;
const MOST_PLACES: usize = 4;
/// Unknowns times the square of the band's width. More would take seconds.
const MOST_WORK: usize = 100_000_000;

#[derive(Debug)]
pub struct Reduction {
    pub(crate) sheet: Arc<Sheet>,
    /// How many shapes stand in for the grid.
    pub size: usize,
    /// The largest errors found, as shares of a response: at the file's values, and at the live extremes.
    pub errors: [f64; 2],
    /// The moving cells, and on them orthonormal columns that make stiffness diagonal.
    cells: Vec<usize>,
    shapes: DMatrix<f32>,
    pub(crate) stiffness: Floats,
    /// Minus the Laplacian, column after column.
    pub(crate) friction: Floats,
    /// For each port.
    pub(crate) weights: Vec<Floats>,
}

/// A grid with its ports, ready for the search.
pub(super) struct Problem {
    cells: Vec<usize>,
    grid: System,
    place_of_port: Vec<usize>,
}

/// A sample costs size² operations, and on the grid about ten a cell.
fn pays(size: usize, sheet: &Sheet) -> bool {
    2 * size * size < 10 * sheet.moving.len() && 4 * size < sheet.moving_cells()
}

impl Reduction {
    /// Nothing, if the grid is as cheap, or is too large or too much touched to be reduced.
    pub(super) fn pose(sheet: &Arc<Sheet>, ports: &[Port]) -> Option<Problem> {
        if !sheet.build.reducible
            || !pays(SIZES[0], sheet)
            || ports.is_empty()
            || ports.iter().any(|port| port.place.movable)
        {
            return None;
        }
        let cells = cells_across_the_short_side(sheet);
        let (mut places, mut place_of_port) = (Vec::new(), Vec::new());
        for port in ports {
            let footprint = Footprint::<f64>::new(&Scheme::of_sheet(sheet), port);
            let weights: Vec<f64> = cells.iter().map(|&cell| footprint.weight_at(cell)).collect();
            place_of_port.push(places.iter().position(|place| *place == weights).unwrap_or(places.len()));
            places.extend((!places.contains(&weights)).then_some(weights));
            if places.len() > MOST_PLACES {
                return None;
            }
        }
        let grid = System::of_grid(sheet, &cells, places);
        (grid.size() * grid.band_width().pow(2) <= MOST_WORK).then_some(Problem {
            cells,
            grid,
            place_of_port,
        })
    }

    /// Nothing, if no size is good enough. It adds what the search took to `work`.
    pub(super) fn find(sheet: &Arc<Sheet>, problem: Problem, rate: f64, work: &mut u64) -> Option<Self> {
        let Problem { cells, grid, place_of_port } = problem;
        let search = Search::new(sheet, &grid, rate);
        let found = SIZES.into_iter().filter(|&size| pays(size, sheet)).find_map(|size| search.attempt(size));
        *work += search.work.get();
        let (shapes, projection, errors) = found?;

        let size = shapes.len();
        let (mut stiffness, mut friction) = (DMatrix::zeros(size, size), DMatrix::zeros(size, size));
        for entry in &projection.entries {
            for at in [(entry.row, entry.column), (entry.column, entry.row)] {
                (stiffness[at], friction[at]) = (entry.stiffness, entry.friction);
            }
        }
        let modes = stiffness.symmetric_eigen();
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Floats>();
        let turned = |&place: &usize| {
            modes.eigenvectors.tr_mul(&DVector::from_column_slice(&projection.places[place]))
        };
        Some(Self {
            sheet: sheet.clone(),
            size,
            errors,
            cells,
            shapes: (DMatrix::from_columns(&shapes) * &modes.eigenvectors).cast(),
            stiffness: narrow(modes.eigenvalues.as_slice()),
            friction: narrow((modes.eigenvectors.tr_mul(&friction) * &modes.eigenvectors).as_slice()),
            weights: place_of_port.iter().map(|place| narrow(turned(place).as_slice())).collect(),
        })
    }

    /// The whole grid's state, from coordinates.
    pub(crate) fn expand(&self, coordinates: &[f32]) -> Vec<f32> {
        let coordinates =
            DVector::from_fn(self.size, |index, _| coordinates.get(index).copied().unwrap_or(0.0));
        let mut state = vec![0.0; self.sheet.mask.len()];
        self.cells.iter().zip(&(&self.shapes * coordinates)).for_each(|(&cell, &value)| state[cell] = value);
        state
    }
}

/// In this order the matrices have their narrowest band.
fn cells_across_the_short_side(sheet: &Sheet) -> Vec<usize> {
    let mut cells: Vec<usize> = sheet.moving.clone().filter(|&cell| sheet.mask[cell] > 0.0).collect();
    if sheet.columns > sheet.rows {
        cells.sort_by_key(|cell| (cell - sheet.cell(0, 0)) % sheet.columns);
    }
    cells
}
