//! The files that the program reads and writes: instruments, scores, songs and sound.

pub mod catalog;
pub mod partial_file;
mod score;
pub mod song;
pub mod wav;

pub use score::read_score;
