//! One note on one course: its stages, and the turns of its hands and its ear.

use super::articulation::Articulation;
use super::context::Context;
use super::ear::Ear;
use super::expression::Expression;
use super::leap;
use super::left_hand::{LeftHand, Stop};
use super::note::{Note, Onset, Progress, STEP, Sounding, Stage, Step, pitch_of};
use super::recipe::{Course, Exciter, Recipe, Tuning};
use super::right_hand::{Blows, Bowing, Next};
use super::section::LEAST_HUMAN;
use super::tracker::MEASURED_PERIODS;
use super::wander::{Wander, Whims};
use crate::parameters::{Overlay, Parameters};

/// Seconds: the time constant of expression, which is just slow enough to hide a controller's steps.
const EASE: f64 = 0.004;
/// Seconds: the time constant of the velocity in a legato. A string cannot follow faster.
const SWELL: f64 = 0.03;
/// Seconds: the time constant of dynamics, which come from controllers with coarse steps.
const HAIRPIN: f64 = 0.012;
/// Seconds for which a struck note is listened to.
const LISTEN: f64 = 0.6;
/// Periods. A quicker blow is over before the ear gives the sound any weight.
const SLOW_BLOW: f64 = 0.25;
/// A concert player gives the shortest note these seconds, so that it speaks.
const SHORTEST_NOTE: f64 = 0.04;
/// A note is calm once it is these seconds old, while its pitch moves by less than this share of itself in a second.
/// That is a vibrato of 25 cents at 6 Hz.
const CALM_AGE: f64 = 0.012;
const CALM_GLIDE: f64 = 0.55;
/// A MIDI note that follows one of its pitch within these seconds would be heard as part of it. So the string is
/// first stopped with this loss, in 1/s, for up to these seconds. A section stops together, however late each player
/// begins again.
const REPEAT_WITHIN: f64 = 0.06;
const REPEAT_DAMPING: f64 = 120.0;
const REPEAT_PAUSE: f64 = 0.016;
/// An open string that a MIDI note has left would cover the next notes for seconds. So a spare finger rests on it,
/// and adds this loss in 1/s.
const SPARE_FINGER: f64 = 25.0;
/// A hand that stops a string adds this loss, in 1/s, for these seconds. That takes off 80 dB.
pub const DAMPING: f64 = 60.0;
pub const DAMPING_TIME: f64 = 0.15;

#[derive(Debug, Clone, Copy, Default)]
pub struct Playing {
    pub progress: Progress,
    /// The note has not had its first tick.
    is_fresh: bool,
    /// Nothing of an earlier note is sounding.
    is_from_rest: bool,
    /// An earlier note is sounding, and it or this one is struck. The first tick sees how wide the leap is.
    may_leap: bool,
    /// The note has ended, and is played on only until it has spoken, and for the seconds that its player is late by.
    is_cut_short: bool,
    lingers: f64,
    /// The note is held, but the bow has gone to other strings.
    is_aside: bool,
    /// Seconds for which the bow has been free to come back.
    bow_is_free_for: f64,
    /// The player has gone on to another note, so this one's finger lifts as soon as its bow has.
    is_left_behind: bool,
    /// That note is only a step away, so even an open string must not ring on into it.
    clashes: bool,
    /// Its pitch moved quickly in the last tick.
    is_gliding: bool,
    /// The string is being stopped ahead of a repeat.
    is_pausing: bool,
    left_hand: LeftHand,
    bowing: Bowing,
    blows: Blows,
    ear: Ear,
    wander: Wander,
}

impl Playing {
    pub fn let_go_of_wheel(&mut self) {
        if self.held().is_some() {
            self.bowing.let_go_of_wheel();
        }
    }

    pub fn stage(&self) -> Stage {
        self.progress.stage
    }

    pub fn held(&self) -> Option<&Note> {
        (self.is_aside || (self.stage() == Stage::Held && !self.is_cut_short)).then_some(&self.progress.note)
    }

