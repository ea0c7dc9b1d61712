//! Rewrites a WAV file's header on its way to the decoder, which believes its lengths and knows only as many
//! channels as there are named loudspeakers.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// Notes and pictures may come before the sound, but not more than this.
const LONGEST: u64 = 4 << 20;
const EXTENSIBLE: [u8; 2] = [0xfe, 0xff];
/// Bytes from the start of the file.
const FIRST_CHUNK_AT: usize = 12;
/// Bytes into the body of the `fmt ` chunk.
const CHANNELS_AT: usize = 2;
const FRAME_BYTES_AT: usize = 12;
const SPEAKER_MASK_AT: usize = 20;
const SPEAKER_MASK_END: u64 = 24;
/// Bytes into the body of the `ds64` chunk.
const DATA_LENGTH_AT: usize = 8;

/// The first bytes of a file. Those of another format are left as they are.
pub struct Head {
    pub bytes: Vec<u8>,
    /// How many channels a WAV file has. Its header now says that all its samples are of one.
    pub channels: Option<usize>,
}

impl Head {
    /// Leaves the file at the first byte after the head.
    pub fn read(file: &mut File) -> io::Result<Self> {
        let mut head = Self { bytes: Vec::new(), channels: None };
        file.take(LONGEST).read_to_end(&mut head.bytes)?;
        let is_long = head.bytes.starts_with(b"RF64");
        if (is_long || head.bytes.starts_with(b"RIFF"))
            && let Some(start) = head.chunk(b"data")
        {
            let declared = if is_long {
                head.chunk(b"ds64").and_then(|body| head.number(body + DATA_LENGTH_AT, 8))
            } else {
                head.number(start - 4, 4)
            };
            let length = true_length(file, start as u64, declared.unwrap_or(0))?;
            file.seek(SeekFrom::Start(head.bytes.len() as u64))?;
            // All ones stands for "to the end of the file".
            head.put(0, b"RIFF\xff\xff\xff\xff");
            head.put(start - 4, &u32::try_from(length).unwrap_or(u32::MAX).to_le_bytes());
            head.channels = head.make_mono();
        }
        Ok(head)
    }

    /// Returns the channels that it had.
    fn make_mono(&mut self) -> Option<usize> {
        let format = self.chunk(b"fmt ")?;
        let channels = self.number(format + CHANNELS_AT, 2)?;
        let sample_bytes = self.number(format + FRAME_BYTES_AT, 2)?.checked_div(channels)?;
        self.put(format + CHANNELS_AT, &1_u16.to_le_bytes());
        self.put(format + FRAME_BYTES_AT, &(sample_bytes as u16).to_le_bytes());
        if self.bytes[format..].starts_with(&EXTENSIBLE) && self.number(format - 4, 4)? >= SPEAKER_MASK_END {
            let no_loudspeakers = [0; 4];
            self.put(format + SPEAKER_MASK_AT, &no_loudspeakers);
        }
        Some(channels as usize)
    }

    /// Where the body of a chunk starts.
    fn chunk(&self, name: &[u8; 4]) -> Option<usize> {
        let mut start = FIRST_CHUNK_AT;
        loop {
            let length = usize::try_from(self.number(start + 4, 4)?).ok()?;
            if self.bytes[start..].starts_with(name) {
                return Some(start + 8);
            }
            start = (start + 8).checked_add(length)?.checked_next_multiple_of(2)?;
        }
    }

    fn number(&self, at: usize, size: usize) -> Option<u64> {
        let bytes = self.bytes.get(at..)?.get(..size)?;
        Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn put(&mut self, at: usize, bytes: &[u8]) {
        self.bytes.iter_mut().skip(at).zip(bytes).for_each(|(old, new)| *old = *new);
    }
}

/// A recorder that streams, or is switched off, leaves the length of the sound at 0, at a huge guess, or at what
/// it was a while before. A true length is followed by nothing, or by the name of a chunk or a tag.
fn true_length(file: &mut File, start: u64, declared: u64) -> io::Result<u64> {
    let present = file.metadata()?.len().saturating_sub(start);
    let declared = declared.min(present);
    let mut after = Vec::new();
    file.seek(SeekFrom::Start(start + declared.next_multiple_of(2)))?;
    file.take(4).read_to_end(&mut after)?;
    let is_name = after.iter().all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte));
    let is_true = is_name || after.starts_with(b"ID3") || after.starts_with(b"TAG");
    Ok(if is_true { declared } else { present })
}
