//! The sound that goes into a voice, and whether there is any.

use crate::parameters::Parameters;
use crate::parts::input::InputPart;

/// 120 dB under full scale. A sample up to this size neither wakes a voice nor keeps it awake.
const SILENT_INPUT: f32 = 1e-6;

/// A stretch of each input channel. What it lacks is silence, and the default lacks everything.
#[derive(Debug, Clone, Copy, Default)]
pub struct Input<'a> {
    samples: &'a [f32],
    frames: usize,
    skipped: usize,
}

impl<'a> Input<'a> {
    /// `samples` has `frames` of the first channel, then as many of the second, and so on. They are finite.
    pub fn new(samples: &'a [f32], frames: usize) -> Self {
        Self { samples, frames, skipped: 0 }
    }

    /// What follows its first `frames`.
    pub(crate) fn after(self, frames: usize) -> Self {
        Self { skipped: self.skipped + frames, ..self }
    }

    /// Up to `frames` of one channel.
    pub(super) fn channel(&self, channel: usize, frames: usize) -> &'a [f32] {
        let start = channel * self.frames;
        let span = start + self.skipped..start + self.frames.min(self.skipped + frames);
        self.samples.get(span).unwrap_or_default()
    }

    /// The first of `frames` on which one of the channels has sound.
    pub(super) fn onset(&self, channels: Channels, frames: usize) -> Option<usize> {
        channels.iter().filter_map(|channel| onset(self.channel(channel, frames))).min()
    }
}

fn onset(samples: &[f32]) -> Option<usize> {
    samples.iter().position(|sample| sample.abs() > SILENT_INPUT)
}

/// A set of input channels.
#[derive(Clone, Copy, Default)]
pub struct Channels(u64);

impl Channels {
    /// Those of the parts whose gain is not 0.
    pub fn open(parts: &[InputPart], parameters: &Parameters) -> Self {
        let open = parts.iter().filter(|part| parameters.target(part.gain) != 0.0);
        Self(open.fold(0, |bits, part| bits | 1 << part.channel))
    }

    /// Adds the channel if these samples of it have sound.
    pub fn add_if_sounding(&mut self, channel: usize, samples: &[f32]) {
        if self.0 & 1 << channel == 0 && onset(samples).is_some() {
            self.0 |= 1 << channel;
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    fn iter(self) -> impl Iterator<Item = usize> {
        let count = (u64::BITS - self.0.leading_zeros()) as usize;
        (0..count).filter(move |channel| self.0 & 1 << channel != 0)
    }
}
