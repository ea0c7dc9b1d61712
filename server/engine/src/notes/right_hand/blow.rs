//! A plucked or hammered note.

use super::manner::{self, MIDDLE_C};
use crate::notes::context::Context;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::Progress;
use crate::parts::strike::Striker;

/// A harder blow is shorter, and so brighter. The softest lasts this many times the file's `duration`, and
/// full velocity takes this much off that.
const SOFTEST_BLOW: f64 = 1.6;
const QUICKENING: f64 = 0.6;

pub fn strike(
    context: &mut Context,
    striker: Striker,
    progress: &Progress,
    Stop { frequency, span, .. }: Stop,
) {
    let note = &progress.note;
    // A blow is over before smoothing would have brought the note's own values.
    let value_of = |expression| note.own[expression].unwrap_or(progress.expression[expression]);
    manner::place(context, striker.hand, span, value_of(Expression::Timbre));
    let slowness = SOFTEST_BLOW - QUICKENING * note.velocity;
    let duration = context.own(striker.ids.duration) * slowness * (MIDDLE_C / frequency).sqrt();
    let force = manner::force(context, frequency) * manner::level(context, note.velocity, frequency);
    context.simulation.strike(
        striker.link,
        force * (1.0 + value_of(Expression::Pressure)) / slowness,
        duration,
    );
}
