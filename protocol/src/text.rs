//! Text files as people save them: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending,
//! and with Latin-1 letters where an old editor wrote them.

use std::io::{self, BufReader, Bytes, Chain, Cursor, Read};

/// The longest line, in bytes of UTF-8 or units of UTF-16.
pub const MAX_LINE_LENGTH: usize = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("line {0}: this is not a text file in UTF-8 or UTF-16")]
    NotText(usize),
    #[error("line {0}: a line has at most {MAX_LINE_LENGTH} characters")]
    LineTooLong(usize),
    #[error("the file may have at most {} KiB", .0 / 1024)]
    TooLarge(u64),
}

/// UTF-8, with any byte that is not valid there taken as Latin-1.
pub(crate) fn from_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// Without a mark, UTF-16 shows by the zero byte in each ASCII character.
    fn of(head: &[u8]) -> Self {
        let zeros_from = |start| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
        match head {
            [0xff, 0xfe, ..] => Self::Utf16Little,
            [0xfe, 0xff, ..] => Self::Utf16Big,
            _ if zeros_from(1) > head.len() / 8 => Self::Utf16Little,
            _ if zeros_from(0) > head.len() / 8 => Self::Utf16Big,
            _ => Self::Utf8,
        }
    }
}

/// The lines of a file of any size, without their endings. It stops after an error.
pub(crate) struct Lines<R> {
    bytes: Bytes<BufReader<Chain<Cursor<Vec<u8>>, R>>>,
    encoding: Encoding,
    units: Vec<u16>,
    number: usize,
    after_return: bool,
    ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(mut source: R) -> Result<Self, TextError> {
        let mut head = Vec::new();
        source.by_ref().take(512).read_to_end(&mut head)?;
        let encoding = Encoding::of(&head);
        let bytes = BufReader::new(Cursor::new(head).chain(source)).bytes();
        Ok(Self { bytes, encoding, units: Vec::new(), number: 0, after_return: false, ended: false })
    }

    fn unit(&mut self) -> Result<Option<u16>, TextError> {
        let Some(first) = self.bytes.next().transpose()? else { return Ok(None) };
        if self.encoding == Encoding::Utf8 {
            return Ok(Some(first.into()));
        }
        let pair = [first, self.bytes.next().transpose()?.ok_or(TextError::NotText(self.number))?];
        Ok(Some(if self.encoding == Encoding::Utf16Big {
            u16::from_be_bytes(pair)
        } else {
            u16::from_le_bytes(pair)
        }))
    }

    fn line(&mut self) -> Result<Option<String>, TextError> {
        self.number += 1;
        self.units.clear();
        while let Some(unit) = self.unit()? {
            let after_return = std::mem::replace(&mut self.after_return, unit == 0x0d);
            match unit {
                0x0a if after_return => {}
                0x0a | 0x0d => return Ok(Some(self.text())),
                0 => return Err(TextError::NotText(self.number)),
                _ if self.units.len() == MAX_LINE_LENGTH => return Err(TextError::LineTooLong(self.number)),
                _ => self.units.push(unit),
            }
        }
        Ok((!self.units.is_empty()).then(|| self.text()))
    }

    fn text(&self) -> String {
        let text = match self.encoding {
            Encoding::Utf8 => from_bytes(&self.units.iter().map(|&unit| unit as u8).collect::<Vec<_>>()),
            Encoding::Utf16Little | Encoding::Utf16Big => String::from_utf16_lossy(&self.units),
        };
        // Joined files have marks in the middle, and text copied from a web page has no-break spaces.
        if text.is_ascii() { text } else { text.replace('\u{feff}', "").replace('\u{a0}', " ") }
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
