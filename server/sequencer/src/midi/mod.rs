//! MIDI and MPE into the messages that any other client would send. Ports and files are the driver's.

mod channel;
mod mapper;
mod mapping;

pub use mapper::Mapper;
pub use mapping::{BendRange, Controller, Mapping, Route};
