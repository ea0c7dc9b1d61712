//! The left hand of a note: the way to its pitch, and what is done to the string to get there.

use super::articulation::Articulation;
use super::context::Context;
use super::curves::smooth;
use super::expression::Expression;
use super::midi;
use super::note::{Note, Progress, Step, hertz, pitch_of};
use super::recipe::{Recipe, Tuning};
use super::vibrato::Vibrato;
use crate::parameters::{Overlay, Parameters};

/// Seconds from a ringing note's pitch to the next one's. A quicker change would click.
const RETUNE: f64 = 0.008;
/// Seconds. With a longer `glide`, one finger slides to the next note, and no other takes over.
pub const SLIDING: f64 = 0.06;
/// A finger stops no nearer the bridge or the nut than these shares of the length. Tension does the rest.
const HIGHEST_STOP: f64 = 0.24;
const LOWEST_STOP: f64 = 0.97;
pub const HIGHEST_HARMONIC: f64 = 16.0;
/// Semitones. Within this of a string's own pitch, a note is that string's, open.
pub const OPEN: f64 = 0.05;
/// Players touch a stopped string a fourth above the stop, which gives its fourth harmonic. Higher ones
/// hardly speak.
const HIGHEST_FLAGEOLET: f64 = 4.0;

/// Whether a slur is a portamento.
pub fn slides(recipe: &Recipe, parameters: &Parameters) -> bool {
    parameters.target(recipe.voice.glide) > SLIDING
}

/// Changes the length by as much of a `tightening` as the tension has no room for, and returns that factor.
fn stretch(context: &mut Context, tightening: f64) -> f64 {
    let tension = context.course.strings[0].pitched.tension;
    let wanted = context.own(tension) * tightening;
    let lengthening = context.parameters.definition(tension).range.clamp(wanted) / wanted;
    for id in context.course.strings.iter().filter_map(|string| string.pitched.length) {
        context.lay(id, Overlay::times(lengthening));
    }
    lengthening
}

/// What the left hand has made of its course.
#[derive(Clone, Copy)]
pub struct Stop {
    /// Hertz.
    pub frequency: f64,
    /// The share of the string that sounds it.
    pub span: f64,
    /// Seconds since the pitch arrived. It is negative on the way.
    pub since_arrival: f64,
    /// Seconds since it left the last note of the same stroke, if there was one.
    pub since_slur: Option<f64>,
    /// A finger is on the string itself, and not only its length or tension changed.
    pub is_fingered: bool,
    /// The nut holds it, and no finger.
    pub is_open: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct LeftHand {
    /// The MIDI pitch that it has come to, and the one that it set out from.
    pitch: f64,
    from: f64,
    /// Seconds since it set out. It is negative while a late player has yet to.
    under_way: f64,
    /// The seconds that the way took, once it has arrived. A longer `glide` must not send it back.
    took: Option<f64>,
    is_tied: bool,
    /// It comes from another string's pitch, so it has a way to go even on a string at rest.
    slides_in: bool,
    finger_pressure: f64,
    vibrato: Vibrato,
}

impl LeftHand {
    /// Sets out for a new note, `lateness` seconds from now. The way to a tied one takes `glide`.
    pub fn set_out(&mut self, is_tied: bool, lateness: f64) {
        *self =
            Self { from: self.pitch, under_way: -lateness, took: None, is_tied, slides_in: false, ..*self };
    }

    pub fn slide_from(&mut self, pitch: f64) {
        *self =
            Self { pitch, from: pitch, under_way: 0.0, took: None, is_tied: true, slides_in: true, ..*self };
    }

    pub fn is_tied(&self) -> bool {
        self.is_tied
    }

    pub fn is_at(&self, pitch: f64) -> bool {
        self.pitch == pitch
    }

