//! MIDI files, by what is heard of them and what `render` says.

mod controllers;
mod notes;
mod plans;
mod song;
