//! Fits MIDI notes to the instrument's range and articulations, since the mapper knows no instrument.

use super::articulation::Articulation;
use super::expression::Expression;
pub use super::midi_note::{Controllers, MidiNote, Portamento};
use super::note::{Note, pitch_of};
use super::recipe::{Course, Recipe, Tuning};
use crate::parameters::Parameters;

/// Semitones by which a plain string is taken beyond the file's `pitches` at the most, and the highest pitch that it
/// is taken to.
const FURTHEST: f64 = 12.0;
const HIGHEST: f64 = 108.0;
/// Semitones that are left there for the ear's corrections.
const MARGIN: f64 = 1.0;

/// The commands below `notes/` that the MIDI mapping sends beside `note`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MidiCommand {
    Key,
    Channel,
    Pedal,
}

/// Gives a note what its channel now has, if it is of that channel. Returns whether it is.
pub fn follow_channel(note: &mut Note, channel: f64, controllers: Controllers, is_held: bool) -> bool {
    let Some(midi) = note.midi.as_mut().filter(|midi| midi.channel == channel) else { return false };
    let moved = midi.follow(controllers, is_held);
    if !is_held && moved != 0.0 {
        let bend = &mut note.own[Expression::Bend];
        *bend = Some(bend.unwrap_or(0.0) + moved);
    }
    true
}

/// The place of an articulation among the instrument's. `asked` counts all that there are from 1.
pub fn articulation(recipe: &Recipe, asked: usize) -> Option<usize> {
    recipe.articulations.iter().position(|own| Some(own) == Articulation::ALL.get(asked - 1))
}

/// The nearest octave of a pitch that the instrument reaches, or else the nearest pitch.
pub fn nearest_octave(recipe: &Recipe, pitch: f64, parameters: &Parameters) -> f64 {
    if recipe.nearest_pitch(pitch, parameters) == pitch {
        return pitch;
    }
    let [lowest, highest] = reach(recipe, parameters);
    let octaves = ((lowest - pitch) / 12.0).ceil().max(0.0) - ((pitch - highest) / 12.0).ceil().max(0.0);
    (pitch + 12.0 * octaves).clamp(lowest, highest)
}

/// Whether a string is made longer or shorter for a MIDI note that its tension cannot give.
pub fn stretches(recipe: &Recipe) -> bool {
    let is_string = recipe.courses[0].strings[0].pitched.length.is_some();
    is_string && !recipe.is_concert && matches!(recipe.tuning, Tuning::Tension | Tuning::Finger)
}

/// A concert instrument has the range of the real one. A plain string goes as far as it can be tuned.
fn reach(recipe: &Recipe, parameters: &Parameters) -> [f64; 2] {
    let [lowest, highest] = recipe.range(parameters);
    if !stretches(recipe) {
        return [lowest, highest];
    }
    let span_of = |course: &Course| {
        let string = &course.strings[0].pitched;
        let ratios = |id| {
            let parameter = parameters.definition(id);
            [parameter.range.min, parameter.range.max].map(|end| end / parameter.default)
        };
        let [slackest, tightest] = ratios(string.tension);
        let [shortest, longest] = string.length.map_or([1.0; 2], ratios);
        [slackest / longest, tightest / shortest].map(|ratio| pitch_of(course.open * ratio))
    };
    let [bottom, _] = span_of(&recipe.courses[recipe.by_pitch[0]]);
    let [_, top] = span_of(&recipe.courses[recipe.by_pitch[recipe.by_pitch.len() - 1]]);
    [
        (bottom + MARGIN).clamp(lowest - FURTHEST, lowest),
        (top - MARGIN).min(HIGHEST).clamp(highest, highest + FURTHEST),
    ]
}
