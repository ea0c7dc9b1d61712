//! Writes WAV files that are valid after every [`WavWriter::commit`], and of any length: past 4 GB the header
//! turns into RF64 (EBU Tech 3306), in room that a `JUNK` chunk has kept.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Samples of this size are floats, and smaller ones are integers.
pub const FLOAT_BITS: u16 = 32;
const EXTENSIONS: [&str; 4] = ["wav", "wave", "rf64", "bwf"];
const PCM: u16 = 1;
const IEEE_FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// Follows the format's number in an extensible header.
const FORMAT_GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// Of `WAVE`, the chunk for long sizes, and the heads of the format and the data.
const FIXED_RIFF_BYTES: u64 = 56;
const FACT_BYTES: u64 = 12;
const MOST_PENDING_BYTES: usize = 64 << 10;

/// Whether a file's name promises no other format.
pub fn suits_name(path: &Path) -> bool {
    let is_wav = |extension: &OsStr| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
    path.extension().is_none_or(is_wav)
}

#[derive(Clone, Copy)]
pub struct WavFormat {
    pub rate: u32,
    pub channels: u16,
    pub bits: u16,
}

pub struct WavWriter {
    file: File,
    format: WavFormat,
    /// Its header has gone, and cannot be brought up to date.
    is_pipe: bool,
    /// A reader that was given no length would take the padding at the end for sound.
    has_length: bool,
    data_bytes: u64,
    pending: Vec<u8>,
}

impl WavWriter {
    /// Of floats.
    pub fn new(file: File, rate: u32, channels: usize) -> io::Result<Self> {
        Self::in_file(file, WavFormat { rate, channels: channels as u16, bits: FLOAT_BITS })
    }

    pub fn in_file(file: File, format: WavFormat) -> io::Result<Self> {
        let mut writer =
            Self { file, format, is_pipe: false, has_length: true, data_bytes: 0, pending: Vec::new() };
        writer.commit()?;
        Ok(writer)
    }

    /// Without `frames`, the header says that the sound goes on to the end of the stream.
    pub fn in_pipe(mut file: File, format: WavFormat, frames: Option<u64>) -> io::Result<Self> {
        file.write_all(&format.header(frames.map(|frames| frames * u64::from(format.frame_bytes()))))?;
        Ok(Self {
            file,
            format,
            is_pipe: true,
            has_length: frames.is_some(),
            data_bytes: 0,
            pending: Vec::new(),
        })
    }

    /// Takes whole frames, interleaved.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        self.pending.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        self.commit_if_full()
    }

    /// The same for a format of integers.
    pub fn write_integers(&mut self, samples: &[i32]) -> io::Result<()> {
        let bytes = usize::from(self.format.bits / 8);
        samples.iter().for_each(|sample| self.pending.extend_from_slice(&sample.to_le_bytes()[..bytes]));
        self.commit_if_full()
    }

    fn commit_if_full(&mut self) -> io::Result<()> {
        if self.pending.len() >= MOST_PENDING_BYTES { self.commit() } else { Ok(()) }
    }

    /// The sound goes first and the header after it, so the header never promises what is not there.
    pub fn commit(&mut self) -> io::Result<()> {
        self.seek_the_end()?;
        self.file.write_all(&self.pending)?;
        self.data_bytes += self.pending.len() as u64;
        self.pending.clear();
        if self.is_pipe {
            return Ok(());
        }
        self.file.rewind()?;
        self.file.write_all(&self.format.header(Some(self.data_bytes)))
    }

    /// Commits, and pads the sound to an even length, as every chunk must be.
    pub fn finish(mut self) -> io::Result<()> {
        self.commit()?;
        self.seek_the_end()?;
        let is_odd = self.has_length && self.data_bytes % 2 == 1;
        self.file.write_all(if is_odd { &[0] } else { &[] })
    }

    fn seek_the_end(&mut self) -> io::Result<()> {
        if !self.is_pipe {
            self.file.seek(SeekFrom::Start(self.format.header(None).len() as u64 + self.data_bytes))?;
        }
        Ok(())
    }
}

impl WavFormat {
    fn frame_bytes(self) -> u16 {
        self.bits / 8 * self.channels
    }

    fn chunk(self) -> Vec<u8> {
        let coding = if self.bits == FLOAT_BITS { IEEE_FLOAT } else { PCM };
        let is_extensible = self.channels > 2;
        let mut chunk =
            [if is_extensible { EXTENSIBLE } else { coding }, self.channels].map(u16::to_le_bytes).concat();
        chunk.extend([self.rate, self.rate * u32::from(self.frame_bytes())].map(u32::to_le_bytes).concat());
        chunk.extend([self.frame_bytes(), self.bits].map(u16::to_le_bytes).concat());
        if is_extensible {
            // The extension's size, the valid bits, a mask that names no loudspeakers, and the format.
            chunk.extend([22, self.bits, 0, 0, coding].map(u16::to_le_bytes).concat());
            chunk.extend(FORMAT_GUID_TAIL);
        } else if coding != PCM {
            chunk.extend([0, 0]);
        }
        chunk
    }

