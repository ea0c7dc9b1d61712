//! The commands that the MIDI mapping sends beside `note`, and the count of what a voice could not play as written.

use super::copies::Copies;
use crate::notes::midi::{self, Controllers, MidiNote, Portamento};
use crate::notes::{Expression, Note, Recipe, warning};
use crate::parameters::{Mirror, Mishap, Parameters};

/// What `notes/key` has said of the next note.
#[derive(Clone, Copy)]
pub struct Key {
    id: f64,
    /// Among all that there are, from 1. 0 is the voice's own.
    articulation: usize,
    midi: MidiNote,
}

impl Key {
    /// From the arguments of `notes/key`.
    pub fn new(values: &[f64]) -> Self {
        let value = |index: usize| values.get(index).copied().unwrap_or(0.0);
        let portamento = values.get(5).map(|&from| Portamento { seconds: value(4), from });
        let midi = MidiNote::new(value(1), portamento.filter(|slide| slide.seconds > 0.0), value(3) >= 0.5);
        Self { id: value(0), articulation: value(2).round() as usize, midi }
    }
}

/// Brings a note within the instrument. With its `key`, it keeps its pitch class and takes the articulation of that.
pub fn fit(
    recipe: &Recipe,
    parameters: &Parameters,
    mirror: &Mirror,
    mut note: Note,
    key: Option<Key>,
) -> Note {
    if let Some(key) = key.filter(|key| key.id == note.id) {
        note.midi = Some(key.midi);
        if key.articulation > 0 {
            let place = midi::articulation(recipe, key.articulation);
            note.own[Expression::Articulation] = place.map(|place| place as f64);
            if place.is_none() {
                report(mirror, Mishap::Articulation);
            }
        }
    }
    let written = note.pitch;
    let is_struck = !recipe.bows(recipe.articulation_of(&note, parameters));
    if let Some(midi) = &mut note.midi {
        note.pitch = midi::nearest_octave(recipe, written, parameters);
        midi.is_struck = is_struck;
        if let Some(slide) = &mut midi.portamento {
            let from = parameters.temperament.pitch(slide.from).unwrap_or(written);
            slide.from = midi::nearest_octave(recipe, from, parameters);
        }
        if note.pitch != written {
            report(mirror, Mishap::Moved);
        }
    } else {
        note.pitch = recipe.nearest_pitch(written, parameters);
        if note.pitch != written {
            mirror.raise(warning::CLAMPED);
        }
    }
    note
}

pub fn report(mirror: &Mirror, mishap: Mishap) {
    mirror.count(mishap);
    mirror.raise(match mishap {
        Mishap::Moved => warning::MOVED,
        Mishap::Stolen => warning::STOLEN,
        Mishap::SilentKey => warning::SILENT_KEY,
        Mishap::Articulation => warning::NO_SUCH_ARTICULATION,
    });
}

/// `values` are the arguments of `notes/channel`.
pub fn follow_channel(copies: &mut Copies, arrivals: &mut [Note], values: &[f64]) {
    let &[channel, volume, dynamics, vibrato, wheel] = values else { return };
    let controllers = Controllers { volume, dynamics, vibrato, wheel };
    for note in arrivals {
        midi::follow_channel(note, channel, controllers, true);
    }
    for copy in copies.all.iter_mut().filter(|copy| !copy.is_asleep()) {
        if copy.controls.player.follow_channel(channel, controllers) {
            copy.rouse();
        }
    }
}
