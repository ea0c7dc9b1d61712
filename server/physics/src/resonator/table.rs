//! Any linear object, as a table of modes: Mⱼ(q̈ⱼ + 2σⱼq̇ⱼ + ωⱼ²qⱼ) = Σ φⱼ·f, over the points that are pushed.
//!
//! Each mode is stepped as a string's are, with exact poles, so by itself it is stable for any values.
//!
//! A string can rest on a point, whose displacement is y = Σ φⱼ·qⱼ. The two then exchange displacement and
//! force once a sample, with no joint solve. The scheme conserves an energy, and is stable while that cannot
//! be negative, which holds if
//!
//! ```text
//! Σ over the strings of  load × Σⱼ φⱼ² / (Mⱼ·(1 − dragⱼ/2 − springⱼ/4))  <  1
//! ```
//!
//! where `load` is the mass that [`StringBuild::end_load`](super::StringBuild::end_load) gives.

use std::f64::consts::{LN_10, TAU};
use std::sync::Arc;

use super::bar::{BarEnds, BarMode};
use super::mode::{fade, spring_and_drag, top_angle};
use crate::place::Spot;
use crate::real::Real;
use crate::vector::{LANES, vectorised};

/// The share of the stability limit that strings may use. Near the limit itself, a mode would ring at half
/// the sample rate.
const SAFE_SHARE: f64 = 0.5;
/// Modes whose frequencies are within this share of each other are heard as one that beats.
const UNISON: f64 = 0.03;

/// Where a table can be touched.
#[derive(Debug, Clone)]
enum Shapes {
    /// For each point, each mode's shape there.
    AtPoints(Vec<Vec<f64>>),
    AlongBar(Vec<BarMode>),
}

impl Shapes {
    fn at(&self, spot: Spot, mode: usize) -> f64 {
        match self {
            Self::AtPoints(points) => points[spot.at[0] as usize][mode],
            Self::AlongBar(modes) => modes[mode].shape_at(spot),
        }
    }
}

#[derive(Debug, Clone)]
pub struct ModeTable {
    frequencies: Vec<f64>,
    /// σ, in 1/s.
    decay_rates: Vec<f64>,
    masses: Vec<f64>,
    coupled: usize,
    shapes: Shapes,
}

/// What can change while a table of modes sounds. The default leaves the table as it is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ModesValues {
    /// Multiplies every frequency.
    pub frequency: f64,
    /// Multiplies every decay rate.
    pub damping: f64,
    /// Is then added to every decay rate, in 1/s.
    pub loss: f64,
    /// Hertz. Pickups hear the modes above it less, by 12 dB an octave.
    pub cutoff: f64,
}

impl Default for ModesValues {
    fn default() -> Self {
        Self { frequency: 1.0, damping: 1.0, loss: 0.0, cutoff: f64::INFINITY }
    }
}

impl ModeTable {
    /// Takes each mode's frequency, its seconds to fall by 60 dB, and its kilograms where its shape is 1.
    /// The first `coupled` modes act back on what pushes them. The rest are only heard.
    ///
    /// # Panics
    /// If the lists differ in length.
    pub fn new(frequencies: &[f64], decays: &[f64], masses: &[f64], coupled: usize) -> Self {
        assert!(decays.len() == frequencies.len() && masses.len() == frequencies.len());
        Self {
            frequencies: frequencies.to_vec(),
            decay_rates: decays.iter().map(|seconds| 3.0 * LN_10 / seconds).collect(),
            masses: masses.to_vec(),
            coupled: coupled.min(frequencies.len()),
            shapes: Shapes::AtPoints(Vec::new()),
        }
    }

    /// The lowest `count` modes of a bar of these metres and kilograms, which can be touched anywhere along it. Its
    /// values' `frequency` is that of the lowest, and their `damping` is in m²/s, times each wavenumber squared.
    pub fn of_bar(ends: BarEnds, count: usize, length: f64, mass: f64) -> Self {
        let modes: Vec<BarMode> = (0..count).map(|mode| BarMode::new(ends, mode)).collect();
        Self {
            frequencies: modes.iter().map(|mode| (mode.root / modes[0].root).powi(2)).collect(),
            decay_rates: modes.iter().map(|mode| (mode.root / length).powi(2)).collect(),
            masses: vec![mass; count],
            coupled: count,
            shapes: Shapes::AlongBar(modes),
        }
    }

    /// Takes each mode's shape at a point, and returns the spot by which a place names that point.
    ///
    /// # Panics
    /// On a bar, or unless there is one shape for each mode.
    pub fn add_point(&mut self, shapes: &[f64]) -> Spot {
        assert_eq!(shapes.len(), self.frequencies.len());
        let Shapes::AtPoints(points) = &mut self.shapes else { panic!("a bar has no points") };
        points.push(shapes.to_vec());
        Spot { at: [(points.len() - 1) as f64, 0.0], width: 0.0 }
    }

    pub(crate) fn mode_count(&self) -> usize {
        self.frequencies.len()
    }

    /// A bar has none.
    pub(crate) fn point_count(&self) -> usize {
        if let Shapes::AtPoints(points) = &self.shapes { points.len() } else { 0 }
    }

    /// Whether a push at a point moves it, which needs a coupled mode with a shape there.
    pub fn yields_at(&self, spot: Spot) -> bool {
        (0..self.coupled).any(|mode| self.shapes.at(spot, mode) != 0.0)
    }