    /// Without a length, each size is all ones.
    fn header(self, data_bytes: Option<u64>) -> Vec<u8> {
        let format = self.chunk();
        let has_fact = self.bits == FLOAT_BITS;
        let is_known = data_bytes.is_some();
        let data_bytes = data_bytes.unwrap_or(0);
        let frames = data_bytes / u64::from(self.frame_bytes());
        let fact_bytes = if has_fact { FACT_BYTES } else { 0 };
        let riff_bytes = FIXED_RIFF_BYTES + format.len() as u64 + fact_bytes + data_bytes.next_multiple_of(2);
        let is_long = riff_bytes >= u32::MAX.into();
        let size = |size: u64| (if is_known && !is_long { size as u32 } else { u32::MAX }).to_le_bytes();
        let long_sizes = if is_long { [riff_bytes, data_bytes, frames] } else { [0; 3] };
        let fact = [*b"fact", 4_u32.to_le_bytes(), size(frames)].concat();
        let parts: [&[u8]; 13] = [
            if is_long { b"RF64" } else { b"RIFF" },
            &size(riff_bytes),
            b"WAVE",
            if is_long { b"ds64" } else { b"JUNK" },
            &28_u32.to_le_bytes(),
            &long_sizes.map(u64::to_le_bytes).concat(),
            &[0; 4],
            b"fmt ",
            &(format.len() as u32).to_le_bytes(),
            &format,
            if has_fact { &fact } else { &[] },
            b"data",
            &size(data_bytes),
        ];
        parts.concat()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn another_reader_gets_the_samples_back() {
        for channels in [1, 2, 6] {
            let file = tempfile::NamedTempFile::new().unwrap();
            let samples: Vec<f32> = (0..600).map(|n| n as f32 / 600.0).collect();
            let mut writer = WavWriter::new(file.reopen().unwrap(), 44_100, channels).unwrap();
            for half in samples.chunks(300) {
                writer.write(half).and_then(|()| writer.commit()).unwrap();
            }
            let mut reader = hound::WavReader::open(file.path()).unwrap();
            assert_eq!((reader.spec().channels as usize, reader.spec().sample_rate), (channels, 44_100));
            assert_eq!(reader.samples().map(Result::unwrap).collect::<Vec<f32>>(), samples);
        }
    }

    #[test]
    fn a_take_past_four_gigabytes_keeps_its_length_and_its_last_frame() {
        let mut file = tempfile::tempfile().unwrap();
        let mut writer = WavWriter::new(file.try_clone().unwrap(), 48_000, 2).unwrap();
        // The skipped part is a hole, which takes no room on the disk.
        writer.data_bytes = 5 << 30;
        writer.write(&[0.25, -0.5]).and_then(|()| writer.commit()).unwrap();

        let mut header = [0; 44];
        file.rewind().and_then(|()| file.read_exact(&mut header)).unwrap();
        let long = |at: usize| u64::from_le_bytes(header[at..at + 8].try_into().unwrap());
        assert_eq!((&header[..8], &header[12..16]), (&b"RF64\xff\xff\xff\xff"[..], &b"ds64"[..]));
        assert_eq!((long(20), long(28)), (file.metadata().unwrap().len() - 8, (5 << 30) + 8));
        let mut last = [0; 4];
        file.seek(SeekFrom::End(-4)).and_then(|_| file.read_exact(&mut last)).unwrap();
        assert_eq!(f32::from_le_bytes(last), -0.5);
    }

    #[test]
    fn an_odd_length_of_integers_is_padded_below_and_past_four_gigabytes() {
        for skipped in [0, 6 << 30] {
            let mut file = tempfile::tempfile().unwrap();
            let format = WavFormat { rate: 48_000, channels: 1, bits: 24 };
            let mut writer = WavWriter::in_file(file.try_clone().unwrap(), format).unwrap();
            writer.data_bytes = skipped;
            writer.write_integers(&[-2]).and_then(|()| writer.finish()).unwrap();

            let mut header = [0; 44];
            file.rewind().and_then(|()| file.read_exact(&mut header)).unwrap();
            let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
            let riff_bytes = number(if skipped == 0 { &header[4..8] } else { &header[20..28] });
            assert_eq!(riff_bytes, file.metadata().unwrap().len() - 8);
            assert_eq!(number(&header[36..]), if skipped == 0 { 0 } else { skipped / 3 + 1 });
            let mut last = [0; 4];
            file.seek(SeekFrom::End(-4)).and_then(|_| file.read_exact(&mut last)).unwrap();
            assert_eq!(last, [0xfe, 0xff, 0xff, 0]);
        }
    }
}
