//! Writes that a held note overrides or that cannot be followed, and what to send instead.

use super::player::Player;
use super::recipe::Recipe;
use crate::parameters::ParameterId;

pub const WARNINGS: [&str; 9] = [
    "a held note places its own bow, so the bow's position waits for raw gestures; `timbre` moves a note's bow",
    "a held note draws its own bow, so the bow's velocity waits for raw gestures; `dynamics` and `pressure` change a note's",
    "a held note keeps its pitch, so retuning its string changes only the open string; `bend` moves a note",
    "`notes/players` is more than the voice has copies, so fewer play; give the voice a larger count, as in `violin:16`",
    "a note was not played, since the tuning leaves its key silent; the keyboard map has an `x` there",
    "a note lies beyond the instrument's range, and is played at the nearest pitch that it has",
    "a MIDI note lies beyond the instrument's range, and is moved by octaves",
    "a MIDI note was cut short or not heard, since other notes took its string; give the voice a larger count",
    "a MIDI program or key switch asks for an articulation that the instrument lacks, so the note is played as usual",
];
pub const TOO_FEW_COPIES: usize = 3;
pub const SILENT_KEY: usize = 4;
pub const CLAMPED: usize = 5;
pub const MOVED: usize = 6;
pub const STOLEN: usize = 7;
pub const NO_SUCH_ARTICULATION: usize = 8;

/// The index of the warning that a write to this parameter deserves just now.
pub fn about(recipe: &Recipe, player: &Player, id: ParameterId) -> Option<usize> {
    let mut bowed = recipe.courses.iter().enumerate().filter(|(index, _)| player.bows_course(recipe, *index));
    bowed.find_map(|(_, course)| {
        let bow = course.bow()?.ids;
        let mut strings = course.strings.iter().map(|string| string.pitched);
        let overridden = [
            [bow.position, bow.x, bow.y].contains(&id),
            id == bow.velocity && recipe.wheel.is_none(),
            strings.any(|string| id == string.tension || Some(id) == string.length)
                && recipe.overrides_tuning(),
        ];
        overridden.iter().position(|&is_overridden| is_overridden)
    })
}
