//! A plucked or hammered note.

use super::manner::{self, MIDDLE_C};
use crate::notes::articulation::Articulation;
use crate::notes::context::Context;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::{Progress, Stage};
use crate::parameters::Overlay;
use crate::parts::strike::Striker;

/// A harder blow is shorter, and so brighter. The softest lasts this many times the file's `duration`, and
/// full velocity takes this much off that.
const SOFTEST_BLOW: f64 = 1.6;
const QUICKENING: f64 = 0.6;
/// The blows of a tremolo after the first are this much lighter, since they add up.
const REPEATED_BLOW: f64 = 0.7;
/// 1/s. What plucks a string first stops it, and so takes away the last note.
const CATCHING: f64 = 150.0;

#[derive(Debug, Clone, Copy, Default)]
pub struct Blows {
    /// The note's age at which the next one falls, and at which the last one let go of the string.
    next: f64,
    let_go: f64,
    /// Seconds that the first one lasted.
    pub first_lasted: f64,
}

impl Blows {
    /// Strikes when a blow is due. Returns the loss, in 1/s, that the hand adds to the string.
    pub fn play(&mut self, context: &mut Context, striker: Striker, progress: &Progress, stop: Stop) -> f64 {
        let is_first = self.next == 0.0;
        let repeats = progress.articulation == Articulation::Tremolo && progress.stage == Stage::Held;
        if is_first || (repeats && progress.age >= self.next) {
            let duration =
                strike(context, striker, progress, stop, if is_first { 1.0 } else { REPEATED_BLOW });
            let rate = context.own(context.recipe.ids.tremolo_rate) * (1.0 + progress.whims.vibrato_rate);
            if is_first {
                self.first_lasted = duration;
            }
            self.next += 1.0 / rate;
            self.let_go = progress.age + duration;
        }
        let catches = context.recipe.is_concert && progress.articulation == Articulation::Pizzicato;
        if catches && progress.age < self.let_go { CATCHING } else { 0.0 }
    }
}

/// Returns the seconds that the blow lasts.
fn strike(context: &mut Context, striker: Striker, progress: &Progress, stop: Stop, share: f64) -> f64 {
    // A blow is over before smoothing would have brought the note's values.
    let value_of = |expression| progress.note.own[expression].unwrap_or(progress.expression[expression]);
    let dynamics = context.recipe.value_of(Expression::Dynamics, &progress.note, context.parameters);
    let loudness = (progress.note.velocity * dynamics).min(1.0);
    let distance = manner::distance(context, value_of(Expression::Timbre)) * (1.0 + progress.whims.position);
    manner::place(context, stop.span, distance);

    let slowness = SOFTEST_BLOW - QUICKENING * loudness;
    if context.recipe.is_concert {
        // A soft stroke uses more of the fingertip.
        context.lay(striker.ids.width, Overlay::times(slowness));
    }
    let duration = context.own(striker.ids.duration) * slowness * (MIDDLE_C / stop.frequency).sqrt();
    let force = manner::force(context, stop.frequency) * manner::level(context, loudness, stop.frequency);
    let force = force * (1.0 + value_of(Expression::Pressure)) / slowness;
    let (force, duration) = if context.course.has_one_mode() {
        // The timbre picks a softer or harder mallet, and the mode gets the same speed at any pitch.
        let softness = distance * distance;
        (force * (MIDDLE_C / stop.frequency).sqrt() / softness, duration * softness)
    } else {
        (force, duration)
    };
    let force = force * share * (1.0 + progress.whims.level);
    striker.strike(context.parameters, context.simulation, force, duration);
    duration
}
