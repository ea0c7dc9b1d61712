//! OSC bytes, patterns, names and the score format. This crate knows nothing of sockets, audio or physics.

mod message;
pub mod name;
pub mod osc;
pub mod pattern;
pub mod score;
pub mod text;
mod time_tag;
pub mod toml_text;

pub use message::{Arg, Bundle, Message};
pub use pattern::Pattern;
pub use time_tag::TimeTag;

/// The UDP and TCP port on which a server listens unless told otherwise.
pub const DEFAULT_PORT: u16 = 7770;
