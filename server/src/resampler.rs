//! Changes the rate of interleaved sound, for input files and for an input device with a clock of its own.

use anyhow::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler as _, Resizable, SincInterpolationParameters, WindowFunction,
};

/// Frames that it makes in one go.
const CHUNK: usize = 1_024;
/// How far [`Resampler::hurry`] may go.
const WIDEST_ADJUSTMENT: f64 = 1.01;

/// Nothing but `new` allocates.
pub struct Resampler {
    sinc: Async<f32>,
    source: Vec<f32>,
    delay: usize,
}

impl Resampler {
    /// The filter spans `taps` samples at the lower of the two rates, and delays the sound by half as many.
    pub fn new(from: u32, to: u32, channels: usize, taps: usize) -> Result<Self> {
        let ratio = f64::from(to) / f64::from(from);
        // The library would round it up in the same way.
        let length = ((taps as f64 / ratio.min(1.0)) as usize).next_multiple_of(8);
        // Its first frame is already one step on, which its own `output_delay` leaves out.
        let delay = (0.5 * length as f64 * ratio - 1.0).round() as usize;
        let filter = SincInterpolationParameters::new(length, WindowFunction::BlackmanHarris2);
        let sinc = Async::new_sinc(ratio, WIDEST_ADJUSTMENT, &filter, CHUNK, channels, FixedAsync::Output)?;
        Ok(Self { source: vec![0.0; sinc.input_frames_max() * channels], sinc, delay })
    }

    /// In frames at the new rate, to the nearest one.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// Has it take this share more of the source than the two rates call for.
    pub fn hurry(&mut self, share: f64) {
        let adjusted = self.sinc.set_resample_ratio_relative(1.0 / (1.0 + share), false);
        debug_assert!(adjusted.is_ok(), "{share} is beyond the widest adjustment");
    }

    /// Overwrites `out`. `read` fills what it is given with the source's next frames.
    pub fn fill(&mut self, out: &mut [f32], mut read: impl FnMut(&mut [f32])) {
        let channels = self.sinc.nbr_channels();
        for chunk in out.chunks_mut(CHUNK * channels) {
            let frames = chunk.len() / channels;
            self.sinc.set_chunk_size(frames).expect("a chunk is whole frames, and not too many");
            let wanted = self.sinc.input_frames_next();
            let source = &mut self.source[..wanted * channels];
            read(source);
            let source = InterleavedSlice::new(source, channels, wanted).expect("it was cut to this size");
            let mut chunk = InterleavedSlice::new_mut(chunk, channels, frames).expect("it has this size");
            self.sinc.process_into_buffer(&source, &mut chunk, None).expect("both have the sizes asked for");
        }
    }
}