    pub fn held_mut(&mut self) -> Option<&mut Note> {
        self.held().is_some().then_some(&mut self.progress.note)
    }

    pub fn holds(&self, id: f64) -> bool {
        self.held().is_some_and(|note| note.id == id)
    }

    /// Its note, if that is held and a bow sustains it.
    pub fn sustained(&self, recipe: &Recipe) -> Option<&Note> {
        self.held().filter(|_| recipe.sustains(self.progress.articulation))
    }

    pub fn sounding(&self) -> Option<Sounding> {
        let Progress { note, stage, frequency, habits, .. } = &self.progress;
        let is_heard = matches!(stage, Stage::Held | Stage::Released | Stage::Ringing) && !self.is_fresh;
        is_heard.then(|| Sounding {
            is_held: self.held().is_some(),
            order: note.order,
            // A section as a whole is in tune.
            pitch: pitch_of(*frequency) - habits.pitch,
        })
    }

    pub fn is_starting(&self) -> bool {
        self.is_fresh
    }

    /// Whether its note came in the stroke of another.
    pub fn is_slurred(&self) -> bool {
        self.progress.onset.is_slurred || self.left_hand.is_tied()
    }

    pub fn is_aside(&self) -> bool {
        self.is_aside
    }

    /// Whether it must not sleep, silent though it may be: a note is about to sound, or may swell again.
    pub fn is_busy(&self, recipe: &Recipe) -> bool {
        let repeats = self.progress.articulation == Articulation::Tremolo && self.held().is_some();
        self.is_fresh
            || repeats
            || (self.sustained(recipe).is_some() && recipe.wheel.is_none())
            || (self.held().is_some() && self.progress.loudness() < self.progress.velocity)
    }

    /// Whether nothing that it does would be heard to step, if ticks were a few milliseconds apart.
    pub fn is_calm(&self) -> bool {
        let Progress { note, articulation, age, .. } = &self.progress;
        let is_quick = matches!(articulation, Articulation::Spiccato | Articulation::Tremolo);
        match self.stage() {
            Stage::Idle | Stage::Damped | Stage::Relaxing => true,
            Stage::Held | Stage::Released => {
                *age > CALM_AGE && !is_quick && !self.is_gliding && self.left_hand.is_at(note.pitch)
            }
            Stage::Ringing => !self.is_gliding,
        }
    }

    /// Whether no note sounds on it, so that the next has no pitch to come from.
    fn is_at_rest(&self) -> bool {
        let is_unplayed = self.is_fresh || self.stage() == Stage::Damped;
        matches!(self.stage(), Stage::Idle | Stage::Relaxing) || (is_unplayed && self.is_from_rest)
    }

    /// The seconds for which the string must be stopped before this note, so that it is heard as a new one.
    pub fn pause_before(&self, recipe: &Recipe, parameters: &Parameters, note: &Note) -> f64 {
        let Some(midi) = &note.midi else { return 0.0 };
        let last = &self.progress.note;
        let Some(ended_at) = last.midi.as_ref().and_then(|last| last.ended_at) else { return 0.0 };
        let is_bowed_again = !midi.is_struck && last.pitch == note.pitch && self.stage() != Stage::Idle;
        let gap = parameters.clock.saturating_sub(ended_at) as f64 / recipe.rate;
        if is_bowed_again { REPEAT_PAUSE * (1.0 - (gap / REPEAT_WITHIN).powi(2)).max(0.0) } else { 0.0 }
    }

