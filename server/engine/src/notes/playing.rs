//! One note on one course: its stages, and the turns of its hands and its ear.

use super::context::Context;
use super::ear::Ear;
use super::expression::Expression;
use super::left_hand::{LeftHand, Stop};
use super::note::{Note, Progress, Stage, Step};
use super::recipe::{Course, Exciter, Tuning};
use super::right_hand::{self, Bowing, Next};
use crate::parameters::{Overlay, Parameters};

/// Seconds: the time constant of expression, which is just slow enough to hide a controller's steps.
const EASE: f64 = 0.004;
/// Seconds: the time constant of the velocity in a legato. A string cannot follow faster.
const SWELL: f64 = 0.03;
/// Seconds for which a struck note is listened to.
const LISTEN: f64 = 0.6;

#[derive(Debug, Clone, Copy, Default)]
pub struct Playing {
    pub progress: Progress,
    /// The note has not had its first tick.
    is_fresh: bool,
    /// Nothing of an earlier note is sounding.
    is_from_rest: bool,
    left_hand: LeftHand,
    bowing: Bowing,
    ear: Ear,
}

impl Playing {
    pub fn stage(&self) -> Stage {
        self.progress.stage
    }

    pub fn held(&self) -> Option<&Note> {
        (self.stage() == Stage::Held).then_some(&self.progress.note)
    }

    pub fn holds(&self, id: f64) -> bool {
        self.held().is_some_and(|note| note.id == id)
    }

    pub fn is_starting(&self) -> bool {
        self.is_fresh
    }

    pub fn attack(&mut self, note: Note) {
        let is_at_rest = matches!(self.stage(), Stage::Idle | Stage::Relaxing);
        self.is_from_rest = is_at_rest || (self.is_fresh && self.is_from_rest);
        self.is_fresh = true;
        self.progress = Progress {
            note,
            stage: Stage::Held,
            age: 0.0,
            since_release: 0.0,
            velocity: note.velocity,
            ..self.progress
        };
        self.left_hand.set_out(false);
        self.bowing = Bowing::default();
        self.ear = Ear::default();
    }

    /// Goes on to another note in the same stroke.
    pub fn tie(&mut self, note: Note) {
        self.progress.note = note;
        self.left_hand.set_out(true);
        self.ear.begin_again();
    }

    pub fn release(&mut self) {
        if self.stage() == Stage::Held {
            self.progress.stage = Stage::Released;
        }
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
        self.progress.stage = Stage::Relaxing;
        self.is_fresh = false;
        // A bow that is still down goes on in one stroke.
        if let Some(bow) = course.exciter.bow().map(|bow| bow.ids)
            && parameters.sounding(bow.force) > 0.0
        {
            for id in [bow.position, bow.x, bow.y, bow.force, bow.velocity] {
                parameters.glide_off_overlay(id);
            }
        }
        for id in course.exciter_parameters.clone().chain(course.finger_parameters.clone()) {
            parameters.lay_over(id, Overlay::NONE);
        }
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(&mut self, context: &mut Context, elapsed: f64) {
        match self.stage() {
            Stage::Idle => {}
            Stage::Held | Stage::Released => self.play(context, elapsed),
            Stage::Ringing => {
                if self.progress.expression[Expression::Bend] != self.wanted(context, Expression::Bend) {
                    self.follow(context, Step { seconds: elapsed, leaps: false });
                }
            }
            Stage::Relaxing => {
                context.listen(false);
                context.simulation.guide(context.course.exciter.link(), None);
                if context.fade_overlays(elapsed / (elapsed + EASE)) {
                    *self = Self::default();
                }
            }
        }
    }

    fn play(&mut self, context: &mut Context, elapsed: f64) {
        let is_fresh = std::mem::take(&mut self.is_fresh);
        let step =
            Step { seconds: if is_fresh { 0.0 } else { elapsed }, leaps: is_fresh && self.is_from_rest };
        self.progress.age += step.seconds;
        if self.stage() == Stage::Released {
            self.progress.since_release += step.seconds;
        }
        self.left_hand.pass_time(step.seconds);
        let stop = self.follow(context, step);

        let exciter = context.course.exciter;
        let is_audible = match exciter {
            Exciter::Bow(_) => self.stage() == Stage::Held,
            Exciter::Striker(_) => self.progress.age < LISTEN,
        };
        let listens = is_audible && context.recipe.tuning != Tuning::Harmonic;
        if listens && !is_fresh {
            self.ear.hear(
                context,
                stop.frequency,
                self.left_hand.is_at(self.progress.note.pitch),
                step.seconds,
            );
        }
        context.listen(listens);

        match exciter {
            Exciter::Bow(bow) => match self.bowing.draw(context, bow, &self.progress, stop, &mut self.ear) {
                Next::GoesOn => {}
                Next::Rings => self.progress.stage = Stage::Ringing,
                Next::GivesWay => self.relax(context.course, context.parameters),
            },
            Exciter::Striker(striker) if is_fresh => {
                right_hand::strike(context, striker, &self.progress, stop)
            }
            Exciter::Striker(_) => {
                if self.stage() == Stage::Released && !listens {
                    self.progress.stage = Stage::Ringing;
                }
            }
        }
    }

    fn wanted(&self, context: &Context, expression: Expression) -> f64 {
        self.progress.note.own[expression].unwrap_or(context.own(expression.shared(&context.recipe.ids)))
    }

    /// Smooths what the note asks for, and tunes the course to it.
    fn follow(&mut self, context: &mut Context, step: Step) -> Stop {
        for expression in Expression::ALL {
            let wanted = self.wanted(context, expression);
            step.ease(&mut self.progress.expression[expression], wanted, EASE);
        }
        step.ease(&mut self.progress.velocity, self.progress.note.velocity, SWELL);
        self.left_hand.tune(context, &self.progress, self.ear.correction, step)
    }
}
