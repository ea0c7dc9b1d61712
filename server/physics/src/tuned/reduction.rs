//! Finds a few shapes that can stand in for a sheet's whole grid, as far as its fixed ports can tell.
//!
//! The grid is struck at each port, at the file's values and at both extremes of damping within the live
//! ranges. The principal components of its motion become the shapes, and the scheme is projected on them.
//! A projection keeps the mass, stiffness and loss matrices symmetric and within their bounds, so the result
//! is passive and stable wherever the grid is, and the live values still only scale those matrices. The
//! smallest projection whose responses match the grid's is taken.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use multiversion::multiversion;
use nalgebra::{Complex, DMatrix};

use super::{Grid, LANES, Reduced, Vector};
use crate::body::{Body, Bus, Port, Role};
use crate::resonator::{ResonatorValues, Scheme, Sheet, SheetValues};

/// The largest error accepted in any response, as a share of that response.
const TOLERANCE: f64 = 0.03;
/// Between two places, responses below this share of their peak are held to that level instead.
const FLOOR: f64 = 0.03;
const SIZES: [usize; 7] = [8, 16, 24, 32, 40, 48, 64];
const MOST_PLACES: usize = 3;
const STRIKE_SECONDS: f64 = 0.25;
const SNAPSHOTS: usize = 180;
/// Responses are compared at every third of an octave from 20 Hz to 8 kHz.
const BANDS: usize = 27;

#[derive(Debug)]
pub struct Reduction {
    pub(super) sheet: Arc<Sheet>,
    /// How many shapes stand in for the grid.
    pub size: usize,
    /// The largest error found in any response, as a share of that response.
    pub error: f64,
    /// Orthonormal columns, on which stiffness is diagonal.
    shapes: DMatrix<f32>,
    pub(super) stiffness: Vec<f32>,
    /// Minus the Laplacian, column after column.
    pub(super) friction: Vec<Vector>,
    /// For each port.
    pub(super) weights: Vec<Vec<f32>>,
}

/// For each corner, struck place, place and band.
type Responses = Vec<Vec<Complex<f64>>>;

impl Reduction {
    /// Nothing, if the grid is as cheap or no size is good enough.
    pub fn find(sheet: &Arc<Sheet>, ports: &[Port], rate: f64) -> Option<Self> {
        let mut probes: Vec<Port> = Vec::new();
        for port in ports {
            if probes.iter().all(|probe| probe.place.spot != port.place.spot) {
                probes.push(Port { role: Role::Driven, ..*port });
            }
        }
        // A step costs about size² operations, and on the grid about ten a cell.
        let sizes = SIZES.into_iter().filter(|size| 2 * size * size < 10 * sheet.moving.len());
        let largest = sizes.clone().max().filter(|&size| 4 * size < sheet.moving_cells())?;
        if probes.is_empty() || probes.len() > MOST_PLACES || ports.iter().any(|port| port.place.movable) {
            return None;
        }

        let mut bus = Bus::default();
        let grid = Grid::new(Scheme::of_sheet(sheet), &mut probes, &mut bus);
        let places: Vec<Vec<f32>> =
            grid.ports.iter().map(|port| spread(sheet, port.first, port.weights())).collect();
        let mut snapshots = Vec::new();
        let truth = strike(Body::Grid(grid), bus, sheet, rate, &mut snapshots);
        let components = principal_components(&places, &snapshots, largest)?;

        sizes.filter(|&size| size <= components.ncols()).find_map(|size| {
            let candidate = Arc::new(Self::project(sheet, components.columns(0, size).into(), &probes));
            let mut bus = Bus::default();
            let body = Body::Reduced(Reduced::new(candidate.clone(), &mut probes, &mut bus));
            let error = worst_error(&truth, &strike(body, bus, sheet, rate, &mut Vec::new()), probes.len());
            let candidate = Arc::into_inner(candidate).filter(|_| error <= TOLERANCE)?;
            Some(Self { error, weights: weights_at(sheet, &candidate.shapes, ports), ..candidate })
        })
    }

