//! What a player remembers from one note to the next: the bow's direction, the pace, and the dice.

use super::note::{Note, Onset};
use super::recipe::Recipe;
use super::wander::Dice;

pub struct Phrase {
    seed: u64,
    dice: Dice,
    /// The last note that was started.
    pub last: Option<Note>,
    /// Seconds from the chord before it.
    pub pace: Option<f64>,
    pub is_up_bow: bool,
    /// The chord for which the bow last changed.
    turned_for: Option<u64>,
}

impl Phrase {
    pub fn new(seed: u64) -> Self {
        Self { seed, dice: Dice(seed), last: None, pace: None, is_up_bow: false, turned_for: None }
    }

    /// Forgets everything, so that a copy which wakes plays as a new one would.
    pub fn clear(&mut self) {
        *self = Self::new(self.seed);
    }

    /// Returns the note with its player's lateness. A chord's notes share one.
    pub fn go_on_to(&mut self, mut note: Note, recipe: &Recipe) -> Note {
        if let Some(last) = self.last.filter(|last| last.chord_at < note.chord_at) {
            self.pace = Some((note.chord_at - last.chord_at) as f64 / recipe.rate);
        }
        if let Some(seat) = note.seat {
            note.lateness = match self.last.filter(|last| last.chord_at == note.chord_at) {
                Some(mate) => mate.lateness,
                None => seat.lateness(Dice(self.seed_for(&note)).roll(), self.pace),
            };
        }
        *self.last.insert(note)
    }

    /// The first bow is a down-bow. The notes of a chord share one.
    pub fn change_bow(&mut self, note: &Note) {
        if self.turned_for.replace(note.chord_at).is_some_and(|chord| chord != note.chord_at) {
            self.is_up_bow = !self.is_up_bow;
        }
    }

    pub fn onset(&self, is_slurred: bool) -> Onset {
        Onset { is_slurred, is_up_bow: self.is_up_bow, pace: self.pace, delay: 0.0 }
    }

    /// For a note's wandering. With the pitch in it, notes after a silence differ from each other too.
    pub fn seed_for(&mut self, note: &Note) -> u64 {
        self.dice.bits() ^ Dice(note.pitch.to_bits() ^ note.velocity.to_bits() >> 20).bits()
    }
}
