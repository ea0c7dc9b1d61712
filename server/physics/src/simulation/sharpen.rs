//! Keeps the tension of each stretching string up with its swing.

use super::Simulation;
use super::stretching::Stretching;
use crate::resonator::Values;

const SAMPLES_BETWEEN_CHANGES: usize = 128;
/// Seconds: the time constant of the mean.
const AVERAGING: f64 = 0.008;
/// A change of pitch, as a ratio, that is too small to make: a fiftieth of a cent.
const UNHEARD: f64 = 1.2e-5;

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
            stretching.waited += self.bus.time;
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
