//! OSC 1.0 datagrams.
//!
//! rosc only encodes. Its decoder recurses without a bound, drops the tail of a damaged bundle without a
//! word, and refuses things that real clients send, so the decoder is our own.

mod decode;
mod encode;
mod error;
mod reader;

pub use decode::decode;
pub use encode::{encode, encode_bundle};
pub use error::{Cause, DecodeError, MAX_BUNDLE_DEPTH};
