//! Which of a copy's courses a note takes. Each course has a cost, in semitones of retuning, and the cheapest wins.

use super::articulation::Articulation;
use super::expression::Expression;
use super::left_hand::{OPEN, slides};
use super::note::{Note, STEP, Stage, hertz};
use super::playing::Playing;
use super::recipe::Recipe;
use crate::parameters::Parameters;

/// A plain bowed string is slackened only if no string lies low enough, and taken from a held note only if none
/// is free.
const SLACKENED: f64 = 1000.0;
const BOWED_ALREADY: f64 = 1e4;
/// A note that only a pedal holds gives way sooner, by this share of that.
const PEDALLED: f64 = 0.5;
/// A struck note moves to a neighbour rather than retune a course that is held or still fresh, but no further
/// than a course can be retuned. The cost of a released course fades with each note that is played.
const STRUCK_AND_HELD: f64 = 5.0;
const STRUCK_LATELY: f64 = 12.0;
const NOTES_OF_GRACE: u64 = 3;
/// Semitones by which a file's rounded frequency may lie above its note.
const ROUNDING: f64 = 0.01;
/// The string that `notes/string` asks for wins wherever it lies low enough, and is free.
const ASKED_FOR: f64 = -500.0;

/// A concert player takes a long note on the string below, a fifth up, rather than on an open one that can have no
/// vibrato. Notes that come faster than these seconds have none anyway.
const OPEN_WITHOUT_VIBRATO: f64 = 7.5;
const QUICK_NOTES: f64 = 0.3;
/// A note below a string's own makes the string longer. No hand can do that, so it is kept for chords that could
/// not sound otherwise: it costs this, and this for each semitone.
const LENGTHENED: f64 = 30.0;
const LENGTHENED_BY: f64 = 3.0;
/// A slur stays on its string for a step, and for any interval if it is to slide.
const SAME_STRING: f64 = -7.2;
const SAME_STRING_SLIDING: f64 = -28.0;
/// A harmonic speaks best on a string that lies at least an octave lower.
const NO_HARMONIC: f64 = 40.0;

/// A note that is looking for a course.
pub struct Seeker<'a> {
    pub recipe: &'a Recipe,
    pub parameters: &'a Parameters,
    pub note: &'a Note,
    /// Seconds since the player's last note.
    pub pace: Option<f64>,
    /// The course of the note that it is slurred from.
    pub slurred_from: Option<usize>,
}

impl Seeker<'_> {
    pub fn choose(&self, courses: &[Playing]) -> usize {
        let cost = |index: usize| {
            let above_open = self.above_open(index);
            let cost = match (self.recipe.is_bowed(), self.recipe.is_concert) {
                (true, true) => self.concert_cost(index) + self.upheaval(index, &courses[index]),
                (true, false) => bowed_cost(above_open, &courses[index]),
                (false, _) => struck_cost(above_open, &courses[index], self.note),
            };
            if self.is_asked_for(index) && above_open > -OPEN { cost + ASKED_FOR } else { cost }
        };
        (0..courses.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    }

    fn above_open(&self, course: usize) -> f64 {
        12.0 * (hertz(self.note.pitch) / self.recipe.courses[course].open_as_asked(self.parameters)).log2()
    }

    fn is_asked_for(&self, course: usize) -> bool {
        self.recipe.value_of(Expression::String, self.note, self.parameters).round() == (course + 1) as f64
    }

    /// How a concert player likes a course for this note, if all were free.
    pub fn concert_cost(&self, course: usize) -> f64 {
        let above_open = self.above_open(course);
        let articulation = self.recipe.articulation_of(self.note, self.parameters);
        if articulation == Articulation::Flageolet && above_open < 12.0 - OPEN {
            return NO_HARMONIC + 12.0 - above_open;
        }
        if above_open < -OPEN {
            return LENGTHENED - LENGTHENED_BY * above_open;
        }
        // A finger can slide only along one string.
        if self.note.portamento().is_some_and(|slide| above_open + slide.from - self.note.pitch < -OPEN) {
            return above_open - SAME_STRING_SLIDING;
        }
        let wants_vibrato = self.recipe.value_of(Expression::VibratoDepth, self.note, self.parameters) > 0.0
            && self.recipe.sustains(articulation)
            && self.pace.is_none_or(|pace| pace > QUICK_NOTES);
        if above_open < OPEN && wants_vibrato { OPEN_WITHOUT_VIBRATO } else { above_open }
    }

    /// What it costs to end the note that is on a course, or gains to go on from it.
    fn upheaval(&self, course: usize, playing: &Playing) -> f64 {
        if self.slurred_from != Some(course) {
            let is_under_the_bow = playing.sustained(self.recipe).is_some() && !playing.is_aside();
            return if is_under_the_bow || playing.is_starting() {
                cost_of_ending(playing)
            } else if playing.held().is_some() {
                STRUCK_AND_HELD
            } else {
                0.0
            };
        }
        let is_near_the_nut = self.above_open(course) < 7.0 + OPEN;
        if slides(self.recipe, self.parameters) {
            SAME_STRING_SLIDING
        } else if (self.note.pitch - playing.progress.note.pitch).abs() < STEP && is_near_the_nut {
            SAME_STRING
        } else {
            0.0
        }
    }
}

/// A plain bowed note takes the highest free string that it can be stopped on.
fn bowed_cost(above_open: f64, playing: &Playing) -> f64 {
    let retuning = if above_open < -ROUNDING { SLACKENED - above_open } else { above_open.abs() };
    retuning + if playing.held().is_some() { cost_of_ending(playing) } else { 0.0 }
}

fn cost_of_ending(playing: &Playing) -> f64 {
    BOWED_ALREADY * if playing.progress.note.is_pedalled() { PEDALLED } else { 1.0 }
}

/// A struck note takes the nearest.
fn struck_cost(above_open: f64, playing: &Playing, note: &Note) -> f64 {
    let last = &playing.progress.note;
    let disturbance = match playing.stage() {
        _ if last.pitch == note.pitch => 0.0,
        Stage::Idle | Stage::Damped => 0.0,
        Stage::Held => STRUCK_AND_HELD,
        Stage::Released | Stage::Ringing | Stage::Relaxing => {
            STRUCK_LATELY / (NOTES_OF_GRACE + note.order.saturating_sub(last.order)) as f64
        }
    };
    above_open.abs() + disturbance
}
