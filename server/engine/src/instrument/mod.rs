//! Finds instrument files and compiles them into blueprints. None of this may run on the audio thread.

mod blueprint;
mod built_in;
mod cache;
mod compile;
mod key_reference;
mod library;
mod nodes;

pub use blueprint::Blueprint;
pub use compile::Setup;
pub use key_reference::{KeyReference, key_reference};
pub use library::Library;

pub use crate::document::LoadError;
pub use crate::preset::Preset;
