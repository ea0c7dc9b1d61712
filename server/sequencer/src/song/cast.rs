//! The voices that play a song, and what is written to them before it starts.

use std::fmt;
use std::str::FromStr;

use stickslip_protocol::score::parse_args;
use stickslip_protocol::{Arg, Message, Pattern};

/// A voice, as `--voice` gives it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CastVoice {
    pub name: String,
    pub instrument: String,
    pub count: usize,
}

impl CastVoice {
    pub fn new(name: &str, instrument: &str, count: usize) -> Self {
        Self { name: name.into(), instrument: instrument.into(), count }
    }
}

impl fmt::Display for CastVoice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.name, self.instrument)?;
        if self.count > 1 { write!(f, ":{}", self.count) } else { Ok(()) }
    }
}

/// A message for the start, written `ADDRESS=VALUE`. An address without a leading slash is below `/voice`, and
/// spaces divide several values.
#[derive(Debug, Clone)]
pub struct Setting {
    address: Pattern,
    args: Vec<Arg>,
}

impl Setting {
    pub fn message(&self) -> Message {
        Message::new(self.address.as_str(), self.args.clone())
    }

    /// Whether it writes this address of this voice.
    pub(super) fn writes(&self, voice: &str, path: &str) -> bool {
        ["", "/norm"].iter().any(|root| self.address.matches(&format!("{root}/voice/{voice}/{path}")))
    }
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (address, values) =
            text.split_once('=').ok_or("write it as ADDRESS=VALUE, as in viola/pan=0.3")?;
        let root = if address.starts_with('/') { "" } else { "/voice/" };
        let address =
            Pattern::parse(&format!("{root}{}", address.trim())).map_err(|error| error.to_string())?;
        Ok(Self { address, args: parse_args(values).map_err(|error| error.to_string())? })
    }
}

/// All that decides how a song is played, beside the mapping.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Cast {
    pub voices: Vec<CastVoice>,
    pub settings: Vec<Setting>,
}
