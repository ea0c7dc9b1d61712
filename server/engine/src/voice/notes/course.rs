//! Plays one note on one course: stops or tunes it, bows or strikes it, and listens to keep it in tune.

use stickslip_physics::{Simulation, TICK};

use super::tracker::Tracker;
use super::{Note, hertz};
use crate::instrument::design::{Course, Design, Notes, ParameterId, Tuning};
use crate::instrument::keys::{
    BowKeys, FingerKeys, HandKeys, NotesKeys, StrikeKeys, Surface, Type, VoiceKeys,
};
use crate::voice::parameters::{Overlay, Parameters};

const MIDDLE_C: f64 = 261.63;
/// Seconds: the time constant of expression, and the way from a ringing note's pitch to the next one's.
const EASE: f64 = 0.004;
const RETUNE: f64 = 0.008;
/// A bow attacks where the string speaks most readily, and eases to the note's own colour between these ages.
const ATTACK_OVER: f64 = 0.06;
const COLOURED: f64 = 0.15;
/// Seconds for which a struck note is listened to.
const LISTEN: f64 = 0.6;
/// The share of a pitch error that one measurement corrects, and the most that they may add up to, in octaves.
const CORRECTION_RATE: f64 = 0.25;
const MOST_CORRECTION: f64 = 0.2;
/// A finger stops between these shares of the length. Tension does the rest.
const STOPS: [f64; 2] = [0.24, 0.97];
/// ln 1000: the decay that is 60 dB.
const SIXTY_DECIBELS: f64 = 6.908;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Stage {
    #[default]
    Idle,
    Held,
    /// The bow is lifting, or a struck note is still listened to.
    Released,
    /// Everything stays as the note left it.
    Ringing,
    /// The note's overlays are fading, to leave the course to raw gestures.
    Relaxing,
}

pub struct Hands<'a> {
    pub design: &'a Design,
    pub notes: &'a Notes,
    pub course: &'a Course,
    pub parameters: &'a mut Parameters,
    pub simulation: &'a mut Simulation,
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
    age: f64,
    since_release: f64,
    since_change: f64,
    from: f64,
    is_tied: bool,
    pitch: f64,
    /// Smoothed: bend, pressure and timbre; the velocity; the finger's pressure.
    expression: [f64; 3],
    velocity: f64,
    stopping: f64,
    /// In octaves.
    correction: f64,
    trackers: [Tracker; 2],
}

/// Hertz, as the course is tuned now.
pub fn open_pitch(design: &Design, course: &Course, parameters: &Parameters) -> f64 {
    let (sounder, change) = (&course.sounders[0], |id| parameters.own(id) / design.parameters[id].default);
    course.open * change(sounder.tension) / sounder.length.map_or(1.0, change)
}

