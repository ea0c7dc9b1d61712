//! Instrument files become voices, and voices become mixed blocks.

// Each module uses only those above it.
pub mod interface;

pub mod temperament;

pub mod memory;

mod threads;

mod document;

mod budget;

mod preset;

mod keys;

mod parameters;

mod part;

mod compiler;

mod parts;

mod notes;

mod design;

pub mod voice;

pub mod instrument;

pub mod mixer;
