//! Notes. A voice deals each to one of its copies (`dealing`), and that copy's `player` to a course
//! (`fingering`). There the `left_hand` gives it its pitch, the `right_hand` bows or strikes it, and the `ear`
//! keeps it in tune. In a `section`, every player is dealt the note, among copies of their own.
//!
//! A note lays its values over the parameters and writes none of them, so the open strings keep their tuning
//! and a saved scene holds nothing of the last note.

mod articulation;
mod chord;
mod compile;
mod context;
mod courses;
mod curves;
mod damper;
pub mod dealing;
mod ear;
mod expression;
mod fingering;
pub mod harmonic;
mod join;
mod keys;
mod leap;
mod left_hand;
pub mod midi;
mod midi_note;
mod note;
mod one_mode;
mod open_string;
pub mod pad_notes;
mod pegs;
mod phrase;
mod player;
mod playing;
mod recipe;
mod right_hand;
mod section;
mod survey;
mod tracker;
mod vibrato;
mod volume;
mod waiting;
mod wander;
pub mod warning;

pub use articulation::Articulation;
pub use compile::compile;
pub use expression::{EXPRESSION_COMMANDS, Expression, ExpressionCommand, Expressions};
pub use join::Join;
pub use keys::{NOTES, VOICE};
pub use left_hand::HIGHEST_HARMONIC;
pub use note::{A4, Note};
pub use open_string::OpenString;
pub use pegs::{Pegs, open_strings};
pub use player::Player;
pub use recipe::{Recipe, Tuning};
pub use section::{Seat, Section};
pub use survey::survey;