impl Playing {
    pub fn attack(&mut self, note: Note) {
        let from_rest = matches!(self.stage, Stage::Idle | Stage::Relaxing) || (self.fresh && self.from_rest);
        let Self { pitch, expression, velocity, stopping, .. } = *self;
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
            (self.age, self.trackers) = (0.0, Default::default());
        }
    }

    pub fn relax(&mut self, design: &Design, course: &Course, parameters: &mut Parameters) {
        (self.stage, self.fresh) = (Stage::Relaxing, false);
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
            if hands.fade_overlays(elapsed / (elapsed + EASE)) {
                *self = Self::default();
            }
            return;
        }
        let fresh = std::mem::take(&mut self.fresh);
        let elapsed = if fresh { 0.0 } else { elapsed };
        self.age += elapsed;
        self.since_change += elapsed;
        self.since_release += if self.stage == Stage::Released { elapsed } else { 0.0 };
        self.follow_note(hands, elapsed, fresh && self.from_rest);

        let is_bowed = hands.design.parts[hands.course.exciter].kind == Type::Bow;
        let (frequency, span) = self.tune(hands, elapsed, fresh && self.from_rest);
        let listens = hands.notes.tuning != Tuning::Harmonic
            && if is_bowed { self.stage == Stage::Held } else { self.age < LISTEN };
        if listens && !fresh {
            self.correct(hands, frequency);
        }
        hands.listen(listens);
        if is_bowed {
            self.bow(hands, frequency, span);
        } else if fresh {
            self.strike(hands, frequency, span);
        } else if self.stage == Stage::Released && !listens {
            self.stage = Stage::Ringing;
        }
    }

    fn follow_note(&mut self, hands: &Hands, elapsed: f64, at_once: bool) {
        let (design, parameters) = (hands.design, &*hands.parameters);
        let glide = parameters.own(VoiceKeys::ids(&design.parts[hands.notes.voice]).glide);
        let way = if self.is_tied { glide.max(RETUNE) } else { RETUNE };
        self.from = if at_once { self.note.pitch } else { self.from };
        self.pitch = self.from + (self.note.pitch - self.from) * (self.since_change / way).min(1.0);

        let ease = |value: &mut f64, target: f64| {
            *value += (target - *value) * elapsed / (elapsed + EASE);
            if at_once || (target - *value).abs() < 1e-4 {
                *value = target;
            }
        };
        let NotesKeys { bend, pressure, timbre, .. } = NotesKeys::ids(&design.parts[hands.notes.part]);
        for (index, shared) in [bend, pressure, timbre].into_iter().enumerate() {
            ease(&mut self.expression[index], self.note.expression[index].unwrap_or(parameters.own(shared)));
        }
        ease(&mut self.velocity, self.note.velocity);
    }

    /// Returns the frequency aimed at, and the share of the string that sounds it.
    fn tune(&mut self, hands: &mut Hands, elapsed: f64, at_once: bool) -> (f64, f64) {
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
            Tuning::Finger if open / frequency < STOPS[1] => {
                shortening = (open / frequency).max(STOPS[0]);
                (span, stopping) = (shortening, 1.0);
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
        let tightening = frequency / open * shortening * self.correction.exp2();
        course.sounders.iter().for_each(|sounder| hands.lay(sounder.tension, Overlay::times(tightening)));
        (frequency, span)
    }

    /// A pair is corrected by its mean error, so it still beats.
    fn correct(&mut self, hands: &Hands, frequency: f64) {
        let (sounders, cycles_per_sample) = (&hands.course.sounders, frequency / hands.design.rate);
        for (tracker, sounder) in self.trackers.iter_mut().zip(sounders) {
            let error =
                tracker.hear(hands.simulation.recording(sounder.probe), cycles_per_sample, hands.design.rate);
            if let Some(error) = error.filter(|_| self.pitch == self.note.pitch) {
                self.correction -= CORRECTION_RATE * error / sounders.len() as f64;
            }
        }
        self.correction = self.correction.clamp(-MOST_CORRECTION, MOST_CORRECTION);
    }

    /// Newtons for a bow at the file's position and speed.
    fn force(&self, hands: &Hands, frequency: f64) -> f64 {
        let (keys, tension) = (hands.recipe(), hands.course.sounders[0].tension);
        let impedance = hands.course.impedance * hands.parameters.ahead(hands.design, tension)
            / hands.design.parameters[tension].default;
        keys.force * impedance * keys.velocity / keys.position * (frequency / MIDDLE_C).powf(keys.force_slope)
    }

    /// Returns the place as a share of the file's: less is nearer the bridge or the rim.
    fn place(&self, hands: &mut Hands, span: f64, timbre: f64) -> f64 {
        let nearness = ((0.5 - timbre) * if timbre > 0.5 { 2.4 } else { 0.7 }).exp2();
        let exciter = &hands.design.parts[hands.course.exciter];
        let hand = HandKeys::ids(exciter);
        if exciter.surface == Surface::Sheet {
            hands.lay(hand.x, Overlay::instead(hands.notes.at[0] * nearness));
            hands.lay(hand.y, Overlay::instead(hands.notes.at[1]));
            return 1.0;
        }
        hands.lay(hand.position, Overlay::instead(hands.recipe().position * nearness * span));
        nearness
    }

    /// A string's swing is its bow's speed over its position, and Schelleng's most force goes with the same
    /// ratio. So the speed follows the position, and neither the level nor the margin changes with the timbre.
    fn bow(&mut self, hands: &mut Hands, frequency: f64, span: f64) {
        let (design, keys, [_, pressure, timbre]) = (hands.design, hands.recipe(), self.expression);
        let bow = BowKeys::ids(&design.parts[hands.course.exciter]);
        let wheel_speed = hands
            .notes
            .wheel
            .filter(|&wheel| hands.parameters.own(wheel) > 0.0)
            .map(|_| hands.parameters.own(bow.velocity));
        let is_on_wheel = hands.notes.wheel.is_some() && hands.parameters.target(bow.force) > 0.0;
        if self.stage == Stage::Released && is_on_wheel {
            return self.relax(design, hands.course, hands.parameters);
        }

        let ahead = TICK as f64 / design.rate;
        let release = hands.parameters.own(VoiceKeys::ids(&design.parts[hands.notes.voice]).release);
        let lifted = if self.stage == Stage::Released {
            ((self.since_release + ahead) / (0.05 * release).min(0.05)).min(1.0)
        } else {
            0.0
        };
        let risen = if is_on_wheel { 1.0 } else { ((self.age + ahead) / keys.attack).min(1.0) };
        let colour = ((self.age - ATTACK_OVER) / (COLOURED - ATTACK_OVER)).clamp(0.0, 1.0);
        let nearness = self.place(hands, span, 0.5 + colour * (timbre - 0.5));
        let own_speed = keys.velocity * nearness * (1.0 + 0.6 * colour * pressure);
        let speed = wheel_speed.unwrap_or(own_speed);
        let weight = 1.0 + colour * (0.3 * (self.velocity - 1.0) + 0.5 * pressure);
        let force = self.force(hands, frequency) * weight * speed.abs() / (keys.velocity * nearness);
        hands.lay(bow.force, Overlay::instead(force * risen * (1.0 - lifted)));
        hands.lay(bow.velocity, Overlay::instead(speed * risen));

        let loudness = if is_on_wheel { 1.0 } else { self.velocity * self.velocity.sqrt() };
        hands.course.gains.iter().for_each(|&gain| hands.lay(gain, Overlay::times(loudness)));
        hands
            .course
            .sounders
            .iter()
            .for_each(|sounder| hands.lay(sounder.loss, Overlay::plus(lifted * SIXTY_DECIBELS / release)));
        if lifted == 1.0 {
            self.stage = Stage::Ringing;
        }
    }

    /// A harder blow is shorter, and so brighter.
    fn strike(&self, hands: &mut Hands, frequency: f64, span: f64) {
        let own = |index: usize| self.note.expression[index].unwrap_or(self.expression[index]);
        let (exciter, velocity) = (&hands.design.parts[hands.course.exciter], self.note.velocity);
        self.place(hands, span, own(2));
        let slowness = 1.6 - 0.6 * velocity;
        let duration = hands.parameters.own(StrikeKeys::ids(exciter).duration)
            * slowness
            * (MIDDLE_C / frequency).sqrt();
        let force = self.force(hands, frequency) * (velocity * velocity.sqrt() + own(1)) / slowness;
        hands.simulation.strike(exciter.unit, force, duration);
    }
}

