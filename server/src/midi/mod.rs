//! MIDI and MPE, from a port or a file, into the messages that any other client would send.

mod channel;
mod live;
mod mapper;
mod options;
mod port;
mod song;
#[cfg(test)]
mod tests;

pub use live::{LiveArgs, run};
pub use options::MappingArgs;
pub use song::{Song, is_song};
