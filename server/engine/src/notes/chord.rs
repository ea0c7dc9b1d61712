//! Several notes on one concert instrument. A chord lies on neighbouring strings, and a bow reaches only two at
//! once, so it takes a larger chord from the bottom up and stays on the top two.

use super::expression::Expression;
use super::fingering::Seeker;
use super::note::Note;
use super::playing::Playing;
use super::recipe::Recipe;
use crate::parameters::Parameters;

/// A hand has four fingers.
const MOST_NOTES: usize = 4;
const STRINGS_UNDER_THE_BOW: usize = 2;
/// Seconds from one string to the next, for a bow beyond its first two and for a plucking finger.
const ROLL: f64 = 0.045;
const STRUM: f64 = 0.014;
/// Seconds that a note is bowed for before the bow may leave it for higher ones.
const SPOKEN: f64 = 0.09;
/// What it costs to move a note that has begun, in semitones of retuning.
const MOVING: f64 = 3.0;

/// A note of a chord, and where and when it is to sound.
#[derive(Clone, Copy, Default)]
pub struct Member {
    pub note: Note,
    /// The course that it has now. The newest has none.
    pub from: Option<usize>,
    pub to: usize,
    /// Seconds after the lowest.
    pub delay: f64,
}

pub struct Chord {
    members: [Member; MOST_NOTES],
    count: usize,
}

impl Chord {
    /// Lays a new note and the held ones that came with it over the strings. Nothing if it came alone, if other
    /// notes are being bowed too, or if the strings or fingers are too few.
    pub fn with(note: Note, recipe: &Recipe, parameters: &Parameters, courses: &[Playing]) -> Option<Self> {
        let mut chord = Self { members: [Member { note, ..Member::default() }; MOST_NOTES], count: 1 };
        for (index, playing) in courses.iter().enumerate() {
            match playing.held() {
                Some(&held) if held.chord_at == note.chord_at && !playing.is_slurred() => {
                    *chord.members.get_mut(chord.count)? =
                        Member { note: held, from: Some(index), ..Member::default() };
                    chord.count += 1;
                }
                Some(_) if playing.sustained(recipe).is_some() => return None,
                Some(_) | None => {}
            }
        }
        if chord.count == 1 || note.own[Expression::String].is_some() {
            return None;
        }
        let members = &mut chord.members[..chord.count];
        members.sort_unstable_by(|a, b| a.note.pitch.total_cmp(&b.note.pitch));
        let cost = |strings: &[usize]| -> f64 {
            let of_member = |(member, &string): (&Member, &usize)| {
                // Open strings are welcome in a chord, as they are among quick notes.
                let seeker =
                    Seeker { recipe, parameters, note: &member.note, pace: Some(0.0), slurred_from: None };
                let moves = member.from.is_some_and(|from| from != string && !courses[from].is_starting());
                seeker.concert_cost(string) + if moves { MOVING } else { 0.0 }
            };
            members.iter().zip(strings).map(of_member).sum()
        };
        let strings = recipe.by_pitch.windows(members.len()).min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let is_bowed = recipe.bows(recipe.articulation_of(&note, parameters));
        for (rank, (member, &string)) in members.iter_mut().zip(strings).enumerate() {
            member.to = string;
            member.delay = if is_bowed {
                ROLL * (rank + 1).saturating_sub(STRINGS_UNDER_THE_BOW) as f64
            } else {
                STRUM * rank as f64
            };
        }
        Some(chord)
    }

    pub fn members(&self) -> &[Member] {
        &self.members[..self.count]
    }
}

/// Whether the bow belongs on a course's held note: on the latest two, and within a chord on the highest two. A
/// section divides instead of losing notes, since its inside players stay on the lowest two.
pub fn deserves_the_bow(recipe: &Recipe, courses: &[Playing], index: usize) -> bool {
    let playing = &courses[index];
    let is_inside = playing.progress.note.seat.is_some_and(|seat| seat.is_inside());
    let rank = |note: &Note| if is_inside { (0, -note.pitch) } else { (note.chord_at, note.pitch) };
    let rank = |note: &Note| (!note.is_pedalled(), rank(note));
    let begun =
        courses.iter().filter(|other| !other.is_starting()).filter_map(|other| other.sustained(recipe));
    let before_it = begun.filter(|other| rank(other) > rank(&playing.progress.note)).count();
    before_it < STRINGS_UNDER_THE_BOW || (!playing.is_aside() && playing.progress.age < SPOKEN)
}
