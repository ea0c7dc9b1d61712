//! MIDI, from its bytes to messages.

mod files;
mod mapper;
mod plans;
mod routes;
mod support;
