//! Text files as people save them: UTF-8, or UTF-16 with its byte-order mark, and with any line ending. A byte
//! that is neither, such as a Latin-1 letter, reads as U+FFFD.

use std::io::{self, BufReader, Bytes, Read};

use encoding_rs::UTF_8;
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

/// The longest line, in characters.
pub const MAX_LINE_LENGTH: usize = 1 << 20;

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';
pub(crate) const NO_BREAK_SPACE: char = '\u{a0}';

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("line {0}: this is not a text file in UTF-8, or in UTF-16 with a byte-order mark")]
    NotText(usize),
    #[error("line {0}: a line has at most {MAX_LINE_LENGTH} characters")]
    LineTooLong(usize),
    #[error("the file may have at most {} KiB", .0 / 1024)]
    TooLarge(u64),
}

/// The whole of a small file, with plain spaces. Every line ends with `\n`, and keeps its number.
pub fn read(source: impl Read, most_bytes: u64) -> Result<String, TextError> {
    Ok(with_plain_spaces(&read_as_written(source, most_bytes)?))
}

pub(crate) fn read_as_written(source: impl Read, most_bytes: u64) -> Result<String, TextError> {
    let mut bytes = Vec::new();
    source.take(most_bytes + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most_bytes {
        return Err(TextError::TooLarge(most_bytes));
    }
    Lines::new(&bytes[..]).map(|line| Ok(line? + "\n")).collect()
}

/// Joined files have marks in the middle, and text copied from a web page has no-break spaces.
pub(crate) fn with_plain_spaces(text: &str) -> String {
    text.replace(BYTE_ORDER_MARK, "").replace(NO_BREAK_SPACE, " ")
}

/// The lines of a file of any size, without their endings. It stops after an error.
pub(crate) struct Lines<R> {
    utf8: Bytes<BufReader<DecodeReaderBytes<R, Vec<u8>>>>,
    number: usize,
    after_return: bool,
    ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(source: R) -> Self {
        let decoded = DecodeReaderBytesBuilder::new().encoding(Some(UTF_8)).bom_override(true).build(source);
        Self { utf8: BufReader::new(decoded).bytes(), number: 0, after_return: false, ended: false }
    }

    fn line(&mut self) -> Result<Option<String>, TextError> {
        self.number += 1;
        let mut line = Vec::new();
        let mut characters = 0;
        let mut has_ending = false;
        while !has_ending && let Some(byte) = self.utf8.next().transpose()? {
            let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            match byte {
                b'\n' if after_return => {}
                b'\n' | b'\r' => has_ending = true,
                0 => return Err(TextError::NotText(self.number)),
                _ => {
                    let continues_a_character = (0x80..0xc0).contains(&byte);
                    characters += usize::from(!continues_a_character);
                    if characters > MAX_LINE_LENGTH {
                        return Err(TextError::LineTooLong(self.number));
                    }
                    line.push(byte);
                }
            }
        }
        let line = String::from_utf8(line).map_err(|_| TextError::NotText(self.number))?;
        Ok((has_ending || !line.is_empty()).then_some(line))
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<String, TextError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let line = self.line().transpose();
        self.ended = !matches!(line, Some(Ok(_)));
        line
    }
}
