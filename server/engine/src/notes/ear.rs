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
/// A struck string's pitch stands still, so each measurement should find what the last one left. One that is
/// further than this many octaves from that is of other partials, and so many of those end the listening.
const SURPRISING: f64 = 0.02;
const MOST_SURPRISES: u32 = 2;
/// Within these seconds of the blow it then takes its corrections back. Later, that would be heard as a step.
const MASKED: f64 = 0.05;

#[derive(Debug, Clone, Copy, Default)]
pub struct Ear {
    /// In octaves, for the tension.
    pub correction: f64,
    /// Seconds since the tone broke.
    pub broken: Option<f64>,
    /// Metres: the fundamental that the bow should be drawing. At 0 the tone is not judged.
    pub expected: f64,
    /// The player has a finger of their own on the string, and whatever that does to the pitch is meant.
    pub is_overruled: bool,
    /// A concert stroke has not found its tone yet. The string drags behind a new bow, and would be heard as flat.
    pub is_unsettled: bool,
    untrue: f64,
    surprises: u32,
    /// Seconds that it has listened for.
    listened: f64,
    listeners: [Listener; 2],
}

/// For one string of a course.
#[derive(Debug, Clone, Copy, Default)]
struct Listener {
    tracker: Tracker,
    /// Octaves that it was off at the last measurement, if there had been no correction.
    uncorrected: Option<f64>,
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
        self.listened += elapsed;
        let strings = &context.course.strings;
        let rate = context.recipe.rate;
        let is_struck = context.technique.exciter.bow().is_none();
        for (listener, string) in self.listeners.iter_mut().zip(strings) {
            let Some(probe) = context.probe(string) else { continue };
            let heard = listener.tracker.hear(context.simulation.recording(probe), frequency / rate, rate);
            let Some((error, amplitude)) =
                heard.filter(|_| is_steady && !self.is_overruled && !self.is_unsettled)
            else {
                continue;
            };
            let uncorrected = error - self.correction;
            let before = listener.uncorrected.replace(uncorrected);
            if is_struck && before.is_some_and(|before| (uncorrected - before).abs() > SURPRISING) {
                self.surprises += 1;
            }
            if self.surprises < MOST_SURPRISES {
                self.correction -= CORRECTION_RATE * error / strings.len() as f64;
            } else if self.listened < MASKED {
                self.correction = context.course.struck_correction;
            }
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
