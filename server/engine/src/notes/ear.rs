//! Keeps a note in tune by listening to it, and notices when its tone has broken.

use super::context::Context;
use super::tracker::Tracker;

/// The share of a pitch error that one measurement corrects, and the most that they may add up to, in octaves.
const CORRECTION_RATE: f64 = 0.25;
const MOST_CORRECTION: f64 = 0.2;
/// A true tone is within this many octaves of the pitch, and has this share of its fundamental.
const NEAR: f64 = 0.015;
const PRESENT: f64 = 0.35;
/// A tone has broken when it has not been true for both these seconds and these periods.
const PATIENT_SECONDS: f64 = 0.08;
const PATIENT_PERIODS: f64 = 12.0;
/// The guide then holds the pitch, so each tick keeps only this share of the correction.
const CORRECTION_KEPT: f64 = 0.9;

#[derive(Debug, Clone, Copy, Default)]
pub struct Ear {
    /// In octaves, for the tension.
    pub correction: f64,
    /// Seconds since the tone broke.
    pub broken: Option<f64>,
    /// Metres: the fundamental that the bow should be drawing. At 0 the tone is not judged.
    pub expected: f64,
    untrue: f64,
    trackers: [Tracker; 2],
}

impl Ear {
    /// Hears the last tick. A pair is corrected by its mean error, so it still beats.
    pub fn hear(&mut self, context: &Context, frequency: f64, is_steady: bool, elapsed: f64) {
        if let Some(broken) = &mut self.broken {
            *broken += elapsed;
            self.correction *= CORRECTION_KEPT;
            return;
        }
        self.untrue = if self.expected > 0.0 && is_steady { self.untrue + elapsed } else { 0.0 };
        let strings = &context.course.strings;
        let rate = context.recipe.rate;
        for (tracker, string) in self.trackers.iter_mut().zip(strings) {
            let heard = tracker.hear(context.simulation.recording(string.probe), frequency / rate, rate);
            let Some((error, amplitude)) = heard.filter(|_| is_steady) else { continue };
            self.correction -= CORRECTION_RATE * error / strings.len() as f64;
            if error.abs() < NEAR && amplitude > PRESENT * self.expected {
                self.untrue = 0.0;
            }
        }
        self.correction = self.correction.clamp(-MOST_CORRECTION, MOST_CORRECTION);
        self.broken = (self.untrue > PATIENT_SECONDS.max(PATIENT_PERIODS / frequency)).then_some(0.0);
    }

    /// Keeps only the correction, which the next pitch is likely to need too.
    pub fn begin_again(&mut self) {
        *self = Self { correction: self.correction, ..Self::default() };
    }
}
