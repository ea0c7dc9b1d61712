//! Goes between the mixer's frames and a device's, which may have another width and other samples.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::audio::crossing::{self, Receiver, Sender};
use crate::audio::options::Options;
use crate::audio::playback::{MAX_FRAMES, PlaybackSlot};
use crate::limits;

/// Puts channel n on output n. Channels that the device lacks start again from its first.
pub struct Writer {
    slot: PlaybackSlot,
    channels: usize,
    /// The device's channels.
    width: usize,
    mixed: Vec<f32>,
}

impl Writer {
    pub fn new(slot: PlaybackSlot, channels: usize, width: usize) -> Self {
        Self { slot, channels, width, mixed: vec![0.0; MAX_FRAMES * channels] }
    }

    pub fn fill<T>(&mut self, out: &mut [T], convert: impl Fn(f32) -> T) {
        let Self { channels, width, .. } = *self;
        // Channels that share an output must not pass full scale together.
        let gain = 1.0 / channels.div_ceil(width) as f32;
        for piece in out.chunks_mut(MAX_FRAMES * width) {
            let mixed = &mut self.mixed[..piece.len() / width * channels];
            self.slot.fill(mixed, Instant::now());
            for (frame, mixed) in piece.chunks_exact_mut(width).zip(mixed.chunks_exact(channels)) {
                for (output, sample) in frame.iter_mut().enumerate() {
                    let sum: f32 = mixed.iter().skip(output).step_by(width).sum();
                    // Without the limiter a sample can pass full scale, where a whole number would wrap.
                    *sample = convert((gain * sum).clamp(-1.0, 0.999_999));
                }
            }
        }
    }
}

/// Takes input n from channel n. Inputs that the device lacks start again from its first.
pub struct Reader {
    sender: Sender,
    inputs: usize,
    width: usize,
    has_delivered: Arc<AtomicBool>,
}

impl Reader {
    /// For a device of this `rate` and `width`. The receiver gives `options.inputs` channels at `options.rate`.
    pub fn new(
        rate: u32,
        width: usize,
        options: &Options,
        has_delivered: Arc<AtomicBool>,
    ) -> Result<(Self, Receiver)> {
        ensure!(limits::INPUT_RATES.contains(&rate), "it runs at {rate} Hz");
        let (sender, receiver) = crossing::new(rate, options.rate, options.inputs)?;
        Ok((Self { sender, inputs: options.inputs, width, has_delivered }, receiver))
    }

    pub fn take<T: Copy>(&mut self, samples: &[T], convert: impl Fn(T) -> f32) {
        let frames = samples.chunks_exact(self.width);
        let count = frames.len();
        let wanted = frames.flat_map(|frame| frame.iter().cycle().take(self.inputs));
        self.sender.send(count, wanted.copied().map(convert), Instant::now());
        self.has_delivered.store(true, Relaxed);
    }
}
