//! The steady noise of a recording. A room's is far from white, so a mode is judged against the noise near it.

use std::f64::consts::{LN_2, PI};

use crate::pole::Pole;
use crate::spectrum::{Transform, hann, median};

const LONGEST_FRAME: usize = 4096;
const FEWEST_FRAMES: usize = 8;
const MOST_FRAMES: usize = 64;
/// Bins on each side over which a median is taken, so that a tone that rings on does not count as noise.
const NEIGHBOURS: usize = 6;

pub struct Noise {
    /// From 0 to half the sample rate, and summed over the channels. White noise has its variance in each.
    densities: Vec<f64>,
}

impl Noise {
    /// The median over time, which the tap hardly moves.
    pub fn of(channels: &[Vec<f64>]) -> Self {
        let length = channels[0].len();
        let size = (1 << (length / FEWEST_FRAMES).ilog2()).min(LONGEST_FRAME);
        let hop = (size / 2).max(length / MOST_FRAMES);
        let transform = Transform::new(size);
        let window: Vec<f64> = (0..size).map(|index| hann(index, size)).collect();
        let mut densities = vec![0.0; size / 2 + 1];
        for samples in channels {
            let frames = samples.windows(size).step_by(hop);
            let frames: Vec<_> =
                frames.map(|frame| transform.of(frame.iter().zip(&window).map(|(x, w)| x * w))).collect();
            for (bin, density) in densities.iter_mut().enumerate() {
                let mut powers: Vec<f64> = frames.iter().map(|frame| frame[bin].norm_sqr()).collect();
                // The window's mean square is 1.5, and the median power of noise is ln 2 of its mean.
                *density += median(&mut powers) / (1.5 * size as f64 * LN_2);
            }
        }
        let smoothed = |bin: usize| {
            // As many on each side, or rumble that rises towards 0 Hz would be missed.
            let reach = NEIGHBOURS.min(bin).min(size / 2 - bin);
            median(&mut densities[bin - reach..=bin + reach].to_vec())
        };
        Self { densities: (0..=size / 2).map(smoothed).collect() }
    }

    pub fn typical(&self) -> f64 {
        median(&mut self.densities.clone())
    }

    /// The density at this pole, without what leaks in from afar. It is never much more than [`Self::seen_by`].
    pub fn near(&self, pole: Pole) -> f64 {
        self.densities[(pole.angle / self.bin_width()).round() as usize]
    }

    /// The density through the pole's resonance curve, whose skirts let in strong noise from far away.
    pub fn seen_by(&self, pole: Pole, length: usize) -> f64 {
        let width = pole.width(length);
        let below = |edge: f64| ((edge - pole.angle) / width).atan() - ((-edge - pole.angle) / width).atan();
        let mut sum = 0.0;
        let mut so_far = 0.0;
        for (bin, density) in self.densities.iter().enumerate() {
            let up_to_edge = below((bin as f64 + 0.5) * self.bin_width());
            sum += density * (up_to_edge - so_far);
            so_far = up_to_edge;
        }
        sum / so_far
    }

    fn bin_width(&self) -> f64 {
        PI / (self.densities.len() - 1) as f64
    }
}