    fn project(sheet: &Arc<Sheet>, shapes: DMatrix<f64>, ports: &[Port]) -> Self {
        let curvatures = DMatrix::from_fn(shapes.nrows(), shapes.ncols(), |cell, shape| {
            if sheet.bent.contains(&cell) { sheet.curvature(|cell| shapes[(cell, shape)], cell) } else { 0.0 }
        });
        let friction = -(shapes.transpose() * &curvatures);
        let is_membrane = sheet.build.most.bending == 0.0;
        let stiffness = if is_membrane { friction.clone() } else { curvatures.transpose() * &curvatures };
        let modes = stiffness.symmetric_eigen();
        let friction = (modes.eigenvectors.transpose() * friction * &modes.eigenvectors).cast::<f32>();
        let shapes = (shapes * modes.eigenvectors).cast::<f32>();
        Self {
            sheet: sheet.clone(),
            size: shapes.ncols(),
            error: 0.0,
            stiffness: modes.eigenvalues.iter().map(|&value| value as f32).collect(),
            friction: friction.as_slice().as_chunks::<LANES>().0.iter().map(|&lanes| Vector(lanes)).collect(),
            weights: weights_at(sheet, &shapes, ports),
            shapes,
        }
    }

    /// The whole grid's state, from coordinates.
    pub(super) fn expand(&self, coordinates: &[f32]) -> Vec<f32> {
        let coordinates =
            DMatrix::from_fn(self.size, 1, |index, _| coordinates.get(index).copied().unwrap_or(0.0));
        (&self.shapes * coordinates).data.into()
    }
}

fn spread(sheet: &Sheet, first: usize, weights: &[f32]) -> Vec<f32> {
    let mut field = vec![0.0; sheet.mask.len()];
    field[first..][..weights.len()].copy_from_slice(weights);
    field
}

fn weights_at(sheet: &Arc<Sheet>, shapes: &DMatrix<f32>, ports: &[Port]) -> Vec<Vec<f32>> {
    let at_port = |port| {
        let footprint = crate::resonator::Footprint::<f32>::new(&Scheme::of_sheet(sheet), port);
        shapes.as_slice().chunks(shapes.nrows()).map(|shape| footprint.read(shape) as f32).collect()
    };
    ports.iter().map(at_port).collect()
}

/// The file's values, and those within reach that damp least and most.
fn corners(sheet: &Sheet) -> [SheetValues; 3] {
    let (least, most) = (sheet.build.least, sheet.build.most);
    let lively = SheetValues { loss: least.loss, high_loss: least.high_loss, ..most };
    [
        sheet.build.nominal,
        lively,
        SheetValues { high_loss: most.high_loss, loss: sheet.build.nominal.loss, ..least },
    ]
}

