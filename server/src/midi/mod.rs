//! MIDI and MPE, from a port or a file, into the messages that any other client would send.

mod channel;
mod mapper;
mod options;

pub use mapper::{Mapper, Voices};
pub use options::MappingArgs;
