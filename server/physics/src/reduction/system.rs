//! A sheet's scheme as matrices, on its moving cells or on a few shapes, and its answer to a steady tone.

use nalgebra::{Complex, DVector};

use super::band::Band;
use crate::resonator::{Sheet, SheetTerms};

/// One place, on or above the diagonal, in the two symmetric matrices.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
    /// Of ΔΔ for a plate, and of −Δ for a membrane.
    pub stiffness: f64,
    /// Of −Δ.
    pub friction: f64,
}

/// What the identity, stiffness and friction matrices are multiplied by, at one frequency.
#[derive(Clone, Copy)]
pub struct Tone {
    inertia: Complex<f64>,
    stiffness: f64,
    friction: Complex<f64>,
}

impl Tone {
    /// The scheme's own z-transform, so the time step adds no error.
    pub fn new(terms: SheetTerms, z: Complex<f64>) -> Self {
        let back = 1.0 - z.inv();
        Self {
            inertia: (1.0 + terms.loss) * (z - 1.0) - (1.0 - terms.loss) * back,
            stiffness: terms.tension + terms.bending,
            friction: terms.high_loss * back,
        }
    }
}

#[derive(Default)]
pub struct System {
    pub entries: Vec<Entry>,
    /// The weights of each place that is touched or heard.
    pub places: Vec<Vec<f64>>,
}

impl System {
    /// `cells` are the moving ones, in the order of the unknowns.
    pub fn of_grid(sheet: &Sheet, cells: &[usize], places: Vec<Vec<f64>>) -> Self {
        let mut unknowns = vec![None; sheet.mask.len()];
        cells.iter().enumerate().for_each(|(unknown, &cell)| unknowns[cell] = Some(unknown));
        let mut entries = Vec::new();
        for (row, &cell) in cells.iter().enumerate() {
            let around = |cell| [cell, cell - 1, cell + 1, cell - sheet.columns, cell + sheet.columns];
            let mut near: Vec<usize> = around(cell).into_iter().flat_map(around).collect();
            near.sort_unstable();
            near.dedup();
            let unit = |other| f64::from(other == cell);
            for other in near {
                let Some(column) = unknowns[other].filter(|&column| column >= row) else { continue };
                let friction = -sheet.laplacian(unit, other);
                let bending = sheet.laplacian(|at| sheet.curvature(unit, at), other);
                let stiffness = if sheet.build.most.bending > 0.0 { bending } else { friction };
                entries.extend((stiffness != 0.0).then_some(Entry { row, column, stiffness, friction }));
            }
        }
        Self { entries, places }
    }

    pub fn size(&self) -> usize {
        self.places[0].len()
    }

    pub fn band_width(&self) -> usize {
        self.entries.iter().map(|entry| entry.column - entry.row + 1).max().unwrap_or(1)
    }

    /// About what [`Self::answer`] takes: the elimination, and then a slower pass for each place.
    pub fn work(&self) -> u64 {
        let width = self.band_width() as u64;
        self.size() as u64 * width * (width + 32 * (1 + self.places.len() as u64))
    }

    /// The motion that a force at each place causes.
    pub fn answer(&self, tone: Tone) -> Vec<Vec<Complex<f64>>> {
        let entries = self.entries.iter().map(|&Entry { row, column, stiffness, friction }| {
            let diagonal = tone.inertia * f64::from(row == column);
            (row, column, diagonal + tone.stiffness * stiffness + tone.friction * friction)
        });
        let band = Band::factor(self.size(), self.band_width(), entries);
        self.places.iter().map(|place| band.solve(place)).collect()
    }

    /// How each place moves under a force at each.
    pub fn responses(&self, tone: Tone) -> Vec<Vec<Complex<f64>>> {
        self.answer(tone).iter().map(|motion| self.read(motion)).collect()
    }

    fn read(&self, motion: &[Complex<f64>]) -> Vec<Complex<f64>> {
        let at = |place: &Vec<f64>| place.iter().zip(motion).map(|(weight, value)| weight * value).sum();
        self.places.iter().map(at).collect()
    }

    /// Adds the last of `shapes` to this projection of `whole` on the others.
    pub fn extend(&mut self, whole: &System, shapes: &[DVector<f64>]) {
        let (column, shape) = (shapes.len() - 1, &shapes[shapes.len() - 1]);
        let (mut stiffness, mut friction) = (DVector::zeros(shape.len()), DVector::zeros(shape.len()));
        for entry in &whole.entries {
            let mirrored = (entry.row != entry.column).then_some((entry.column, entry.row));
            for (to, from) in [(entry.row, entry.column)].into_iter().chain(mirrored) {
                stiffness[to] += entry.stiffness * shape[from];
                friction[to] += entry.friction * shape[from];
            }
        }
        self.entries.extend(shapes.iter().enumerate().map(|(row, other)| Entry {
            row,
            column,
            stiffness: other.dot(&stiffness),
            friction: other.dot(&friction),
        }));
        self.places.resize(whole.places.len(), Vec::new());
        for (own, place) in self.places.iter_mut().zip(&whole.places) {
            own.push(place.iter().zip(shape).map(|(weight, value)| weight * value).sum());
        }
    }
}