    /// `seed` is for the note's wandering.
    pub fn attack(&mut self, recipe: &Recipe, parameters: &Parameters, note: Note, onset: Onset, seed: u64) {
        let articulation = recipe.articulation_of(&note, parameters);
        let mut wander = Wander::new(seed);
        let lateness = if onset.is_slurred { 0.0 } else { wander.lateness(parameters.own(recipe.ids.human)) };
        let pause = self.pause_before(recipe, parameters, &note);
        let onset = Onset { delay: onset.delay + lateness.max(pause) + note.lateness, ..onset };
        let velocity = note.velocity;
        let is_from_rest = self.is_at_rest();
        let has_a_blow = [self.progress.articulation, articulation].into_iter().any(|own| !recipe.bows(own));
        self.left_hand.set_out(false, 0.0);
        *self = Self {
            progress: Progress {
                note,
                stage: Stage::Held,
                articulation,
                onset,
                age: 0.0,
                since_release: 0.0,
                velocity,
                ..self.progress
            },
            is_fresh: true,
            is_from_rest,
            may_leap: !is_from_rest && (has_a_blow || self.may_leap),
            left_hand: self.left_hand,
            is_pausing: pause > 0.0,
            bowing: if self.is_fresh {
                self.bowing
            } else {
                self.bowing.anew(recipe.is_concert && pause == 0.0)
            },
            wander,
            ..Self::default()
        };
    }

    /// Goes on to another note in the same stroke.
    pub fn tie(&mut self, note: Note) {
        let before = std::mem::replace(&mut self.progress.note, note);
        self.is_cut_short = false;
        self.is_left_behind = false;
        self.clashes = false;
        if !self.is_aside {
            self.progress.stage = Stage::Held;
            self.progress.since_release = 0.0;
        }
        // The same note again changes nothing but its velocity.
        if (before.pitch, before.overtone) != (note.pitch, note.overtone) {
            self.left_hand.set_out(true, note.lateness);
            self.ear.begin_again();
        }
    }

    pub fn release(&mut self, recipe: &Recipe) {
        self.is_aside = false;
        if self.stage() != Stage::Held {
            return;
        }
        if !self.is_cut_short {
            let still_to_wait = if self.is_fresh { self.progress.onset.delay } else { 0.0 };
            self.lingers = self.progress.note.lateness - still_to_wait;
        }
        if self.has_spoken(recipe) && self.progress.note.lateness == 0.0 {
            self.progress.stage = Stage::Released;
        } else {
            self.is_cut_short = true;
        }
    }

    fn has_spoken(&self, recipe: &Recipe) -> bool {
        !recipe.is_concert || self.progress.age >= SHORTEST_NOTE
    }

    /// Takes the bow away from a note that stays held.
    pub fn set_aside(&mut self) {
        self.progress.stage = Stage::Released;
        self.is_aside = true;
        self.bow_is_free_for = 0.0;
    }

    /// Returns the seconds that it has waited, which are none unless it is set aside.
    pub fn wait_for_the_bow(&mut self, elapsed: f64) -> f64 {
        if self.is_aside {
            self.bow_is_free_for += elapsed;
        }
        self.bow_is_free_for
    }

    /// Makes a note that has just been attacked arrive from this pitch, in the time of `glide`.
    pub fn slide_from(&mut self, pitch: f64) {
        self.left_hand.slide_from(pitch);
    }

    /// The player has gone on to this pitch.
    pub fn leave_behind(&mut self, next: f64) {
        self.is_left_behind = self.held().is_none();
        self.clashes |= self.is_left_behind && (next - self.progress.note.pitch).abs() < STEP;
    }

    /// Ends the note, and stops the strings.
    pub fn damp(&mut self) {
        let progress = Progress { stage: Stage::Damped, since_release: 0.0, ..self.progress };
        *self =
            Self { progress, is_from_rest: self.is_at_rest(), left_hand: self.left_hand, ..Self::default() };
    }

    /// After a reset, a held note is attacked again.
    pub fn restart(&mut self) {
        if self.stage() == Stage::Held && !self.is_fresh {
            self.progress.age = 0.0;
            self.ear = Ear::default();
        }
    }

