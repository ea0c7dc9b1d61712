//! The syntax of one line.

use crate::name::{AddressError, fold_address};
use crate::{Arg, Message};

/// The latest time in a score, in seconds: over 100 days, and still exact to the sample.
pub const MAX_SECONDS: f64 = 1e7;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("a line starts with its time in seconds, not `{0}`")]
    NoTime(String),
    #[error("the time `{0}` is not between 0 and {MAX_SECONDS} seconds")]
    TimeOutOfRange(String),
    #[error("an address must follow the time")]
    NoAddress,
    #[error("`{0}`: {1}")]
    Address(String, AddressError),
    #[error("`{0}` has a comma: write a decimal point, not a decimal comma, and spaces between values")]
    Comma(String),
    #[error("`{0}` is not a finite number")]
    NotFinite(String),
    #[error("a quotation mark is never closed")]
    OpenQuote,
    #[error("a backslash in quotation marks must start \\\\, \\\" or \\u{{hex}}")]
    Escape,
    #[error("more follows the `;`: write one message a line")]
    AfterSemicolon,
}

/// Reads one word of a score or a command line: a whole number, a decimal number, or else text.
pub fn parse_arg(word: &str) -> Result<Arg, SyntaxError> {
    // Word processors and web pages turn the hyphen into a minus sign.
    let negated = word.strip_prefix(['\u{2212}', '\u{2013}']).map(|digits| format!("-{digits}"));
    let numeral = negated.as_deref().unwrap_or(word);
    if let Ok(value) = numeral.parse() {
        return Ok(Arg::Int(value));
    }
    match numeral.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Arg::Float(value)),
        Ok(_) => Err(SyntaxError::NotFinite(excerpt(word))),
        Err(_) if is_numeral_with_comma(numeral) => Err(SyntaxError::Comma(excerpt(word))),
        Err(_) => Ok(word.into()),
    }
}

/// Reads values as they follow the address in a score, with quotation marks around text that has spaces.
pub fn parse_args(text: &str) -> Result<Vec<Arg>, SyntaxError> {
    let mut words = Words(text);
    std::iter::from_fn(|| words.arg().transpose()).collect()
}

/// `1,500` could be one and a half, fifteen hundred or two values, so it is never guessed.
fn is_numeral_with_comma(word: &str) -> bool {
    word.contains(',') && word.chars().all(|letter| letter.is_ascii_digit() || ",.+-eE\\".contains(letter))
}

fn excerpt(word: &str) -> String {
    word.chars().take(60).map(|letter| if letter.is_control() { '?' } else { letter }).collect()
}

/// The time and message of a line, or nothing for a blank line or a comment.
pub fn line(text: &str) -> Result<Option<(f64, Message)>, SyntaxError> {
    let mut words = Words(text);
    let Some(time) = words.bare()? else { return Ok(None) };
    let seconds = parse_arg(time)?.number().ok_or_else(|| SyntaxError::NoTime(excerpt(time)))?;
    if !(0.0..=MAX_SECONDS).contains(&seconds) {
        return Err(SyntaxError::TimeOutOfRange(excerpt(time)));
    }
    let address = words.bare()?.ok_or(SyntaxError::NoAddress)?;
    let address = fold_address(address).map_err(|cause| SyntaxError::Address(excerpt(address), cause))?;
    let args = parse_args(words.0)?;
    // Negative zero would sort last.
    Ok(Some((seconds.abs(), Message { address, args })))
}

/// What is left of a line.
struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    fn bare(&mut self) -> Result<Option<&'a str>, SyntaxError> {
        let rest = self.0.trim_start();
        let after_semicolons =
            rest.trim_start_matches(|letter: char| letter == ';' || letter.is_whitespace());
        if after_semicolons.is_empty() || after_semicolons.starts_with('#') {
            return Ok(None);
        }
        if rest.starts_with(';') {
            return Err(SyntaxError::AfterSemicolon);
        }
        let end = rest.find(|letter: char| letter.is_whitespace() || matches!(letter, ';' | '#'));
        let word;
        (word, self.0) = rest.split_at(end.unwrap_or(rest.len()));
        Ok(Some(word))
    }

    fn arg(&mut self) -> Result<Option<Arg>, SyntaxError> {
        match self.0.trim_start().strip_prefix('"') {
            Some(inside) => self.quoted(inside).map(Some),
            None => self.bare()?.map(parse_arg).transpose(),
        }
    }

    fn quoted(&mut self, mut rest: &'a str) -> Result<Arg, SyntaxError> {
        let mut text = String::new();
        loop {
            let stop = rest.find(['"', '\\']).ok_or(SyntaxError::OpenQuote)?;
            text.push_str(&rest[..stop]);
            if rest[stop..].starts_with('"') {
                self.0 = &rest[stop + 1..];
                return Ok(text.into());
            }
            let letter;
            (letter, rest) = unescape(&rest[stop + 1..]).ok_or(SyntaxError::Escape)?;
            text.push(letter);
        }
    }
}

/// The character that follows a backslash, and the text after it.
fn unescape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, rest));
    }
    let (hex, rest) = text.strip_prefix("u{")?.split_once('}')?;
    Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, rest))
}
