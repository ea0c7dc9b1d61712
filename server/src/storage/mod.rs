//! The files that the program reads and writes: instruments, scores, scenes, takes and sound.

pub mod catalog;
mod dither;
pub mod flac;
mod folder;
pub mod input_file;
mod new_file;
pub mod partial_file;
pub mod record_directory;
pub mod recordings;
mod score;
pub mod sound;
pub mod sound_file;
pub mod take;
pub mod take_files;
pub mod tunings;
pub mod wav;
mod wav_head;
mod whole_file;

pub use score::read_score;
