//! Where sound enters the mixer: interleaved frames become channels that no voice need fear.

use super::config::MAX_BLOCK;
use crate::voice::Input;

/// 12 dB over full scale, which a float file or another JACK client may well reach.
const LOUDEST_INPUT: f32 = 4.0;

/// An input sample as voices get it: 0 if it is not finite, and clipped at 12 dB over full scale.
pub fn mend_input(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-LOUDEST_INPUT, LOUDEST_INPUT) } else { 0.0 }
}

pub struct Inlet {
    pub channels: usize,
    /// How many samples had to be changed.
    pub mended: u64,
    interleaved: Vec<f32>,
    planar: Vec<f32>,
}

impl Inlet {
    pub fn new(channels: usize) -> Self {
        let silence = vec![0.0; channels * MAX_BLOCK];
        Self { channels, mended: 0, interleaved: silence.clone(), planar: silence }
    }

    /// Takes the next `frames` off the front of `input`, and silence where that has run out.
    pub fn admit(&mut self, input: &mut &[f32], frames: usize) {
        let (given, later) = input.split_at(input.len().min(frames * self.channels));
        *input = later;
        self.interleaved[given.len()..frames * self.channels].fill(0.0);
        for (kept, &sample) in self.interleaved.iter_mut().zip(given) {
            *kept = mend_input(sample);
            self.mended += u64::from(*kept != sample);
        }
        for (channel, samples) in self.planar.chunks_exact_mut(MAX_BLOCK).enumerate() {
            for (sample, frame) in samples[..frames].iter_mut().zip(self.interleaved.chunks(self.channels)) {
                *sample = frame[channel];
            }
        }
    }

    pub fn for_voices(&self) -> Input<'_> {
        Input::new(&self.planar, MAX_BLOCK)
    }

    /// The same `frames`, interleaved.
    pub fn for_take(&self, frames: usize) -> &[f32] {
        &self.interleaved[..frames * self.channels]
    }
}