impl Hands<'_> {
    fn lay(&mut self, id: ParameterId, overlay: Overlay) {
        self.parameters.lay_over(self.design, id, overlay);
    }

    fn recipe(&self) -> NotesKeys<f64> {
        let first = self.design.parts[self.notes.part].first;
        NotesKeys::of(&std::array::from_fn::<_, { NotesKeys::KEYS.len() }, _>(|key| {
            self.design.parameters[first + key].default
        }))
    }

    fn listen(&mut self, wanted: bool) {
        self.course.sounders.iter().for_each(|sounder| self.simulation.record(sounder.probe, wanted));
    }

    /// Takes a share off each overlay on the strings and pickups, and says whether they are all gone.
    fn fade_overlays(&mut self, share: f64) -> bool {
        let of_strings = self
            .course
            .sounders
            .iter()
            .flat_map(|string| [Some(string.tension), string.length, Some(string.loss)]);
        let mut gone = true;
        for id in of_strings.flatten().chain(self.course.gains.iter().copied()) {
            let Overlay { factor, offset } = self.parameters.overlay(id);
            let faded = Overlay { factor: factor + share * (1.0 - factor), offset: offset * (1.0 - share) };
            let is_gone = (faded.factor - 1.0).abs() < 1e-4 && faded.offset < 1e-2;
            self.lay(id, if is_gone { Overlay::NONE } else { faded });
            gone &= is_gone;
        }
        gone
    }
}
