//! Strings whose swing raises their tension, so that a hard note starts sharp and sinks.
//!
//! A swing lengthens a string by ½∫u′², which adds EA/L times that to its tension T. Over a period, ½∫u′² averages
//! half the string's energy over T, so the rise r, as a share of the tension at rest, obeys
//!
//! ```text
//! r·(1 + r) = E·A·energy / (2·L·T²)
//! ```
//!
//! The tension follows that mean, and leaves out the ripple at twice the pitch. So the modes keep their exact
//! poles, and a sample costs nothing more. The string keeps its energy through each change, and so cannot pump itself.

use std::f64::consts::PI;

use super::Simulation;
use crate::resonator::{StringBuild, StringValues, Values};

const SAMPLES_BETWEEN_CHANGES: usize = 128;
/// Seconds: the time constant of the mean.
const AVERAGING: f64 = 0.008;
/// A wire would snap long before. A bridge's margin of stability allows this much.
const MOST_RISE: f64 = 1.0;
/// A change of pitch, as a ratio, that is too small to make: a fiftieth of a cent.
const UNHEARD: f64 = 1.2e-5;

#[derive(Debug, Clone)]
pub struct Stretching {
    string: usize,
    build: StringBuild,
    /// As a multiple of what the string's modulus gives.
    amount: f64,
    rise: f64,
    /// The ratio by which its frequency is raised now.
    sharpening: f64,
    /// Samples since the rise was worked out.
    waited: usize,
}

impl Stretching {
    pub fn new(string: usize, build: StringBuild) -> Self {
        Self { string, build, amount: 0.0, rise: 0.0, sharpening: 1.0, waited: 0 }
    }

    fn rise_at(&self, values: &StringValues, energy: f64) -> f64 {
        let tension = self.build.mass_per_metre() * self.build.wave_speed(values).powi(2);
        let rigidity = self.amount * values.youngs_modulus * PI * self.build.radius.powi(2);
        let product = rigidity * energy.max(0.0) / (2.0 * values.length * tension * tension);
        (product / (0.5 + (0.25 + product).sqrt())).min(MOST_RISE)
    }
}

impl Simulation {
    /// For one of the layout's `stretching` strings: how far its swing raises its tension, as a multiple of what
    /// its modulus gives.
    pub fn set_stretching(&mut self, string: usize, amount: f64) {
        if let Some(stretching) = self.stretching.iter_mut().find(|stretching| stretching.string == string) {
            stretching.amount = amount;
        }
    }

    /// The ratio by which a resonator's swing raises its pitch just now.
    pub fn sharpening(&self, resonator: usize) -> f64 {
        let stretching = self.stretching.iter().find(|stretching| stretching.string == resonator);
        stretching.map_or(1.0, |stretching| stretching.sharpening)
    }

    /// Hands a resonator's values to its kernel, with the tension that its swing adds.
    pub(super) fn tune_kernel(&mut self, resonator: usize) {
        let entry = &self.resonators[resonator];
        let Some(mut values) = entry.values else { return };
        if let Values::String(string) = &mut values {
            string.frequency *= self.sharpening(resonator);
        }
        self.kernels[entry.kernel].control_mut().retune(entry.member, &values);
    }

    /// It comes first in a tick.
    pub(super) fn stretch(&mut self) {
        for index in 0..self.stretching.len() {
            let stretching = &mut self.stretching[index];
            stretching.waited += self.since_tick;
            let entry = &self.resonators[stretching.string];
            let Some(Values::String(values)) = &entry.values else { continue };
            if stretching.waited < SAMPLES_BETWEEN_CHANGES {
                continue;
            }
            let seconds = std::mem::take(&mut stretching.waited) as f64 / self.rate;
            let energy = self.kernels[entry.kernel].control().energy();
            stretching.rise +=
                (stretching.rise_at(values, energy) - stretching.rise) * seconds / (seconds + AVERAGING);
            let sharpening = (1.0 + stretching.rise).sqrt();
            if (sharpening - stretching.sharpening).abs() > UNHEARD {
                self.sharpen(index, sharpening, energy);
            }
        }
    }

    /// `energy` is the string's, which has a kernel to itself.
    fn sharpen(&mut self, index: usize, sharpening: f64, energy: f64) {
        self.note_change();
        self.stretching[index].sharpening = sharpening;
        let string = self.stretching[index].string;
        self.tune_kernel(string);
        let kernel = self.kernels[self.resonators[string].kernel].control_mut();
        // On a bridge, a nearly still string's energy is mostly the bridge's doing, and no guide to its motion.
        let kept = (energy / kernel.energy()).sqrt();
        if (0.5..2.0).contains(&kept) {
            kernel.scale(kept);
        }
        self.outdate(string);
    }

    pub(super) fn slacken(&mut self) {
        for index in 0..self.stretching.len() {
            let Stretching { string, build, amount, .. } = self.stretching[index];
            self.stretching[index] = Stretching { amount, ..Stretching::new(string, build) };
            self.tune_kernel(string);
            self.outdate(string);
        }
    }
}
