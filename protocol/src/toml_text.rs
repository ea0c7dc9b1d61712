//! What instrument and config files share, before and after a TOML parser has seen them.

use std::io::Read;

use crate::text::{self, TextError};

/// The whole file as clean text, in which every line ends with `\n` and keeps its number. Pd ends each line
/// that it writes with a semicolon, which goes.
pub fn read(source: impl Read, most_bytes: u64) -> Result<String, TextError> {
    let mut bytes = Vec::new();
    source.take(most_bytes + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most_bytes {
        return Err(TextError::TooLarge(most_bytes));
    }
    let clean = |line: String| {
        let is_comment = line.trim_start().starts_with('#');
        let kept = if is_comment { &line } else { line.trim_end().trim_end_matches(';') };
        format!("{kept}\n")
    };
    text::Lines::new(&bytes[..])?.map(|line| line.map(clean)).collect()
}

/// What a person has most likely done wrong in a line that the parser refuses.
pub fn likely_mistake(line: &str) -> Option<&'static str> {
    let code = line.split('#').next().unwrap_or_default();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let is_comma_in_number = |run: &[u8]| matches!(run, [b'0'..=b'9', b',', b'0'..=b'9']);
    let is_list = value.starts_with('[') && !value.contains(';');
    if value.as_bytes().windows(3).any(is_comma_in_number) && !is_list && !value.starts_with('"') {
        Some("a number has a comma: write a decimal point, not a decimal comma, and no thousands separator")
    } else if code.contains(['“', '”', '‘', '’', '„']) && !value.starts_with('"') {
        Some("the quotation marks are curly; use straight ones")
    } else if value.trim_start_matches('-').starts_with('.') || value.ends_with('.') {
        Some("a decimal point needs a digit on each side, as in 0.5")
    } else if value.ends_with(';') {
        Some("a semicolon has no meaning before a comment")
    } else if code.trim_start().starts_with("```") {
        Some("``` belongs to the page that the text was copied from")
    } else {
        None
    }
}
