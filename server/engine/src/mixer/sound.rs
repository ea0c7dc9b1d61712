//! One block of a voice.

use std::ops::Range;

use super::config::{Buffer, MAX_BLOCK};
use super::glide::Glide;

pub struct Sound {
    /// For a route of one channel.
    pub whole: Buffer,
    pub left: Buffer,
    pub right: Buffer,
}

impl Sound {
    pub fn new() -> Self {
        Self { whole: [0.0; MAX_BLOCK], left: [0.0; MAX_BLOCK], right: [0.0; MAX_BLOCK] }
    }

    /// Shares the whole between left and right, at constant power.
    pub fn pan(&mut self, span: Range<usize>, pan: &mut Glide) {
        let gains = |pan: f32| ((0.5 - 0.5 * pan).sqrt(), (0.5 + 0.5 * pan).sqrt());
        let sides = self.left[span.clone()].iter_mut().zip(&mut self.right[span.clone()]);
        let samples = sides.zip(&self.whole[span]);
        let spread = |((left, right), whole): ((&mut f32, &mut f32), &f32), gains: (f32, f32)| {
            (*left, *right) = (whole * gains.0, whole * gains.1);
        };
        if pan.remaining() == 0 {
            let steady = gains(pan.value() as f32);
            samples.for_each(|sample| spread(sample, steady));
        } else {
            samples.for_each(|sample| spread(sample, gains(pan.next())));
        }
    }

    pub fn is_audible(&self, frames: usize) -> bool {
        self.whole[..frames].iter().fold(false, |heard, &sample| heard | (sample != 0.0))
    }

    /// The sum of its squares.
    pub fn energy(&self, frames: usize) -> f32 {
        // Eight sums make one vector.
        let mut sums = [0.0; 8];
        for chunk in self.whole[..frames].chunks(sums.len()) {
            sums.iter_mut().zip(chunk).for_each(|(sum, sample)| *sum += sample * sample);
        }
        sums.iter().sum()
    }
}
