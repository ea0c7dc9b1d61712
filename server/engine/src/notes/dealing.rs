//! Which of a voice's copies a note goes to.

use super::note::Note;
use super::player::Player;
use super::recipe::Recipe;

/// A copy, as the dealer sees it.
pub struct Candidate<'a> {
    pub player: &'a Player,
    /// A bow or a blow is putting energy in.
    pub is_driven: bool,
    pub is_awake: bool,
}

/// Why a copy should not take a note, with the weightiest reason first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Objections {
    holds_another_id: bool,
    has_no_free_course: bool,
    notes_held: usize,
    is_driven: bool,
    is_awake: bool,
    /// The order of its oldest held note, or else of its last one.
    recency: u64,
}

/// A note that is held already stays on its copy. Any other takes one at rest, then one that only rings or is
/// bowed by hand, then one with a free course, and last the oldest.
pub fn choose<'a>(recipe: &Recipe, note: &Note, copies: impl Iterator<Item = Candidate<'a>>) -> usize {
    let objections = |Candidate { player, is_driven, is_awake }: &Candidate| Objections {
        holds_another_id: !player.holds(note.id),
        has_no_free_course: player.held().count() >= recipe.courses.len(),
        notes_held: player.held().count(),
        is_driven: *is_driven,
        is_awake: *is_awake,
        recency: player.held().map(|note| note.order).min().unwrap_or(player.last_order),
    };
    copies.enumerate().min_by_key(|(_, copy)| objections(copy)).map_or(0, |(index, _)| index)
}
