//! Scores: text with one message a line, as `seconds address arguments`.

mod parse;
mod sort;
mod write;

use std::io::{self, Read};

pub use parse::{MAX_SECONDS, SyntaxError, parse_arg, parse_args};
pub use write::Writer;

use crate::Message;
use crate::text::{self, Lines, TextError};
use sort::{Record, Sorted, Sorter};

#[derive(Debug, thiserror::Error)]
pub enum ScoreError {
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("line {line}: {cause}")]
    Syntax { line: usize, cause: SyntaxError },
    #[error("cannot sort the score in the temporary folder: {0}")]
    Spill(#[from] io::Error),
}

/// One message of a score.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// Its place in the file, from 1.
    pub number: usize,
    pub seconds: f64,
    pub message: Message,
}

impl Line {
    /// The sample on which it takes effect.
    pub fn sample(&self, rate: u32) -> u64 {
        (self.seconds * f64::from(rate)).round() as u64
    }
}

/// A score that has been checked to its last line. It yields its lines in time order, and those of one time
/// in the file's order. A long one is sorted through a temporary file, so memory stays near 10 MB.
pub struct Score {
    records: Sorted,
    message_count: usize,
    seconds: f64,
}

impl Score {
    pub fn read(source: impl Read) -> Result<Self, ScoreError> {
        let mut sorter = Sorter::default();
        let (mut message_count, mut last) = (0, 0f64);
        for (text, number) in Lines::new(source).zip(1..) {
            let text = text::with_plain_spaces(&text?);
            if let Some(Line { seconds, .. }) = line(number, &text)? {
                sorter.push(Record { time: seconds.to_bits(), number, text })?;
                message_count += 1;
                last = last.max(seconds);
            }
        }
        Ok(Self { records: sorter.finish()?, message_count, seconds: last })
    }

    pub fn message_count(&self) -> usize {
        self.message_count
    }

    /// The time of the last message.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

impl Iterator for Score {
    /// Only reading back the temporary file can fail.
    type Item = Result<Line, ScoreError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.records.pop() {
            Ok(record) => record.and_then(|record| line(record.number, &record.text).transpose()),
            Err(error) => Some(Err(error.into())),
        }
    }
}

fn line(number: usize, text: &str) -> Result<Option<Line>, ScoreError> {
    let parsed = parse::line(text).map_err(|cause| {
        // The cause quotes the word that it stumbled over.
        if cause.to_string().contains(char::REPLACEMENT_CHARACTER) {
            ScoreError::Text(TextError::NotText(number))
        } else {
            ScoreError::Syntax { line: number, cause }
        }
    })?;
    Ok(parsed.map(|(seconds, message)| Line { number, seconds, message }))
}
