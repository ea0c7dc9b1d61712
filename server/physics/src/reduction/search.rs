//! Builds a projection of a given size, and holds it to the grid at tones that it was not built from.

use std::cell::{Cell, OnceCell};
use std::f64::consts::TAU;

use nalgebra::{Complex, DVector};

use super::system::{System, Tone};
use crate::resonator::{Sheet, SheetValues};

/// The largest errors accepted, as shares of a response: at the file's values, and at the live extremes.
const TOLERANCES: [f64; 2] = [0.01, 0.15];
/// Between two places, a response below this share of their own is held to that level instead.
const FLOOR: f64 = 0.03;
const CHECKS: usize = 60;
/// In 1/s. It keeps the response of a lossless sheet finite.
const LEAST_LOSS: f64 = 0.1;
/// Hertz.
const HIGHEST_TONE: f64 = 10_000.0;

struct Check {
    tone: Tone,
    is_extreme: bool,
    /// Most attempts fail early, so the grid is solved only on demand.
    truth: OnceCell<Vec<Vec<Complex<f64>>>>,
}

pub struct Search<'a> {
    sheet: &'a Sheet,
    grid: &'a System,
    rate: f64,
    /// Hertz, from just under the lowest mode to above the highest.
    band: [f64; 2],
    checks: Vec<Check>,
    /// Of all the systems that it has solved.
    pub work: Cell<u64>,
}

impl<'a> Search<'a> {
    pub fn new(sheet: &'a Sheet, grid: &'a System, rate: f64) -> Self {
        let mut search = Self { sheet, grid, rate, band: [0.0; 2], checks: Vec::new(), work: Cell::new(0) };
        let (nominal, least, most) = (sheet.build.nominal, sheet.build.least, sheet.build.most);
        let terms = sheet.terms(&nominal);
        let hertz = |stiffness: f64| (stiffness * (terms.tension + terms.bending)).sqrt() * rate / TAU;

        // The sag under an even load is close to the lowest mode.
        let loaded = System { entries: grid.entries.clone(), places: vec![vec![1.0; grid.size()]] };
        let sag =
            DVector::from_vec(loaded.answer(search.tone(&nominal, 0.0)).remove(0)).map(|value| value.re);
        let mut lowest = System::default();
        lowest.extend(grid, &[sag.normalize()]);
        let highest = hertz(if terms.bending > 0.0 { 64.0 } else { 8.0 });
        search.band = [0.7 * hertz(lowest.entries[0].stiffness), (1.2 * highest).min(HIGHEST_TONE)];

        let lively = SheetValues { loss: least.loss, high_loss: least.high_loss, ..most };
        let dull = SheetValues { high_loss: most.high_loss, loss: nominal.loss, ..least };
        let check = |index: usize| {
            // Golden steps cover the band and a margin evenly, and meet no tone of any attempt.
            let share = 1.2 * (0.5 + index as f64 * 0.618_033_988_749_895).fract() - 0.099;
            let tone =
                search.tone(&[nominal, lively, nominal, lively, dull][index % 5], search.across(share));
            Check { tone, is_extreme: ![0, 2].contains(&(index % 5)), truth: OnceCell::new() }
        };
        search.checks = (0..CHECKS).map(check).collect();
        search
    }

    /// Counts a system that is about to be solved.
    fn counted<'s>(&self, system: &'s System) -> &'s System {
        self.work.set(self.work.get() + system.work());
        system
    }

    fn across(&self, share: f64) -> f64 {
        self.band[0] * (self.band[1] / self.band[0]).powf(share)
    }

    fn tone(&self, values: &SheetValues, hertz: f64) -> Tone {
        Tone::new(self.sheet.terms(values), (Complex::new(LEAST_LOSS, TAU * hertz) / self.rate).exp())
    }

    /// Orthonormal shapes, the grid's projection on them, and its errors, if those are small enough.
    pub fn attempt(&self, size: usize) -> Option<(Vec<DVector<f64>>, System, [f64; 2])> {
        let tones = size.div_ceil(2 * self.grid.places.len());
        let motions = (0..tones)
            .map(|tone| self.tone(&self.sheet.build.nominal, self.across(tone as f64 / (tones - 1) as f64)))
            .flat_map(|tone| self.counted(self.grid).answer(tone))
            .map(DVector::from_vec)
            .flat_map(|motion| [motion.map(|value| value.re), motion.map(|value| value.im)]);
        // The places themselves come first, so that each has its true mass.
        let places = self.grid.places.iter().map(|place| DVector::from_column_slice(place));

        let (mut shapes, mut projection) = (Vec::<DVector<f64>>::new(), System::default());
        for mut shape in places.chain(motions).take(size) {
            // Twice, since the first pass can cancel most of the digits.
            for other in shapes.iter().chain(&shapes) {
                shape.axpy(-other.dot(&shape), other, 1.0);
            }
            shapes.push(shape.try_normalize(1e-100)?);
            projection.extend(self.grid, &shapes);
        }
        let errors = self.errors(&projection)?;
        Some((shapes, projection, errors))
    }

    fn errors(&self, projection: &System) -> Option<[f64; 2]> {
        let mut worst = [0.0_f64; 2];
        for check in &self.checks {
            let truth = check.truth.get_or_init(|| self.counted(self.grid).responses(check.tone));
            for (driven, responses) in self.counted(projection).responses(check.tone).iter().enumerate() {
                for (heard, response) in responses.iter().enumerate() {
                    let floor = FLOOR * (truth[driven][driven] * truth[heard][heard]).norm().sqrt();
                    let error =
                        (response - truth[driven][heard]).norm() / truth[driven][heard].norm().max(floor);
                    let kind = usize::from(check.is_extreme);
                    worst[kind] = worst[kind].max((error <= TOLERANCES[kind]).then_some(error)?);
                }
            }
        }
        Some(worst)
    }
}
