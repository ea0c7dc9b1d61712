//! A sound file as the input of a render: at the render's rate, and followed by silence.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use stickslip_engine::mixer::{MAX_BLOCK, MAX_INPUTS, mend_input};

use super::sound::SoundReader;
use crate::limits;
use crate::resampler::Resampler;

/// From 44.1 kHz, this keeps all up to 20 kHz.
const TAPS: usize = 256;

pub struct InputFile {
    source: Source,
    rate: u32,
    /// Without one the samples stay as they are, bit for bit, as the replay of a take needs.
    resampler: Option<Resampler>,
    ready: VecDeque<f32>,
}

impl InputFile {
    pub fn open(path: &Path, rate: u32) -> Result<Self> {
        let name = path.display().to_string();
        let source = Source::open(path, name.clone()).context(name)?;
        let resampler = (source.reader.rate != rate)
            .then(|| Resampler::new(source.reader.rate, rate, source.channels(), TAPS))
            .transpose()?;
        let delay = resampler.as_ref().map_or(0, Resampler::delay);
        let mut file = Self { source, rate, resampler, ready: VecDeque::new() };
        file.read(&mut vec![0.0; delay * file.channels()])?;
        Ok(file)
    }

    /// Those that a mixer can take.
    pub fn channels(&self) -> usize {
        self.source.channels()
    }

    /// Its length in frames at the render's rate, once it has been read to the end.
    pub fn length(&self) -> Option<u64> {
        let Source { has_ended, frames, ref reader, .. } = self.source;
        has_ended.then(|| (frames * u64::from(self.rate)).div_ceil(reader.rate.into()))
    }

    /// The channels that have had sound so far, counted from 1.
    pub fn sounding_channels(&self) -> impl Iterator<Item = usize> {
        (1..)
            .zip(&self.source.has_sounded)
            .filter_map(|(channel, has_sounded)| has_sounded.then_some(channel))
    }

    /// Overwrites `out` with the next interleaved frames.
    pub fn read(&mut self, out: &mut [f32]) -> Result<()> {
        while self.ready.len() < out.len() {
            // The resampler's rounding depends on the size of its blocks, so that is always the same.
            let mut block = vec![0.0; MAX_BLOCK * self.channels()];
            let mut outcome = Ok(());
            let mut read = |samples: &mut [f32]| outcome = self.source.read(samples);
            match &mut self.resampler {
                Some(resampler) => resampler.fill(&mut block, read),
                None => read(&mut block),
            }
            outcome.with_context(|| self.source.name.clone())?;
            self.ready.extend(block);
        }
        out.fill_with(|| self.ready.pop_front().unwrap_or(0.0));
        Ok(())
    }
}

/// The file's frames at its own rate.
struct Source {
    name: String,
    reader: SoundReader,
    /// Interleaved.
    decoded: VecDeque<f32>,
    /// How many have been decoded.
    frames: u64,
    /// For each channel of the file.
    has_sounded: Vec<bool>,
    has_ended: bool,
    has_warned: bool,
}

impl Source {
    fn open(path: &Path, name: String) -> Result<Self> {
        let reader = SoundReader::open(path)?;
        let (lowest, highest) = limits::INPUT_RATES.into_inner();
        ensure!(
            limits::INPUT_RATES.contains(&reader.rate),
            "its rate is {} Hz, and an input needs {lowest} to {highest}",
            reader.rate
        );
        let mut source = Self {
            name,
            has_sounded: vec![false; reader.channels],
            reader,
            decoded: VecDeque::new(),
            frames: 0,
            has_ended: false,
            has_warned: false,
        };
        while source.frames == 0 {
            ensure!(!source.has_ended, "it holds no sound");
            source.decode()?;
        }
        Ok(source)
    }

    fn channels(&self) -> usize {
        self.reader.channels.min(MAX_INPUTS)
    }

    fn read(&mut self, out: &mut [f32]) -> Result<()> {
        while self.decoded.len() < out.len() && !self.has_ended {
            self.decode()?;
        }
        out.fill_with(|| self.decoded.pop_front().unwrap_or(0.0));
        Ok(())
    }

    /// A bad sample is mended here, before the resampler can spread it.
    fn decode(&mut self) -> Result<()> {
        let rate = f64::from(self.reader.rate);
        let Some(block) = self.reader.next_block()? else {
            self.has_ended = true;
            return Ok(());
        };
        for frame in block.chunks_exact(self.has_sounded.len()) {
            for (has_sounded, &sample) in self.has_sounded.iter_mut().zip(frame) {
                *has_sounded |= sample != 0.0;
            }
            for &sample in frame.iter().take(MAX_INPUTS) {
                let mended = mend_input(sample);
                if mended != sample && !std::mem::replace(&mut self.has_warned, true) {
                    let seconds = self.frames as f64 / rate;
                    tracing::warn!("{}: at {seconds:.3} s, and perhaps later, {}", self.name, limits::MENDED);
                }
                self.decoded.push_back(mended);
            }
            self.frames += 1;
        }
        Ok(())
    }
}
