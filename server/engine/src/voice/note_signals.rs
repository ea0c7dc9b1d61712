//! What a voice tells of its notes, over all its copies.

use super::copies::Copies;
use crate::notes::Note;

/// A note that is held counts as later than one that only rings.
pub fn pitch(copies: &Copies) -> f64 {
    let sounding = copies.all.iter().flat_map(|copy| copy.controls.player.sounding());
    sounding.max_by_key(|note| (note.is_held, note.order)).map_or(0.0, |note| note.pitch)
}

/// A note that several copies play counts once.
pub fn held(copies: &Copies, arrivals: &[Note]) -> usize {
    let is_held_before =
        |end: usize, note: &Note| copies.all[..end].iter().any(|copy| copy.controls.player.holds(note.id));
    let begun =
        copies.all.iter().enumerate().map(|(index, copy)| {
            copy.controls.player.held().filter(|note| !is_held_before(index, note)).count()
        });
    begun.sum::<usize>() + arrivals.iter().filter(|note| !is_held_before(copies.all.len(), note)).count()
}
