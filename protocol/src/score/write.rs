//! Writing scores that read back to the same values on the same samples.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::parse_arg;
use crate::{Arg, Message};

/// Writes each line with one call to `out`, and keeps no buffer of its own.
pub struct Writer<W> {
    out: W,
    rate: u32,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, rate: u32) -> Self {
        Self { out, rate }
    }

    pub fn comment(&mut self, text: &str) -> io::Result<()> {
        text.split(['\n', '\r']).try_for_each(|line| self.out.write_all(format!("# {line}\n").as_bytes()))
    }

    /// Refuses a blob, NaN or infinity with `InvalidInput`, and writes nothing: no score can hold one.
    pub fn write(&mut self, sample: u64, message: &Message) -> io::Result<()> {
        if !message.args.iter().all(|arg| arg.text().is_some() || arg.number().is_some_and(f64::is_finite)) {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("a score cannot hold `{message}`"),
            ));
        }
        // Seven decimals name one sample at any rate below 5 MHz.
        let seconds = format!("{:.7}", sample as f64 / f64::from(self.rate));
        let seconds = seconds.trim_end_matches('0').trim_end_matches('.');
        self.out.write_all(format!("{seconds} {message}\n").as_bytes())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn into_inner(self) -> W {
        self.out
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.address)?;
        self.args.iter().try_for_each(|arg| write!(out, " {arg}"))
    }
}

impl fmt::Display for Arg {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(value) => write!(out, "{value}"),
            // The shortest digits that read back exactly, with an exponent where that is shorter.
            Self::Float(value) => write!(out, "{value:?}"),
            Self::Text(text) if is_bare_word(text) => out.write_str(text),
            Self::Text(text) => quote(text, out),
            Self::Blob(bytes) => write!(out, "<{} bytes>", bytes.len()),
        }
    }
}

fn is_bare_word(text: &str) -> bool {
    !text.is_empty()
        && text.chars().all(|letter| letter.is_ascii_graphic() && !matches!(letter, '"' | '#' | ';'))
        && matches!(parse_arg(text), Ok(Arg::Text(_)))
}

fn quote(text: &str, out: &mut fmt::Formatter) -> fmt::Result {
    out.write_char('"')?;
    for letter in text.chars() {
        match letter {
            '"' | '\\' => write!(out, "\\{letter}")?,
            ' '..='~' => out.write_char(letter)?,
            _ if letter.is_alphanumeric() => out.write_char(letter)?,
            _ => write!(out, "{}", letter.escape_unicode())?,
        }
    }
    out.write_char('"')
}
