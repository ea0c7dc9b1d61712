//! Who sent a message, and so where its answers go.

use core::net::SocketAddr;
use std::fmt;
use std::sync::Arc;

/// The sender of a message.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Client {
    Udp(SocketAddr),
    /// A connection within this process.
    Local(u64),
    /// A line of a score. Line 0 stands for a source without lines, such as a flag.
    Line {
        source: Arc<str>,
        number: usize,
    },
}

impl Client {
    /// A sender that has only a name, such as a flag. It counts as a score.
    pub fn source(source: &str) -> Self {
        Self::Line { source: source.into(), number: 0 }
    }

    pub(crate) fn is_score(&self) -> bool {
        matches!(self, Self::Line { .. })
    }
}

impl fmt::Display for Client {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Udp(address) => write!(out, "{address}"),
            Self::Local(number) => write!(out, "connection {number}"),
            Self::Line { source, number: 0 } => write!(out, "{source}"),
            Self::Line { source, number } => write!(out, "{source}: line {number}"),
        }
    }
}
