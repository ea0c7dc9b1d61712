//! Why a request is not carried out.

use stickslip_protocol::Pattern;

pub enum Refusal {
    Because(String),
    /// None of the voices that it reached can take it. Among others that can, they would be passed over.
    Unsuited(String),
    /// The pattern reached nothing. Finding out why is slow, so it is done only if someone will read it.
    NoMatch(Pattern),
}

impl<T: Into<String>> From<T> for Refusal {
    fn from(reason: T) -> Self {
        Self::Because(reason.into())
    }
}
