//! Which of a copy's courses a note takes.

use super::note::{Note, Stage, hertz};
use super::playing::Playing;
use super::recipe::Recipe;
use crate::parameters::Parameters;

// Costs are in semitones of retuning.
/// A bowed string is slackened only if no string lies low enough, and taken from a held note only if none is free.
const SLACKENED: f64 = 1000.0;
const BOWED_ALREADY: f64 = 1e4;
/// A struck note moves to a neighbour rather than retune a course that is held or still fresh, but no further
/// than a course can be retuned. The cost of a released course fades with each note that is played.
const STRUCK_AND_HELD: f64 = 5.0;
const STRUCK_LATELY: f64 = 12.0;
const NOTES_OF_GRACE: u64 = 3;
/// Semitones by which a file's rounded frequency may lie above its note.
const ROUNDING: f64 = 0.01;

/// A bowed note takes the highest free string that it can be stopped on. A struck one takes the nearest.
pub fn choose(recipe: &Recipe, parameters: &Parameters, courses: &[Playing], note: &Note) -> usize {
    let cost = |index: usize| {
        let above_open = 12.0 * (hertz(note.pitch) / recipe.courses[index].open_now(parameters)).log2();
        if recipe.is_bowed() {
            bowed_cost(above_open, &courses[index])
        } else {
            struck_cost(above_open, &courses[index], note)
        }
    };
    (0..courses.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
}

fn bowed_cost(above_open: f64, playing: &Playing) -> f64 {
    let retuning = if above_open < -ROUNDING { SLACKENED - above_open } else { above_open.abs() };
    retuning + if playing.stage() == Stage::Held { BOWED_ALREADY } else { 0.0 }
}

fn struck_cost(above_open: f64, playing: &Playing, note: &Note) -> f64 {
    let last = &playing.progress.note;
    let disturbance = match playing.stage() {
        _ if last.pitch == note.pitch => 0.0,
        Stage::Idle => 0.0,
        Stage::Held => STRUCK_AND_HELD,
        Stage::Released | Stage::Ringing | Stage::Relaxing => {
            STRUCK_LATELY / (NOTES_OF_GRACE + note.order - last.order) as f64
        }
    };
    above_open.abs() + disturbance
}
