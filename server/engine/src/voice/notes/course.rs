//! One note on one course: its stages and its pitch.

use super::ear::Ear;
use super::hands::{Hands, Stop, open_pitch};

use super::Note;
use crate::instrument::design::{Course, Design, Tuning, hertz};
use crate::instrument::keys::{BowKeys, FingerKeys, NotesKeys, Type};
use crate::voice::parameters::{Overlay, Parameters};

/// Seconds: the time constant of expression, and the way from a ringing note's pitch to the next one's.
const EASE: f64 = 0.004;
const RETUNE: f64 = 0.008;
/// Seconds: the time constant of the velocity in a legato. A string cannot follow faster.
const SWELL: f64 = 0.03;
/// Seconds for which a struck note is listened to.
const LISTEN: f64 = 0.6;
/// A finger stops between these shares of the length. Tension does the rest.
const STOPS: [f64; 2] = [0.24, 0.97];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Stage {
    #[default]
    Idle,
    Held,
    /// The bow is lifting, or a struck note is still listened to.
    Released,
    /// Everything stays as the note left it, and follows only the bend.
    Ringing,
    /// The note's overlays are fading, to leave the course to raw gestures.
    Relaxing,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Playing {
    pub stage: Stage,
    pub note: Note,
    /// The note has not had its first tick.
    fresh: bool,
    /// Nothing of an earlier note is sounding.
    from_rest: bool,
    /// Seconds since the attack, the release, and the start of the way from the pitch `from`.
    pub(super) age: f64,
    pub(super) since_release: f64,
    since_change: f64,
    /// Seconds since the pitch arrived. It is negative on the way.
    pub(super) since_arrival: f64,
    from: f64,
    is_tied: bool,
    /// A wheel has turned under it, so it stops when that does.
    pub(super) is_wheeled: bool,
    pitch: f64,
    /// Smoothed: bend, pressure and timbre; the velocity; the finger's pressure.
    pub(super) expression: [f64; 3],
    pub(super) velocity: f64,
    stopping: f64,
    pub(super) ear: Ear,
}

impl Playing {
    pub fn attack(&mut self, note: Note) {
        let from_rest = matches!(self.stage, Stage::Idle | Stage::Relaxing) || (self.fresh && self.from_rest);
        let (Self { pitch, expression, stopping, .. }, velocity) = (*self, note.velocity);
        *self = Self {
            stage: Stage::Held,
            note,
            fresh: true,
            from_rest,
            from: pitch,
            pitch,
            expression,
            velocity,
            stopping,
            ..Self::default()
        };
    }

    pub fn tie(&mut self, note: Note) {
        (self.note, self.from, self.since_change, self.is_tied) = (note, self.pitch, 0.0, true);
        self.ear.begin_again();
    }

    pub fn release(&mut self) {
        if self.stage == Stage::Held {
            self.stage = Stage::Released;
        }
    }

    pub fn is_starting(&self) -> bool {
        self.fresh
    }

    pub fn restart(&mut self) {
        if self.stage == Stage::Held && !self.fresh {
            (self.age, self.ear) = (0.0, Default::default());
        }
    }

    pub fn relax(&mut self, design: &Design, course: &Course, parameters: &mut Parameters) {
        (self.stage, self.fresh) = (Stage::Relaxing, false);
        let exciter = &design.parts[course.exciter];
        let bow = BowKeys::ids(exciter);
        // A bow that is still down goes on in one stroke.
        if exciter.kind == Type::Bow && parameters.sounding(design, bow.force) > 0.0 {
            [bow.position, bow.x, bow.y, bow.force, bow.velocity]
                .into_iter()
                .for_each(|id| parameters.shed(design, id));
        }
        for id in [Some(course.exciter), course.finger]
            .into_iter()
            .flatten()
            .flat_map(|part| design.parts[part].parameters())
        {
            parameters.lay_over(design, id, Overlay::NONE);
        }
    }

    pub fn tick(&mut self, hands: &mut Hands, elapsed: f64) {
        if self.stage == Stage::Relaxing {
            hands.listen(false);
            hands.simulation.guide(hands.exciter().unit, None);
            if hands.fade_overlays(elapsed / (elapsed + EASE)) {
                *self = Self::default();
            }
            return;
        }
        if self.stage == Stage::Ringing {
            let shared = NotesKeys::ids(&hands.design.parts[hands.notes.part]).bend;
            if self.expression[0] != self.note.expression[0].unwrap_or(hands.parameters.own(shared)) {
                self.follow_note(hands, elapsed, false);
                self.tune(hands, elapsed, false);
            }
            return;
        }
        let fresh = std::mem::take(&mut self.fresh);
        let elapsed = if fresh { 0.0 } else { elapsed };
        self.age += elapsed;
        self.since_change += elapsed;
        self.since_release += if self.stage == Stage::Released { elapsed } else { 0.0 };
        self.follow_note(hands, elapsed, fresh && self.from_rest);

        let is_bowed = hands.notes.is_bowed;
        let stop = self.tune(hands, elapsed, fresh && self.from_rest);
        let listens = hands.notes.tuning != Tuning::Harmonic
            && if is_bowed { self.stage == Stage::Held } else { self.age < LISTEN };
        if listens && !fresh {
            self.ear.hear(hands, stop.frequency, self.pitch == self.note.pitch, elapsed);
        }
        hands.listen(listens);
        if is_bowed {
            self.bow(hands, stop);
        } else if fresh {
            self.strike(hands, stop);
        } else if self.stage == Stage::Released && !listens {
            self.stage = Stage::Ringing;
        }
    }

    fn follow_note(&mut self, hands: &Hands, elapsed: f64, at_once: bool) {
        let (design, parameters) = (hands.design, &*hands.parameters);
        let glide = parameters.own(hands.voice().glide);
        let way = if self.is_tied { glide.max(RETUNE) } else { RETUNE };
        self.since_arrival = self.since_change - way;
        self.from = if at_once { self.note.pitch } else { self.from };
        self.pitch = self.from + (self.note.pitch - self.from) * (self.since_change / way).min(1.0);

        let ease = |value: &mut f64, target: f64, time: f64| {
            *value += (target - *value) * elapsed / (elapsed + time);
            if at_once || (target - *value).abs() < 1e-4 {
                *value = target;
            }
        };
        let NotesKeys { bend, pressure, timbre, .. } = NotesKeys::ids(&design.parts[hands.notes.part]);
        for (index, shared) in [bend, pressure, timbre].into_iter().enumerate() {
            ease(
                &mut self.expression[index],
                self.note.expression[index].unwrap_or(parameters.own(shared)),
                EASE,
            );
        }
        ease(&mut self.velocity, self.note.velocity, SWELL);
    }

    fn tune(&mut self, hands: &mut Hands, elapsed: f64, at_once: bool) -> Stop {
        let (design, course) = (hands.design, hands.course);
        let open = open_pitch(design, course, hands.parameters);
        let mut frequency = hertz(self.pitch + self.expression[0]);
        let (mut shortening, mut span, mut stopping) = (1.0, course.span, 0.0);
        match hands.notes.tuning {
            Tuning::Tension => {}
            Tuning::Length => {
                for id in course.sounders.iter().filter_map(|sounder| sounder.length) {
                    let length = hands.parameters.own(id);
                    shortening = design.parameters[id].range.clamp(length * open / frequency) / length;
                    hands.lay(id, Overlay::times(shortening));
                }
            }
            // A bend pulls the string, since a pressed finger that darts along it would crack.
            Tuning::Finger if open / hertz(self.pitch) < STOPS[1] => {
                shortening = (open / hertz(self.pitch)).max(STOPS[0]);
                (span, stopping) = (shortening * course.span, 1.0);
            }
            Tuning::Finger => {}
            Tuning::Harmonic => {
                let harmonic = (hertz(self.note.pitch) / open).round().clamp(1.0, 16.0);
                frequency = harmonic * open * (self.expression[0] / 12.0).exp2();
                (shortening, span, stopping) =
                    (1.0 / harmonic, course.span / harmonic, f64::from(harmonic > 1.0));
            }
        }
        if let (Some(finger), Tuning::Finger | Tuning::Harmonic) = (course.finger, hands.notes.tuning) {
            let step = if at_once { 1.0 } else { elapsed / RETUNE };
            self.stopping += (stopping - self.stopping).clamp(-step, step);
            let finger = FingerKeys::ids(&design.parts[finger]);
            hands.lay(finger.pressure, Overlay::instead(self.stopping));
            if stopping > 0.0 {
                hands.lay(finger.position, Overlay::instead(span));
            }
        }
        let tightening = frequency / open * shortening * self.ear.correction.exp2();
        course.sounders.iter().for_each(|sounder| hands.lay(sounder.tension, Overlay::times(tightening)));
        // A vibrato from an LFO is meant, so it is no error to correct.
        Stop { frequency: frequency * hands.parameters.swing(course.sounders[0].tension), span }
    }
}
