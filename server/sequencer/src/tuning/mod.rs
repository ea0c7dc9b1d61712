//! Tunings: Scala's scales and keyboard maps, the pitches that they give to a voice's keys, and which voice has which.

mod keymap;
mod retunings;
mod scala_file;
mod scale;
mod table;

pub use retunings::Retunings;
pub use scala_file::{ScalaFile, ScalaKind};
pub use table::{Tuning, VoiceTuning};
