//! One block of a voice.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::config::{Buffer, MAX_BLOCK};
use super::glide::Glide;
use super::pan::{self, StereoPan};

pub struct Sound {
    /// For a route of one channel.
    pub whole: Buffer,
    pub left: Buffer,
    pub right: Buffer,
    /// A stereo voice renders into left and right, and a mono voice into the whole.
    stereo: Option<StereoPan>,
}

impl Sound {
    pub fn new(is_stereo: bool, rate: f64) -> Self {
        let stereo = is_stereo.then(|| StereoPan::new(rate));
        Self { whole: [0.0; MAX_BLOCK], left: [0.0; MAX_BLOCK], right: [0.0; MAX_BLOCK], stereo }
    }

    /// The voice's own signals, before [`Self::pan`]. A mono voice's second one is empty.
    pub fn signals(&mut self, span: Range<usize>) -> [&mut [f32]; 2] {
        match self.stereo {
            Some(_) => [&mut self.left[span.clone()], &mut self.right[span]],
            None => [&mut self.whole[span], &mut []],
        }
    }

    /// Multiplies each frame of the voice's signals by the value of its moment.
    pub fn scale(&mut self, span: Range<usize>, gain: &mut Glide) {
        let [first, second] = self.signals(span);
        gain.clone().scale(second);
        gain.scale(first);
    }

    /// Makes the whole, the left and the right from the voice's signals.
    pub fn pan(&mut self, span: Range<usize>, pan: &mut Glide) {
        let whole = &mut self.whole[span.clone()];
        let left = &mut self.left[span.clone()];
        let right = &mut self.right[span];
        let Some(stereo) = &mut self.stereo else { return pan::mono(whole, left, right, pan) };
        for ((whole, left), right) in whole.iter_mut().zip(&*left).zip(&*right) {
            *whole = (left + right) * FRAC_1_SQRT_2;
        }
        stereo.apply(left, right, pan);
    }

    /// Forgets what it has heard.
    pub fn restart(&mut self) {
        self.stereo.iter_mut().for_each(StereoPan::restart);
    }

    pub fn is_audible(&self, frames: usize) -> bool {
        let sounds =
            |signal: &Buffer| signal[..frames].iter().fold(false, |any, &sample| any | (sample != 0.0));
        sounds(&self.whole) || self.stereo.is_some() && (sounds(&self.left) || sounds(&self.right))
    }

    /// The sum of its squares, over both sides.
    pub fn energy(&self, frames: usize) -> f32 {
        match self.stereo {
            Some(_) => energy(&self.left[..frames]) + energy(&self.right[..frames]),
            None => energy(&self.whole[..frames]),
        }
    }
}

fn energy(samples: &[f32]) -> f32 {
    // Eight sums make one vector.
    let mut sums = [0.0; 8];
    for chunk in samples.chunks(sums.len()) {
        sums.iter_mut().zip(chunk).for_each(|(sum, sample)| *sum += sample * sample);
    }
    sums.iter().sum()
}
