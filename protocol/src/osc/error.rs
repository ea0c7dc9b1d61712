//! Why a datagram is refused.

use crate::name::AddressError;

/// How deep bundles may nest.
pub const MAX_BUNDLE_DEPTH: usize = 16;

/// Why a datagram was refused. It displays as the cause alone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct DecodeError {
    /// The start of the faulty message's address, or nothing where there is none.
    pub address: String,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error(transparent)]
    Address(#[from] AddressError),
    #[error("this is plain text, not OSC; in Pd, use [oscformat] and [netsend -u -b]")]
    PlainText,
    #[error("the address is a number, not a path that starts with `/`")]
    NumberedCommand,
    #[error("the datagram is cut short")]
    Truncated,
    #[error("the message has more data than its type tags declare")]
    Surplus,
    #[error("unknown type tag {0:?}")]
    UnknownType(char),
    #[error("an argument is nil")]
    Nil,
    #[error("bundles nest more than {MAX_BUNDLE_DEPTH} deep")]
    TooDeep,
}

impl From<Cause> for DecodeError {
    fn from(cause: Cause) -> Self {
        Self { address: String::new(), cause }
    }
}
