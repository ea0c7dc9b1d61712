//! Finds instrument files and compiles them into blueprints. None of this may run on the audio thread.

mod blueprint;
mod built_in;
pub(crate) mod compile;
pub(crate) mod design;
mod document;
pub(crate) mod keys;
mod library;
mod reader;

pub use blueprint::Blueprint;
pub use keys::{KeyReference, key_reference};
pub use library::Library;

/// One line that names the file, the line, the key and the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(pub(crate) String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Setup {
    /// Samples a second, from 22,050 to 192,000.
    pub rate: u32,
    /// Plain `f64` with an energy ledger, instead of the tuned path.
    pub reference: bool,
}
