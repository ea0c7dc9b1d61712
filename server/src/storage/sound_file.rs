//! A rendered sound on its way into a WAV or FLAC file, or into a pipe.

use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

use anyhow::{Context, Result};

use super::dither::Dither;
use super::flac::FlacWriter;
use super::partial_file::PartialFile;
use super::wav::{FLOAT_BITS, WavFormat, WavWriter};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
}

impl Container {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SoundFormat {
    pub container: Container,
    pub rate: u32,
    pub channels: usize,
    /// 16 or 24 for whole numbers. 32 is for floats, and only in WAV.
    pub bits: u16,
    /// The length, if it is known ahead. A pipe's header cannot be given it later.
    pub frames: Option<u64>,
}

enum Encoder {
    FloatWav(WavWriter),
    Wav(WavWriter, Dither),
    Flac(Box<FlacWriter>, Dither),
}

pub struct SoundFile {
    /// For messages.
    name: String,
    encoder: Encoder,
    partial: Option<PartialFile>,
}

impl SoundFile {
    /// `seed` is that of the dither.
    pub fn create(path: &Path, format: SoundFormat, seed: u64) -> Result<Self> {
        let (partial, mut file) = PartialFile::create(path)?;
        let can_seek = file.stream_position().is_ok();
        let sound = Self::new(path.display().to_string(), file, can_seek, format, seed)?;
        Ok(Self { partial: Some(partial), ..sound })
    }

    /// Writes into a file that is open already. Without `can_seek`, it never goes back to the header.
    pub fn new(name: String, file: File, can_seek: bool, format: SoundFormat, seed: u64) -> Result<Self> {
        let encoder =
            Encoder::new(file, can_seek, format, seed).with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, encoder, partial: None })
    }

    /// Takes whole frames, interleaved.
    pub fn write(&mut self, samples: &[f32]) -> Result<()> {
        let round =
            |dither: &mut Dither| samples.iter().map(|&sample| dither.round(sample)).collect::<Vec<_>>();
        let written = match &mut self.encoder {
            Encoder::FloatWav(wav) => wav.write(samples),
            Encoder::Wav(wav, dither) => wav.write_integers(&round(dither)),
            Encoder::Flac(flac, dither) => flac.write(&round(dither)),
        };
        written.with_context(|| format!("cannot write {}", self.name))
    }

    /// Returns what is still to be kept under its name.
    pub fn finish(self) -> Result<Option<PartialFile>> {
        let (finished, clipped) = match self.encoder {
            Encoder::FloatWav(wav) => (wav.finish(), 0),
            Encoder::Wav(wav, dither) => (wav.finish(), dither.clipped()),
            Encoder::Flac(flac, dither) => (flac.finish(), dither.clipped()),
        };
        finished.with_context(|| format!("cannot write {}", self.name))?;
        if clipped > 0 {
            tracing::warn!(
                "{}: {clipped} samples passed full scale, and were clipped: lower /server/gain, or write WAV with --bits 32",
                self.name
            );
        }
        Ok(self.partial)
    }
}

impl Encoder {
    fn new(file: File, can_seek: bool, format: SoundFormat, seed: u64) -> io::Result<Self> {
        let SoundFormat { container, rate, channels, bits, frames } = format;
        if container == Container::Flac {
            let flac = FlacWriter::new(file, can_seek, rate, channels, bits)?;
            return Ok(Self::Flac(Box::new(flac), Dither::new(bits, seed)));
        }
        let format = WavFormat { rate, channels: channels as u16, bits };
        let wav = if can_seek {
            WavWriter::in_file(file, format)
        } else {
            WavWriter::in_pipe(file, format, frames)
        }?;
        Ok(if bits == FLOAT_BITS { Self::FloatWav(wav) } else { Self::Wav(wav, Dither::new(bits, seed)) })
    }
}
