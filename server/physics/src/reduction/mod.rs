//! Finds a few shapes that can stand in for a sheet's whole grid, as far as its fixed ports can tell.
//!
//! The grid is solved for steady tones at each port, at the file's values and at the ends of the live
//! ranges. The motion at the tone that is served worst joins the shapes, until every response is good enough.
//! Projecting on shapes keeps the mass, stiffness and loss matrices symmetric and within their bounds, so the
//! result is passive and stable wherever the grid is, and the live values still only scale those matrices.

mod band;
mod system;

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::{Complex, DMatrix, DVector};

use crate::body::Port;
use crate::resonator::{Footprint, Scheme, Sheet, SheetValues};
use crate::tuned::vector::Floats;
use system::{System, Tone};

/// The largest error accepted in any response, as a share of that response.
const TOLERANCE: f64 = 0.01;
/// Between two places, a response below this share of their own is held to that level instead.
const FLOOR: f64 = 0.03;
/// Those that the kernel has a version for.
const SIZES: [usize; 5] = [16, 24, 32, 48, 64];
const MOST_PLACES: usize = 4;
/// Every sixth of an octave from 10 Hz to 10 kHz. At most half can become shapes, so the rest are a check.
const TONES: usize = 61;
/// In 1/s. It keeps the response of a lossless sheet finite.
const LEAST_LOSS: f64 = 0.1;
/// Unknowns times the square of the band's width. More would take seconds.
const MOST_WORK: usize = 100_000_000;

#[derive(Debug)]
pub struct Reduction {
    pub(crate) sheet: Arc<Sheet>,
    /// How many shapes stand in for the grid.
    pub size: usize,
    /// The largest error found in any response, as a share of that response.
    pub error: f64,
    /// The moving cells, and on them orthonormal columns that make stiffness diagonal.
    cells: Vec<usize>,
    shapes: DMatrix<f32>,
    pub(crate) stiffness: Floats,
    /// Minus the Laplacian, column after column.
    pub(crate) friction: Floats,
    /// For each port.
    pub(crate) weights: Vec<Floats>,
}

impl Reduction {
    /// Nothing, if the grid is as cheap or no size is good enough.
    pub(crate) fn find(sheet: &Arc<Sheet>, ports: &[Port], rate: f64) -> Option<Self> {
        // A sample costs size² operations, and on the grid about ten a cell.
        let pays =
            |size: &usize| 2 * size * size < 10 * sheet.moving.len() && 4 * size < sheet.moving_cells();
        let largest = SIZES.into_iter().filter(pays).max().filter(|_| sheet.build.reducible)?;
        if ports.is_empty() || ports.iter().any(|port| port.place.movable) {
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
        if grid.size() * grid.band_width().pow(2) > MOST_WORK {
            return None;
        }
        let (shapes, projection, error) = choose_shapes(&grid, &tones(sheet, rate), largest)?;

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
            error,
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

/// They take turns among the file's values, the liveliest within reach, and the dullest.
fn tones(sheet: &Sheet, rate: f64) -> Vec<Tone> {
    let (nominal, least, most) = (sheet.build.nominal, sheet.build.least, sheet.build.most);
    let lively = SheetValues { loss: least.loss, high_loss: least.high_loss, ..most };
    let dull = SheetValues { loss: nominal.loss, high_loss: most.high_loss, ..least };
    let tone = |index: usize| {
        let hertz = 10.0 * (index as f64 / 6.0).exp2();
        let z = (Complex::new(LEAST_LOSS, TAU * hertz) / rate).exp();
        Tone::new(sheet.terms(&[nominal, lively, dull][index % 3]), z)
    };
    (0..TONES).map(tone).collect()
}

/// Returns orthonormal shapes, the grid's projection on them, and its error.
fn choose_shapes(grid: &System, tones: &[Tone], largest: usize) -> Option<(Vec<DVector<f64>>, System, f64)> {
    let truths = grid.answers(tones);
    let responses: Vec<Vec<_>> =
        truths.iter().map(|motions| motions.iter().map(|motion| grid.read(motion)).collect()).collect();
    let (mut shapes, mut projection) = (Vec::<DVector<f64>>::new(), System::default());
    // The places themselves come first, so that each has its true mass.
    let mut waiting: Vec<_> = grid.places.iter().map(|place| DVector::from_column_slice(place)).collect();
    while shapes.len() < largest {
        let mut shape = waiting.pop()?;
        // Twice, since the first pass can cancel most of the digits.
        for other in shapes.iter().chain(&shapes) {
            shape.axpy(-other.dot(&shape), other, 1.0);
        }
        shapes.push(shape.try_normalize(1e-100)?);
        projection.extend(grid, &shapes);
        if !waiting.is_empty() && !SIZES.contains(&shapes.len()) {
            continue;
        }
        let (error, tone, place) = worst_error(&projection, tones, &responses);
        if error <= TOLERANCE && SIZES.contains(&shapes.len()) {
            return Some((shapes, projection, error));
        }
        if waiting.is_empty() {
            let motion = DVector::from_column_slice(&truths[tone][place]);
            waiting = vec![motion.map(|value| value.im), motion.map(|value| value.re)];
        }
    }
    None
}

/// Returns it with its tone and the place that was driven.
fn worst_error(model: &System, tones: &[Tone], truths: &[Vec<Vec<Complex<f64>>>]) -> (f64, usize, usize) {
    let mut worst = (0.0, 0, 0);
    for (tone, (motions, truth)) in model.answers(tones).iter().zip(truths).enumerate() {
        for (driven, motion) in motions.iter().enumerate() {
            for (heard, response) in model.read(motion).into_iter().enumerate() {
                let floor = FLOOR * (truth[driven][driven] * truth[heard][heard]).norm().sqrt();
                let error = (response - truth[driven][heard]).norm() / truth[driven][heard].norm().max(floor);
                let error = if error.is_nan() { f64::INFINITY } else { error };
                if error > worst.0 {
                    worst = (error, tone, driven);
                }
            }
        }
    }
    worst
}
