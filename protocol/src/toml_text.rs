//! What instrument and config files share, before and after a TOML parser has seen them.

use std::io::Read;

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::text::{self, BYTE_ORDER_MARK, NO_BREAK_SPACE, TextError};

/// The whole file as clean text, in which every line ends with `\n` and keeps its number. No-break spaces become
/// plain ones, and the semicolon with which Pd ends each line goes. Strings stay as they are.
pub fn read(source: impl Read, most_bytes: u64) -> Result<String, TextError> {
    Ok(clean(&text::read_as_written(source, most_bytes)?))
}

fn clean(text: &str) -> String {
    // The lexer would take these for the start of a word, and miss a string behind them. As many spaces as each
    // has bytes leave every token in its place.
    let lexable = text.replace(NO_BREAK_SPACE, "  ").replace(BYTE_ORDER_MARK, "   ");
    let mut cleaned = String::with_capacity(text.len());
    // What the line has had since its last string or comment.
    let mut code = String::new();
    for token in Source::new(&lexable).lex() {
        let written = &text[token.span().start()..token.span().end()];
        let is_string = token.kind().encoding().is_some();
        if is_string || token.kind() == TokenKind::Comment {
            cleaned += &std::mem::take(&mut code);
            cleaned += if is_string { written } else { written.trim_end() };
        } else if token.kind() == TokenKind::Newline {
            cleaned += code.trim_end_matches(|letter: char| letter == ';' || letter.is_whitespace());
            cleaned.push('\n');
            code.clear();
        } else {
            code += &text::with_plain_spaces(written);
        }
    }
    cleaned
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
    } else if code.contains(char::REPLACEMENT_CHARACTER) && !value.starts_with(['"', '\'']) {
        Some("a character cannot be read: save the file as UTF-8")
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