    /// For a table of ratios: the kilograms that a push at a spot meets in the mode nearest to 1, together with any
    /// in unison with it. It is infinite at their node.
    pub fn mass_of_pitch(&self, spot: Spot) -> f64 {
        let remoteness = |ratio: &f64| ratio.ln().abs();
        let ratios = self.frequencies.iter().copied();
        let nearest = ratios.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b))).unwrap_or(1.0);
        let in_unison =
            (0..self.masses.len()).filter(|&mode| (self.frequencies[mode] / nearest - 1.0).abs() < UNISON);
        1.0 / in_unison.map(|mode| self.shapes.at(spot, mode).powi(2) / self.masses[mode]).sum::<f64>()
    }
}

/// The table in a path's numbers, padded to whole vectors with modes that nothing moves.
#[derive(Debug)]
pub struct Columns<T: Real> {
    frequency: T::Aligned,
    decay_rate: T::Aligned,
    /// One over the mass.
    pub lightness: T::Aligned,
    shapes: Shapes,
}

/// The coefficients of a table's modes at its present values.
#[derive(Debug, Clone)]
pub struct TableModes<T: Real> {
    pub columns: Arc<Columns<T>>,
    pub period: f64,
    pub count: usize,
    pub coupled: usize,
    pub values: ModesValues,
    pub spring: T::Aligned,
    pub drag: T::Aligned,
    /// From 1 in the band to 0 at its top.
    pub fade: T::Aligned,
}

impl<T: Real> TableModes<T> {
    pub fn new(table: &ModeTable, rate: f64) -> Self {
        let count = table.frequencies.len();
        let padded = |values: &[f64]| -> T::Aligned {
            (0..count.next_multiple_of(LANES)).map(|mode| T::of(*values.get(mode).unwrap_or(&0.0))).collect()
        };
        let lightness: Vec<f64> = table.masses.iter().map(|mass| 1.0 / mass).collect();
        let columns = Columns {
            frequency: padded(&table.frequencies),
            decay_rate: padded(&table.decay_rates),
            lightness: padded(&lightness),
            shapes: table.shapes.clone(),
        };
        let mut modes = Self {
            columns: Arc::new(columns),
            period: 1.0 / rate,
            count,
            coupled: table.coupled,
            values: ModesValues::default(),
            spring: padded(&[]),
            drag: padded(&[]),
            fade: padded(&[]),
        };
        modes.retune(&ModesValues::default());
        modes
    }

    /// A value for each mode, and for the padding.
    pub fn zeros(&self) -> T::Aligned {
        T::zeros(self.spring.len())
    }

    /// Whether a hand can move along it.
    pub fn is_bar(&self) -> bool {
        matches!(self.columns.shapes, Shapes::AlongBar(_))
    }

    /// Each mode's shape at a spot.
    pub fn shapes_at(&self, spot: Spot) -> T::Aligned {
        let mut shapes = self.zeros();
        self.find_shapes(spot, &mut shapes);
        shapes
    }

    /// The same, without allocating.
    pub fn find_shapes(&self, spot: Spot, out: &mut [T]) {
        for (mode, shape) in out[..self.count].iter_mut().enumerate() {
            *shape = T::of(self.columns.shapes.at(spot, mode));
        }
    }

    pub fn retune(&mut self, values: &ModesValues) {
        self.values = *values;
        vectorised!(=> self.place_poles());
    }

    #[inline(always)]
    fn place_poles(&mut self) {
        let count = self.spring.len();
        let (frequency, decay_rate) = (&self.columns.frequency[..count], &self.columns.decay_rate[..count]);
        let (spring, drag, fades) =
            (&mut self.spring[..count], &mut self.drag[..count], &mut self.fade[..count]);
        let top = top_angle(self.period);
        let angle_per_unit = T::of(TAU * self.values.frequency * self.period);
        let damping = T::of(self.values.damping * self.period);
        let loss = T::of(self.values.loss * self.period);
        for mode in 0..count {
            let angle = (angle_per_unit * frequency[mode]).lesser(T::of(top));
            (spring[mode], drag[mode]) = spring_and_drag(angle, damping * decay_rate[mode] + loss);
            fades[mode] = fade(angle, top);
        }
    }

    /// How much of each mode a pickup hears, where they have these shapes.
    pub fn audibility(&self, shapes: &[T], out: &mut [T]) {
        let per_unit = T::of(self.values.frequency / self.values.cutoff);
        let modes = self.columns.frequency.iter().zip(shapes).zip(&*self.fade);
        for (weight, ((&frequency, &shape), &fade)) in out.iter_mut().zip(modes) {
            let square = (per_unit * frequency) * (per_unit * frequency);
            *weight = shape * fade / (T::one() + square * square).sqrt();
        }
    }

    /// The share of what the modes can safely bear that `load` kilograms take, where they have these shapes.
    pub fn burden(&self, shapes: &[T], load: f64) -> f64 {
        let of_mode = |mode: usize| {
            let weight = (shapes[mode] * self.fade[mode]).wide();
            let headroom = 1.0 - 0.5 * self.drag[mode].wide() - 0.25 * self.spring[mode].wide();
            weight * weight * self.columns.lightness[mode].wide() / headroom
        };
        load * (0..self.coupled).map(of_mode).sum::<f64>() / SAFE_SHARE
    }
}