    /// `correction` is the ear's, in octaves.
    pub fn tune(&mut self, context: &mut Context, progress: &Progress, correction: f64, step: Step) -> Stop {
        let since_arrival = self.travel(context, &progress.note, step);
        let course = context.course;
        let open = course.open_now(context.parameters);
        let overtone = progress.note.overtone.unwrap_or(1.0);
        let pitch = self.pitch + 12.0 * overtone.log2();
        let bend = progress.expression[Expression::Bend];
        let harmonic = self.harmonic_touched(context, progress, open);

        let stopped = hertz(pitch + bend) / harmonic;
        let is_open = context.has_concert_strings() && (pitch_of(stopped) - pitch_of(open)).abs() < OPEN;
        let rocking = self.vibrato.advance(progress, (!is_open).then_some(since_arrival), step);
        // No finger stops a bar, so none can miss its place. But no two are tuned alike.
        let miss = if course.has_one_mode() { progress.habits.pitch } else { progress.whims.pitch };
        let pull = context.recipe.keys.pull;
        // Behind a fret the length stays as it is, and the finger draws the string aside.
        let pulled = if pull > 0.0 { bend.clamp(0.0, pull) + rocking + miss } else { 0.0 };
        let bend = bend + rocking + miss;
        let mut frequency = hertz(pitch + bend);
        // The open pitch over that which the string would have at its own tension.
        let mut shortening = 1.0 / harmonic;
        let mut span = course.span / harmonic;
        let mut touch = (harmonic > 1.0).then_some(span);
        match context.recipe.tuning {
            Tuning::Tension => {}
            Tuning::Length => {
                for id in course.strings.iter().filter_map(|string| string.pitched.length) {
                    let length = context.own(id);
                    let range = context.parameters.definition(id).range;
                    let share = range.clamp(length * open * harmonic / hertz(pitch + bend - pulled)) / length;
                    context.lay(id, Overlay::times(share));
                    shortening = share / harmonic;
                }
            }
            // A bend pulls the string, and leaves the finger where it is.
            Tuning::Finger => {
                if open / hertz(pitch) < LOWEST_STOP {
                    shortening = (open / hertz(pitch)).max(HIGHEST_STOP);
                    span = shortening * course.span;
                    touch = Some(span);
                }
            }
            Tuning::Harmonic => {
                let nearest =
                    (hertz(progress.note.pitch) * overtone / open).round().clamp(1.0, HIGHEST_HARMONIC);
                frequency = nearest * open * (bend / 12.0).exp2();
                shortening = 1.0 / nearest;
                span = course.span / nearest;
                touch = (nearest > 1.0).then_some(span);
            }
        }
        let is_fingered =
            context.recipe.tuning.needs_a_finger() || touch.is_some() || self.finger_pressure > 0.0;
        if is_fingered {
            self.press(context, touch, step);
        }
        let mut tightening = frequency / open * shortening * correction.exp2();
        if midi::stretches(context.recipe) {
            tightening *= stretch(context, if progress.note.midi.is_some() { tightening } else { 1.0 });
        }
        context.lay_on_strings(|string| string.tension, Overlay::times(tightening));
        // A vibrato from an LFO is meant, so it is no error to correct.
        let frequency = frequency * context.parameters.modulation(course.strings[0].pitched.tension);
        let frequency = frequency * context.parameters.a4;
        let since_slur = self.is_tied.then_some(self.under_way);
        Stop { frequency, span, since_arrival, since_slur, is_fingered, is_open }
    }

    /// Returns the seconds since it arrived.
    fn travel(&mut self, context: &Context, note: &Note, step: Step) -> f64 {
        let to = note.pitch;
        let asked =
            || note.portamento().map_or(context.own(context.recipe.voice.glide), |slide| slide.seconds);
        let glide = if self.is_tied { asked().max(RETUNE) } else { RETUNE };
        let way = self.took.unwrap_or(glide);
        if step.leaps && !self.slides_in {
            self.from = to;
        }
        self.under_way += step.seconds;
        let come = (self.under_way / way).clamp(0.0, 1.0);
        self.took = (come == 1.0).then_some(way);
        self.pitch = if come == 1.0 {
            to
        } else {
            self.from + (to - self.from) * if context.recipe.is_concert { smooth(come) } else { come }
        };
        self.under_way - way
    }

    /// The harmonic of the stopped string that a light finger brings out, or 1 without one.
    fn harmonic_touched(&self, context: &Context, progress: &Progress, open: f64) -> f64 {
        if context.recipe.tuning.needs_a_finger()
            || context.course.finger.is_none()
            || context.course.has_one_mode()
        {
            return 1.0;
        }
        if let Some(overtone) = progress.note.overtone {
            return overtone;
        }
        if progress.articulation != Articulation::Flageolet {
            return 1.0;
        }
        let above_open = hertz(progress.note.pitch + OPEN) / open;
        // Within the string's first octave there is no harmonic, unless it can be made an octave deeper.
        let string = &context.course.strings[0].pitched;
        let room = |id, end: fn(f64, f64) -> f64| {
            let range = context.parameters.definition(id).range;
            end(range.min, range.max) / context.own(id)
        };
        let deepest = match string.length.filter(|_| context.recipe.tuning == Tuning::Length) {
            Some(length) => 1.0 / room(length, f64::max),
            None => room(string.tension, f64::min),
        };
        above_open.floor().clamp(if above_open / 2.0 >= deepest { 2.0 } else { 1.0 }, HIGHEST_FLAGEOLET)
    }

    /// Puts the finger down at a share of the length, or lifts it.
    fn press(&mut self, context: &mut Context, place: Option<f64>, step: Step) {
        let Some(finger) = context.course.finger else { return };
        let is_needed = context.recipe.tuning.needs_a_finger();
        let full = if is_needed { 1.0 } else { finger.light_touch(context.parameters) };
        let most = if step.leaps { 1.0 } else { step.seconds / RETUNE };
        self.finger_pressure += (f64::from(place.is_some()) - self.finger_pressure).clamp(-most, most);
        context.lay(finger.ids.pressure, Overlay::instead(self.finger_pressure * full));
        if let Some(place) = place {
            context.lay(finger.ids.position, Overlay::instead(place));
        } else if self.finger_pressure == 0.0 && !is_needed {
            context.lay(finger.ids.pressure, Overlay::NONE);
            context.lay(finger.ids.position, Overlay::NONE);
        }
    }
}
