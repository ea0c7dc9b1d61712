//! MIDI and MPE into the messages that any other client would send. Ports and files are the driver's.

pub(crate) mod channel;
mod mapper;
mod mapping;
mod voices;

pub use channel::Unheard;
pub use mapper::Mapper;
pub(crate) use mapping::CHANNELS;
pub use mapping::{BendRange, Controller, KeySwitches, Mapping, Route, TrackRoute};