    /// Ends the note, and hands the course back to raw gestures.
    pub fn relax(&mut self, course: &Course, parameters: &mut Parameters) {
        let progress = Progress { stage: Stage::Relaxing, ..self.progress };
        *self = Self { progress, left_hand: self.left_hand, ..Self::default() };
        // A bow that is still down goes on in one stroke.
        if let Some(bow) = course.bow().map(|bow| bow.ids)
            && parameters.sounding(bow.force) > 0.0
        {
            for id in [bow.position, bow.x, bow.y, bow.force, bow.velocity] {
                parameters.glide_off_overlay(id);
            }
        }
        let of_exciters = course.techniques().flat_map(|technique| technique.parameters.clone());
        for id in of_exciters.chain(course.finger_parameters.clone()) {
            parameters.lay_over(id, Overlay::NONE);
        }
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(&mut self, context: &mut Context, elapsed: f64) {
        let step = Step { seconds: elapsed, leaps: false };
        self.is_gliding = false;
        if std::mem::take(&mut self.may_leap)
            && let Some(seconds) = leap::prepare(context, &self.progress.note)
        {
            self.progress.onset.delay += seconds;
            self.is_from_rest = true;
        }
        match self.stage() {
            Stage::Idle => {}
            Stage::Held if self.is_fresh && self.progress.onset.delay > 0.0 => {
                self.progress.onset.delay -= elapsed;
                if self.is_pausing {
                    context.lift_bow();
                    context.lay_on_strings(|string| string.loss, Overlay::plus(REPEAT_DAMPING));
                }
            }
            Stage::Held | Stage::Released => self.play(context, elapsed),
            Stage::Ringing => self.ring(context, step),
            Stage::Damped => {
                context.listen(false);
                context.lift_bow();
                context.lay_on_strings(|string| string.loss, Overlay::plus(DAMPING));
                self.progress.since_release += elapsed;
                if self.progress.since_release > DAMPING_TIME {
                    self.relax(context.course, context.parameters);
                }
            }
            Stage::Relaxing => {
                context.listen(false);
                context.lift_bow();
                if context.fade_overlays(elapsed / (elapsed + EASE)) {
                    *self = Self::default();
                }
            }
        }
    }

    fn play(&mut self, context: &mut Context, elapsed: f64) {
        let recipe = context.recipe;
        let is_fresh = std::mem::take(&mut self.is_fresh);
        let step =
            Step { seconds: if is_fresh { 0.0 } else { elapsed }, leaps: is_fresh && self.is_from_rest };
        self.progress.age += step.seconds;
        if self.stage() == Stage::Released {
            self.progress.since_release += step.seconds;
        } else if self.is_cut_short {
            self.lingers -= step.seconds;
            if self.lingers <= 0.0 && self.has_spoken(recipe) {
                self.progress.stage = Stage::Released;
            }
        }
        if is_fresh && context.technique.exciter.bow().is_none() {
            self.ear.correction = context.course.struck_correction;
        }
        let stop = self.follow(context, step, is_fresh);
        let listens = self.listen(context, stop, step, is_fresh);

        let mut loss = if stop.is_open { 0.0 } else { recipe.keys.finger_loss * stop.frequency };
        match context.technique.exciter {
            Exciter::Bow(bow) => {
                match self.bowing.draw(context, bow, &self.progress, stop, &mut self.ear, step) {
                    Next::GoesOn => {}
                    Next::Rings => self.progress.stage = Stage::Ringing,
                    Next::GivesWay => return self.relax(context.course, context.parameters),
                }
                loss += self.bowing.loss;
            }
            Exciter::Striker(striker) => {
                if is_fresh {
                    context.lift_bow();
                    context.lay_high_loss(Overlay::NONE);
                }
                loss += self.blows.play(context, striker, &self.progress, stop);
                if self.stage() == Stage::Released && !listens && self.progress.age >= LISTEN {
                    self.progress.stage = Stage::Ringing;
                }
            }
        }
        context.lay_on_strings(|string| string.loss, Overlay::plus(loss));
    }

    /// Lets the ear hear the last tick, and says whether it will hear the next.
    fn listen(&mut self, context: &mut Context, stop: Stop, step: Step, is_fresh: bool) -> bool {
        let is_audible = match context.technique.exciter {
            Exciter::Bow(_) => {
                self.stage() == Stage::Held && self.progress.articulation != Articulation::Spiccato
            }
            Exciter::Striker(_) => self.progress.age < LISTEN,
        };
        let listens = is_audible && context.recipe.listens && context.recipe.tuning != Tuning::Harmonic;
        let is_touched = context.course.finger.is_some_and(|finger| context.own(finger.ids.pressure) > 0.0);
        self.ear.is_overruled = is_touched && !stop.is_fingered;
        if listens && !is_fresh {
            let is_steady = self.left_hand.is_at(self.progress.note.pitch) && !self.hears_the_blow(stop);
            self.ear.hear(context, stop.frequency, is_steady, step.seconds);
        }
        context.listen(listens);
        listens
    }

    /// Whether a slow blow is still within what the ear measures. The push reads as up to a whole tone off.
    fn hears_the_blow(&self, stop: Stop) -> bool {
        let periods = self.blows.first_lasted * stop.frequency;
        periods > SLOW_BLOW && self.progress.age * stop.frequency < periods + MEASURED_PERIODS
    }

    fn ring(&mut self, context: &mut Context, step: Step) {
        let recipe = context.recipe;
        let wanted = |expression| recipe.value_of(expression, &self.progress.note, context.parameters);
        let is_bent = self.progress.expression[Expression::Bend] != wanted(Expression::Bend);
        let is_rocked =
            self.progress.expression[Expression::VibratoDepth].max(wanted(Expression::VibratoDepth)) > 0.0;
        let lifts_its_finger =
            context.has_concert_strings() && context.technique.exciter.bow().is_some() && !self.is_aside;
        if !(is_bent || is_rocked || lifts_its_finger) {
            return;
        }
        let stop = self.follow(context, step, false);
        self.progress.since_release += step.seconds;
        // The open string is free again, to ring in sympathy.
        if lifts_its_finger && self.progress.since_release > Bowing::ring_time(context, stop) {
            self.relax(context.course, context.parameters);
        } else if lifts_its_finger && self.is_left_behind && (self.clashes || !stop.is_open) {
            self.damp();
        } else if lifts_its_finger && self.is_left_behind && self.progress.note.midi.is_some() {
            context.lay_on_strings(|string| string.loss, Overlay::plus(SPARE_FINGER));
        }
    }

    /// Smooths what the note asks for, and tunes the course to it.
    fn follow(&mut self, context: &mut Context, step: Step, is_fresh: bool) -> Stop {
        let recipe = context.recipe;
        for &expression in Expression::ALL {
            let wanted = recipe.value_of(expression, &self.progress.note, context.parameters);
            let value = &mut self.progress.expression[expression];
            if expression == Expression::Dynamics {
                // A new note's attack hides the leap from the last one's.
                Step { leaps: is_fresh, ..step }.ease(value, wanted, HAIRPIN);
            } else {
                step.ease(value, wanted, EASE);
            }
        }
        step.ease(&mut self.progress.velocity, self.progress.note.velocity, SWELL);
        self.stray(context.own(recipe.ids.human), Step { leaps: is_fresh, ..step });
        let stop = self.left_hand.tune(context, &self.progress, self.ear.correction, step);
        let before = std::mem::replace(&mut self.progress.frequency, stop.frequency);
        self.is_gliding = (stop.frequency - before).abs() > CALM_GLIDE * step.seconds * before;
        stop
    }

    /// Moves the whims on, around the habits of a player in a section.
    fn stray(&mut self, human: f64, step: Step) {
        let Progress { note, habits, whims, .. } = &mut self.progress;
        let wanted = note.seat.map_or(Whims::default(), |seat| seat.habits);
        if *habits != wanted {
            habits.combine(&wanted, |habit, wanted| step.ease(habit, wanted, SWELL));
        }
        *whims = self.wander.advance(note.seat.map_or(human, |_| human.max(LEAST_HUMAN)), step.seconds);
        whims.combine(habits, |whim, habit| *whim += habit);
    }
}
