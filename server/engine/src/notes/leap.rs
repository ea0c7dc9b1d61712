//! A wide leap up on one string, from or to a struck note. Tightening or shortening a string that swings widely
//! would pump energy into it, and crack. So the hand first takes off more than the leap will add.

use super::context::Context;
use super::note::{Note, hertz};
use crate::parameters::{Overlay, Parameters};

/// As a ratio of frequencies: a fifth.
const WIDE: f64 = 1.5;
/// 1/s. It delays a leap of three octaves by 14 ms.
const STOPPING: f64 = 200.0;
/// The share of its level that the last note arrives with. The new one adds to that.
const LEFT_OVER: f64 = 0.5;

/// Begins to stop the strings if this note is such a leap, and returns the seconds that the note must wait.
pub fn prepare(context: &mut Context, note: &Note) -> Option<f64> {
    let rise = hertz(note.pitch) / context.course.open_with(context.parameters, Parameters::sounding);
    if context.recipe.tuning.needs_a_finger() || rise < WIDE {
        return None;
    }
    context.lift_bow();
    context.lay_on_strings(|string| string.loss, Overlay::plus(STOPPING));
    Some((rise / LEFT_OVER).ln() / STOPPING)
}
