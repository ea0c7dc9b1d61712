//! Takes the commands for notes to a voice's copies.

use super::copies::Copies;
use super::instance::Instance;
use crate::design::Design;
use crate::notes::dealing::{self, Candidate};
use crate::notes::{Expression, Note, harmonic};

#[derive(Default)]
pub struct Dealer {
    notes_played: u64,
}

impl Dealer {
    pub fn start(&mut self, design: &Design, copies: &mut Copies, note: Note) {
        let Some(recipe) = &design.notes else { return };
        self.notes_played += 1;
        let [lowest, highest] = recipe.pitches;
        let note = Note { pitch: note.pitch.clamp(lowest, highest), order: self.notes_played, ..note };
        let is_alone = copies.all.len() == 1;
        let copy = copies.play_on(dealing::choose(recipe, &note, copies.all.iter().map(candidate)));
        copy.controls.player.start(recipe, &mut copy.controls.parameters, note, is_alone);
        copy.rouse();
    }
}

fn candidate(copy: &Instance) -> Candidate<'_> {
    Candidate {
        player: &copy.controls.player,
        is_driven: copy.simulation.is_driven(),
        is_awake: !copy.is_asleep(),
    }
}

pub fn release(copies: &mut Copies, id: f64) {
    if let Some(copy) = copies.all.iter_mut().find(|copy| copy.controls.player.holds(id)) {
        copy.controls.player.release(id);
        copy.rouse();
    }
}

/// Gives the note with this id its own value. Without an id, every note follows the shared one again.
pub fn express(design: &Design, copies: &mut Copies, expression: Expression, value: f64, id: Option<f64>) {
    let Some(recipe) = &design.notes else { return };
    if id.is_none() {
        copies.set(design, copies.last_index(), expression.shared(&recipe.ids), value);
    }
    for copy in &mut copies.all {
        if copy.controls.player.express(id, expression, id.map(|_| value)) {
            copy.rouse();
        }
    }
}

pub fn place_for_harmonic(design: &Design, copy: &mut Instance, harmonic: f64) {
    for course in design.notes.iter().flat_map(|recipe| &recipe.courses) {
        for (id, value) in harmonic::writes(course, &copy.controls.parameters, harmonic).into_iter().flatten()
        {
            copy.set(design, id, value);
        }
    }
}
