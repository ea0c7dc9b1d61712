//! Which of a voice's copies a note goes to, and how it joins the notes that are there.

use super::join::Join;
use super::left_hand::slides;
use super::note::{Note, STEP};
use super::player::Player;
use super::recipe::Recipe;
use super::waiting::{Until, Waiter};
use crate::parameters::Parameters;

/// Seconds. Notes that start within this are a chord.
pub const CHORD: f64 = 0.03;
/// Semitones. A player who has just played further from a note than this leaves it to one who is at rest.
const OUT_OF_REACH: f64 = 19.0;

/// A copy, as the dealer sees it.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub player: &'a Player,
    pub parameters: &'a Parameters,
    /// A bow or a blow is putting energy in.
    pub is_driven: bool,
    /// A raw gesture has a bow on it.
    pub is_bowed_by_hand: bool,
    pub is_awake: bool,
}

pub struct Deal {
    pub copy: usize,
    pub join: Join,
    /// The copy and id of the note that it is slurred from.
    pub follows: Option<(usize, f64)>,
}

pub fn deal<'a>(
    recipe: &Recipe,
    note: &Note,
    copies: impl ExactSizeIterator<Item = Candidate<'a>> + Clone,
) -> Deal {
    let alone = |copy, join| Deal { copy, join, follows: None };
    let any = copies.clone().next().expect("a voice has a copy").parameters;
    let articulation = recipe.articulation_of(note, any);
    let is_bowed = recipe.bows(articulation);
    if !recipe.is_concert || !is_bowed || copies.clone().any(|copy| copy.player.holds(note.id)) {
        let join = if copies.len() == 1 && !recipe.is_concert { Join::TiedIfCrowded } else { Join::Apart };
        return alone(least_objection(recipe, note, copies), join);
    }

    let free = nearest_free_player(note, copies.clone());
    let is_apart = note.midi.is_some_and(|midi| midi.is_apart) && !recipe.is_under_legato_pedal(any);
    let slur = (recipe.sustains(articulation) && !is_apart)
        .then(|| predecessor(recipe, note, copies.clone()))
        .flatten();
    let Some((copy, course, from)) = slur else {
        return alone(free.unwrap_or_else(|| least_objection(recipe, note, copies)), Join::Apart);
    };
    let player = copies.clone().nth(copy).expect("the predecessor is on a copy").player;
    let is_up_bow = player.is_up_bow();
    let is_one_line = recipe.is_under_legato_pedal(any) || slides(recipe, any);
    let stays = is_one_line || (note.pitch - from.pitch).abs() < STEP || player.held().count() <= 1;
    let follows = Some((copy, from.id));
    match free.filter(|_| !stays) {
        Some(copy) => Deal { copy, join: Join::HandedOver { is_up_bow }, follows },
        None => Deal { copy, join: Join::Slurred { from: course }, follows },
    }
}

/// A note that has waited in vain looks for another copy. Nothing if it stays on its own, as when its turn has come.
pub fn deal_again<'a>(waiter: &Waiter, copies: impl Iterator<Item = Candidate<'a>>) -> Option<usize> {
    nearest_free_player(&waiter.note, copies).filter(|_| waiter.until != Until::Now)
}

/// The copy, course and note that a new one may be slurred from: the nearest in pitch that is not of its chord,
/// and that no other has been slurred from.
fn predecessor<'a>(
    recipe: &Recipe,
    note: &Note,
    copies: impl Iterator<Item = Candidate<'a>>,
) -> Option<(usize, usize, Note)> {
    let all = copies.enumerate().flat_map(|(index, copy)| {
        copy.player.slurrable(recipe, copy.parameters).map(move |(course, from)| (index, course, *from))
    });
    let distance = |from: &Note| (from.pitch - note.pitch).abs();
    let fitting = all.filter(|(.., from)| from.chord_at != note.chord_at);
    fitting.min_by(|a, b| distance(&a.2).total_cmp(&distance(&b.2)))
}

/// A line stays with its player, so that the bow changes from note to note and the last note's finger lifts.
fn nearest_free_player<'a>(note: &Note, copies: impl Iterator<Item = Candidate<'a>>) -> Option<usize> {
    let distance =
        |copy: &Candidate| copy.player.last_pitch().map_or(OUT_OF_REACH, |last| (last - note.pitch).abs());
    let free = copies.enumerate().filter(|(_, copy)| copy.player.is_free() && !copy.is_bowed_by_hand);
    free.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1))).map(|(index, _)| index)
}

/// Why a copy should not take a note, with the weightiest reason first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Objections {
    holds_another_id: bool,
    /// A repeat must be on the same string, or the two would merge.
    repeats_nothing: bool,
    has_no_free_course: bool,
    keys_down: usize,
    notes_held: usize,
    is_driven: bool,
    is_awake: bool,
    /// The order of its oldest held note, or else of its last one.
    recency: u64,
}

/// A note that is held already stays on its copy. Any other takes one at rest, then one that only rings or is
/// bowed by hand, then one with a free course, then one that only a pedal holds, and last the oldest.
fn least_objection<'a>(recipe: &Recipe, note: &Note, copies: impl Iterator<Item = Candidate<'a>>) -> usize {
    let objections = |&Candidate { player, parameters, is_driven, is_awake, .. }: &Candidate| Objections {
        holds_another_id: !player.holds(note.id),
        has_no_free_course: player.held().count() >= recipe.courses.len(),
        repeats_nothing: !player.is_repeating(recipe, parameters, note),
        keys_down: player.held().filter(|held| !held.is_pedalled()).count(),
        notes_held: player.held().count(),
        is_driven,
        is_awake,
        recency: player.held().map(|note| note.order).min().unwrap_or(player.last_order()),
    };
    copies.enumerate().min_by_key(|(_, copy)| objections(copy)).map_or(0, |(index, _)| index)
}