/// Strikes each of a body's ports at each corner. A grid's states go to `snapshots`, at times that are
/// further apart as the high modes die.
fn strike(
    mut body: Body,
    mut bus: Bus,
    sheet: &Sheet,
    rate: f64,
    snapshots: &mut Vec<Vec<f32>>,
) -> Responses {
    let (samples, places) = ((STRIKE_SECONDS * rate) as usize, bus.force.len());
    let spacing = (samples as f64).powf((3 * places) as f64 / SNAPSHOTS as f64);
    let mut responses = Vec::new();
    for (corner, struck) in
        corners(sheet).into_iter().flat_map(|corner| (0..places).map(move |at| (corner, at)))
    {
        body.control_mut().scale(0.0);
        body.control_mut().retune(0, &ResonatorValues::Sheet(corner));
        let compliances: Vec<f64> =
            (0..places).map(|place| body.control().compliance(place, struck)).collect();
        // A unit step keeps single precision far from its smallest numbers.
        let force = 1.0 / compliances[struck];
        let mut steps: Vec<Vec<f32>> =
            compliances.iter().map(|compliance| vec![(compliance * force) as f32]).collect();
        bus.force[struck] = force;
        let mut until = 1.0;
        while steps[0].len() < samples {
            let count = (until as usize).saturating_sub(steps[0].len()).max(1).min(samples - steps[0].len());
            ring(&mut body, &mut bus, count, &mut steps);
            until *= spacing;
            if let Body::Grid(grid) = &body {
                snapshots.push(if snapshots.len() % 2 == 0 { grid.step.clone() } else { grid.ahead.clone() });
            }
        }
        responses.extend(steps.iter().map(|steps| spectrum(steps, rate)));
    }
    responses
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn ring(body: &mut Body, bus: &mut Bus, samples: usize, steps: &mut [Vec<f32>]) {
    for _ in 0..samples {
        match body {
            Body::Grid(grid) => grid.advance::<false>(bus),
            Body::Reduced(reduced) => reduced.advance::<false>(bus),
            _ => {}
        }
        bus.force.fill(0.0);
        steps.iter_mut().zip(&bus.free).for_each(|(steps, &free)| steps.push(free as f32));
    }
}

/// Goertzel's recurrence for every band at once, under a window that falls to 0.
#[multiversion(targets("x86_64+avx2+fma"))]
fn spectrum(signal: &[f32], rate: f64) -> Vec<Complex<f64>> {
    let angles: [f64; BANDS] = std::array::from_fn(|band| TAU * 20.0 * (band as f64 / 3.0).exp2() / rate);
    let factors = angles.map(|angle| 2.0 * angle.cos());
    let (mut last, mut before) = ([0.0; BANDS], [0.0; BANDS]);
    for (index, &value) in signal.iter().enumerate() {
        let value = f64::from(value) * (0.5 + 0.5 * (PI * index as f64 / signal.len() as f64).cos());
        for band in 0..BANDS {
            (last[band], before[band]) = (value + factors[band] * last[band] - before[band], last[band]);
        }
    }
    let of_band = |band: usize| last[band] - Complex::from_polar(before[band], -angles[band]);
    (0..BANDS).map(of_band).collect()
}

fn worst_error(truth: &Responses, model: &Responses, places: usize) -> f64 {
    let mut worst: f64 = 0.0;
    for (index, (truth, model)) in truth.iter().zip(model).enumerate() {
        let peak = truth.iter().map(|value| value.norm()).fold(1e-30, f64::max);
        let floor = if index / places % places == index % places { 0.0 } else { FLOOR * peak };
        for (truth, model) in truth.iter().zip(model) {
            let error = (truth - model).norm() / truth.norm().max(floor);
            worst = if error.is_nan() { f64::INFINITY } else { worst.max(error) };
        }
    }
    worst
}

/// Orthonormal columns: the places themselves, so that each has its true mass, and then the strongest
/// components of the rest of the snapshots.
fn principal_components(places: &[Vec<f32>], snapshots: &[Vec<f32>], count: usize) -> Option<DMatrix<f64>> {
    let unit_columns = |fields: &[Vec<f32>]| {
        let mut matrix =
            DMatrix::from_fn(fields[0].len(), fields.len(), |cell, field| f64::from(fields[field][cell]));
        matrix.column_iter_mut().for_each(|mut column| _ = column.try_normalize_mut(1e-30));
        matrix
    };
    let places = orthonormal(unit_columns(places))?;
    let snapshots = unit_columns(snapshots);
    let rest = &snapshots - &places * (places.transpose() * &snapshots);
    let components = (rest.transpose() * &rest).symmetric_eigen();
    let mut order: Vec<usize> =
        (0..rest.ncols()).filter(|&index| components.eigenvalues[index] > 1e-10).collect();
    order.sort_by(|&a, &b| components.eigenvalues[b].total_cmp(&components.eigenvalues[a]));
    order.truncate(count - places.ncols());
    let mut columns =
        (rest * components.eigenvectors.select_columns(&order)).insert_columns(0, places.ncols(), 0.0);
    columns.columns_mut(0, places.ncols()).copy_from(&places);
    orthonormal(columns)
}

/// Gram and Schmidt's process, which keeps the order and leaves cells outside the outline at exactly 0.
fn orthonormal(mut columns: DMatrix<f64>) -> Option<DMatrix<f64>> {
    for index in 0..columns.ncols() {
        let (done, mut column) = columns.columns_range_pair_mut(..index, index);
        let shared = done.tr_mul(&column);
        column.gemv(-1.0, &done, &shared, 1.0);
        column.try_normalize_mut(1e-9)?;
    }
    Some(columns)
}
