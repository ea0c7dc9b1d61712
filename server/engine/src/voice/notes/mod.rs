//! Notes: dealing them among a voice's copies, and within a copy among its courses.
//!
//! A note lays its values over the parameters and writes none of them, so the open strings keep their tuning
//! and a saved scene holds nothing of the last note.

mod course;
mod ear;
mod hands;
mod harmonic;
mod player;
mod stroke;
mod survey;
mod tracker;

pub use player::Player;
pub use survey::survey;

use super::Voice;
use super::instance::Instance;
use crate::instrument::design::{Design, Expression};
use crate::instrument::keys::NotesKeys;

#[derive(Debug, Clone, Copy, Default)]
pub struct Note {
    id: f64,
    pitch: f64,
    velocity: f64,
    /// Its own bend, pressure and timbre, where it has been given them.
    expression: [Option<f64>; 3],
    /// Counts up through the voice's notes.
    order: u64,
}

impl Voice {
    pub(super) fn note(&mut self, design: &Design, values: &[f64]) {
        let (pitch, velocity) = (values[0], values[1]);
        let id = values.get(2).copied().unwrap_or(pitch);
        if velocity > 0.0 {
            self.start_note(design, Note { id, pitch, velocity, ..Note::default() });
        } else if let Some(instance) = self.instances.iter_mut().find(|instance| instance.player.holds(id)) {
            instance.player.release(id);
            instance.rouse();
        }
    }

    pub(super) fn start_note(&mut self, design: &Design, note: Note) {
        let Some(notes) = &design.notes else { return };
        self.notes_played += 1;
        let note = Note {
            pitch: note.pitch.clamp(notes.pitches[0], notes.pitches[1]),
            order: self.notes_played,
            ..note
        };
        // Its own copy if it is held, else one at rest, one that only rings or is bowed, one with a free
        // course, and the oldest.
        let claim = |instance: &Instance| {
            let (player, held) = (&instance.player, instance.player.held().count());
            let age = player.held().map(|note| note.order).min().unwrap_or(player.last_order);
            (
                !player.holds(note.id),
                held >= notes.courses.len(),
                held,
                instance.simulation.is_driven(),
                !instance.is_asleep(),
                age,
            )
        };
        let chosen =
            (0..self.instances.len()).min_by_key(|&index| claim(&self.instances[index])).unwrap_or(0);
        self.turn_to(chosen);
        self.diverged = true;
        let legato = self.instances.len() == 1;
        let instance = &mut self.instances[chosen];
        instance.player.start(design, notes, &mut instance.parameters, note, legato);
        instance.rouse();
    }

    pub(super) fn express(&mut self, design: &Design, expression: Expression, values: &[f64]) {
        let Some(notes) = &design.notes else { return };
        let (value, id) = (values[0], values.get(1).copied());
        if id.is_none() {
            let NotesKeys { bend, pressure, timbre, .. } = NotesKeys::ids(&design.parts[notes.part]);
            self.set([bend, pressure, timbre][expression as usize], value);
        }
        for instance in &mut self.instances {
            if instance.player.express(id, expression, id.map(|_| value)) {
                instance.rouse();
            }
        }
    }
}
