//! The left hand of a note: the way to its pitch, and what is done to the string to get there.

use super::context::Context;
use super::expression::Expression;
use super::note::{Progress, Step, hertz};
use super::recipe::Tuning;
use crate::parameters::Overlay;

/// Seconds from a ringing note's pitch to the next one's. A quicker change would click.
const RETUNE: f64 = 0.008;
/// A finger stops no nearer the bridge or the nut than these shares of the length. Tension does the rest.
const HIGHEST_STOP: f64 = 0.24;
const LOWEST_STOP: f64 = 0.97;
pub const HIGHEST_HARMONIC: f64 = 16.0;

/// What the left hand has made of its course.
#[derive(Clone, Copy)]
pub struct Stop {
    /// Hertz.
    pub frequency: f64,
    /// The share of the string that sounds it.
    pub span: f64,
    /// Seconds since the pitch arrived. It is negative on the way.
    pub since_arrival: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct LeftHand {
    /// The MIDI pitch that it has come to, and the one that it set out from.
    pitch: f64,
    from: f64,
    /// Seconds since it set out.
    under_way: f64,
    is_tied: bool,
    finger_pressure: f64,
}

impl LeftHand {
    /// Sets out for a new note. The way to a tied one takes `glide`.
    pub fn set_out(&mut self, is_tied: bool) {
        *self = Self { from: self.pitch, under_way: 0.0, is_tied, ..*self };
    }

    pub fn is_at(&self, pitch: f64) -> bool {
        self.pitch == pitch
    }

    pub fn pass_time(&mut self, seconds: f64) {
        self.under_way += seconds;
    }

    /// `correction` is the ear's, in octaves.
    pub fn tune(&mut self, context: &mut Context, progress: &Progress, correction: f64, step: Step) -> Stop {
        let since_arrival = self.travel(context, progress.note.pitch, step);
        let course = context.course;
        let bend = progress.expression[Expression::Bend];
        let open = course.open_now(context.parameters);
        let mut frequency = hertz(self.pitch + bend);
        // The share of the pitch that does not come from tension.
        let mut shortening = 1.0;
        let mut span = course.span;
        match context.recipe.tuning {
            Tuning::Tension => {}
            Tuning::Length => {
                for id in course.strings.iter().filter_map(|string| string.pitched.length) {
                    let length = context.own(id);
                    shortening =
                        context.parameters.definition(id).range.clamp(length * open / frequency) / length;
                    context.lay(id, Overlay::times(shortening));
                }
            }
            // A bend pulls the string, and leaves the finger where it is.
            Tuning::Finger => {
                let is_stopped = open / hertz(self.pitch) < LOWEST_STOP;
                if is_stopped {
                    shortening = (open / hertz(self.pitch)).max(HIGHEST_STOP);
                    span = shortening * course.span;
                }
                self.press(context, is_stopped.then_some(span), step);
            }
            Tuning::Harmonic => {
                let harmonic = (hertz(progress.note.pitch) / open).round().clamp(1.0, HIGHEST_HARMONIC);
                frequency = harmonic * open * (bend / 12.0).exp2();
                shortening = 1.0 / harmonic;
                span = course.span / harmonic;
                self.press(context, (harmonic > 1.0).then_some(span), step);
            }
        }
        let tightening = frequency / open * shortening * correction.exp2();
        context.lay_on_strings(|string| string.tension, Overlay::times(tightening));
        // A vibrato from an LFO is meant, so it is no error to correct.
        let frequency = frequency * context.parameters.modulation(course.strings[0].pitched.tension);
        Stop { frequency, span, since_arrival }
    }

    /// Returns the seconds since it arrived.
    fn travel(&mut self, context: &Context, to: f64, step: Step) -> f64 {
        let way = if self.is_tied { context.own(context.recipe.voice.glide).max(RETUNE) } else { RETUNE };
        if step.leaps {
            self.from = to;
        }
        self.pitch = self.from + (to - self.from) * (self.under_way / way).min(1.0);
        self.under_way - way
    }

    /// Puts the finger down at a share of the length, or lifts it.
    fn press(&mut self, context: &mut Context, place: Option<f64>, step: Step) {
        let Some(finger) = context.course.finger else { return };
        let most = if step.leaps { 1.0 } else { step.seconds / RETUNE };
        self.finger_pressure += (f64::from(place.is_some()) - self.finger_pressure).clamp(-most, most);
        context.lay(finger.ids.pressure, Overlay::instead(self.finger_pressure));
        if let Some(place) = place {
            context.lay(finger.ids.position, Overlay::instead(place));
        }
    }
}
