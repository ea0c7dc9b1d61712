//! Writes 32-bit float WAV files that are valid after every [`WavWriter::commit`], and of any length: past
//! 4 GB the header turns into RF64 (EBU Tech 3306), in room that a `JUNK` chunk has kept.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

const IEEE_FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// Follows the format's number in an extensible header.
const FORMAT_GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

pub struct WavWriter {
    file: File,
    rate: u32,
    channels: u16,
    data_bytes: u64,
    pending: Vec<u8>,
}

impl WavWriter {
    pub fn new(file: File, rate: u32, channels: usize) -> io::Result<Self> {
        let mut writer = Self { file, rate, channels: channels as u16, data_bytes: 0, pending: Vec::new() };
        writer.commit()?;
        Ok(writer)
    }

    /// Takes whole frames, interleaved.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        self.pending.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        if self.pending.len() >= 1 << 20 { self.commit() } else { Ok(()) }
    }

    /// The sound goes first and the header after it, so the header never promises what is not there.
    pub fn commit(&mut self) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.header().len() as u64 + self.data_bytes))?;
        self.file.write_all(&self.pending)?;
        self.data_bytes += self.pending.len() as u64;
        self.pending.clear();
        self.file.rewind()?;
        self.file.write_all(&self.header())
    }

    fn format(&self) -> Vec<u8> {
        let is_extensible = self.channels > 2;
        let frame_bytes = 4 * self.channels;
        let mut format = [if is_extensible { EXTENSIBLE } else { IEEE_FLOAT }, self.channels]
            .map(u16::to_le_bytes)
            .concat();
        format.extend([self.rate, self.rate * u32::from(frame_bytes)].map(u32::to_le_bytes).concat());
        format.extend([frame_bytes, 32].map(u16::to_le_bytes).concat());
        if is_extensible {
            // The extension's size, the valid bits, a mask that names no loudspeakers, and the format.
            format.extend([22, 32, 0, 0, IEEE_FLOAT].map(u16::to_le_bytes).concat());
            format.extend(FORMAT_GUID_TAIL);
        } else {
            format.extend([0, 0]);
        }
        format
    }

    fn header(&self) -> Vec<u8> {
        let format = self.format();
        let frames = self.data_bytes / (4 * u64::from(self.channels));
        let riff_bytes = 68 + format.len() as u64 + self.data_bytes;
        let is_long = riff_bytes >= u32::MAX.into();
        let size = |size: u64| (if is_long { u32::MAX } else { size as u32 }).to_le_bytes();
        let long_sizes = if is_long { [riff_bytes, self.data_bytes, frames] } else { [0; 3] };
        let parts: [&[u8]; 15] = [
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
            b"fact",
            &4_u32.to_le_bytes(),
            &size(frames),
            b"data",
            &size(self.data_bytes),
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
}
