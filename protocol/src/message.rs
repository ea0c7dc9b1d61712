//! What a datagram, a score line and a MIDI event all become.

use crate::TimeTag;

/// One argument. OSC's many types are folded into the four that mean something different here.
#[derive(Clone, Debug, PartialEq)]
pub enum Arg {
    /// `i` and `h`; also `T` and `I` as 1, and `F` as 0.
    Int(i64),
    /// `f` and `d`. One that came over OSC may be NaN or infinite.
    Float(f64),
    /// `s`, `S` and `c`.
    Text(String),
    /// `b`, and the raw bytes of `m`, `r` and `t`.
    Blob(Vec<u8>),
}

impl Arg {
    /// The value of any numeric type.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            Self::Text(_) | Self::Blob(_) => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl From<i32> for Arg {
    fn from(value: i32) -> Self {
        Self::Int(value.into())
    }
}

impl From<f32> for Arg {
    /// Gives the number that the sender typed: 0.1, and not 0.10000000149. Recordings stay readable, and a
    /// gesture sent live has the same value as the same gesture in a score.
    fn from(value: f32) -> Self {
        let typed = format!("{value:e}").parse::<f64>().ok().filter(|typed| *typed as f32 == value);
        Self::Float(typed.unwrap_or(value.into()))
    }
}

impl From<f64> for Arg {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

impl From<&str> for Arg {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Arg {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// An address, or an address pattern, with its arguments. It displays as a score line without the time.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub address: String,
    pub args: Vec<Arg>,
}

impl Message {
    pub fn new(address: impl Into<String>, args: impl IntoIterator<Item = Arg>) -> Self {
        Self { address: address.into(), args: args.into_iter().collect() }
    }

    /// The parts of the address between its slashes.
    pub fn segments(&self) -> impl Iterator<Item = &str> {
        self.address.split('/').skip(1)
    }
}

/// Messages that take effect together.
#[derive(Clone, Debug, PartialEq)]
pub struct Bundle {
    pub time: TimeTag,
    pub messages: Vec<Message>,
}
