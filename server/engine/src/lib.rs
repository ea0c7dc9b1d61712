//! Instrument files become voices, and voices become mixed blocks.

pub mod instrument;
pub mod interface;
pub mod mixer;
pub mod voice;
