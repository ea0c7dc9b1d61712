//! The room's way back to the output channels. Each channel hears its own sum of the paths, uncorrelated with
//! the others', and together they have the same power however many they are.

use std::ops::Range;

use super::acoustics::PATHS;
use super::delay::{SILENCE, STEP, Step};
use crate::mixer::config::Buffer;
use crate::mixer::routing::Channels;

/// Seconds that the room takes to come to a channel, or to leave it.
const FADE: f64 = 0.05;

#[derive(Clone)]
struct Return {
    /// Which sum of the paths it hears, while it hears any.
    sum: Option<usize>,
    gain: f32,
    /// Frames in which the room was fed, since it was last fed by a voice on this channel.
    unfed: usize,
    samples: Step,
}

const UNUSED: Return = Return { sum: None, gain: 0.0, unfed: usize::MAX, samples: SILENCE };

pub struct Returns {
    channels: Vec<Return>,
    /// The most that a gain moves in one step.
    slew: f32,
}

impl Returns {
    pub fn new(channels: usize, rate: f64) -> Self {
        Self { channels: vec![UNUSED; channels], slew: (STEP as f64 / (FADE * rate)) as f32 }
    }

    pub fn restart(&mut self) {
        self.channels.fill(UNUSED);
    }

    /// The channels of the voices that feed the room, given those that have in this step. One that has stopped
    /// stays for `patience` frames, and for as long as no other feeds it, so a tail ends where it began.
    pub fn follow(&mut self, feeding: Channels, patience: usize) -> Channels {
        let mut followed = Channels::NONE;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if feeding.contains(index) {
                channel.unfed = 0;
            } else if feeding != Channels::NONE {
                channel.unfed = channel.unfed.saturating_add(STEP);
            }
            if channel.unfed <= patience {
                followed |= Channels::span(index, 1);
            } else {
                channel.unfed = usize::MAX;
            }
        }
        followed
    }

    /// Works out the next step of each channel.
    #[inline(always)]
    pub fn mix(&mut self, echoes: &[Step; PATHS], wanted: Channels) {
        // A sum has half the paths.
        let full_gain = (2.0 / wanted.count().max(1) as f32).sqrt();
        let is_first_step = self.channels.iter().all(|channel| channel.sum.is_none());
        for index in 0..self.channels.len() {
            let target = if wanted.contains(index) { full_gain } else { 0.0 };
            if target == 0.0 && self.channels[index].gain == 0.0 {
                self.channels[index].sum = None;
                continue;
            }
            let sum = self.channels[index].sum.unwrap_or_else(|| self.first_free_sum());
            let channel = &mut self.channels[index];
            let from = if is_first_step { target } else { channel.gain };
            channel.sum = Some(sum);
            channel.gain = target.clamp(from - self.slew, from + self.slew);
            channel.samples = sum_of_paths(echoes, sum);
            let slope = (channel.gain - from) / STEP as f32;
            for (frame, sample) in (0_u8..).zip(&mut channel.samples) {
                *sample *= from + slope * f32::from(frame);
            }
        }
    }

    fn first_free_sum(&self) -> usize {
        let is_free = |sum: &usize| self.channels.iter().all(|channel| channel.sum != Some(*sum));
        (0..self.channels.len()).find(is_free).unwrap_or(0)
    }

    /// Adds a part of the step to the buses from frame `at`, each sample times its gain.
    pub fn add_to(&self, buses: &mut [Buffer], at: usize, part: Range<usize>, gains: &[f32]) {
        for (channel, bus) in self.channels.iter().zip(buses).filter(|(channel, _)| channel.sum.is_some()) {
            for ((sum, sample), gain) in bus[at..].iter_mut().zip(&channel.samples[part.clone()]).zip(gains) {
                *sum += gain * sample;
            }
        }
    }
}

/// Even sums take the even paths, and odd ones the odd, so a pair of channels also adds up well in mono.
/// The signs make 32 sums of the lines that are orthogonal.
#[inline(always)]
fn sum_of_paths(echoes: &[Step; PATHS], sum: usize) -> Step {
    let mut total = SILENCE;
    for (index, pair) in echoes.as_chunks::<2>().0.iter().enumerate() {
        // Without this twist, a sum would be one that the network feeds back, and would echo as a whole.
        let twist = index & (index >> 2);
        let is_inverted = ((index & (sum / 2)).count_ones() + twist.count_ones()) % 2 == 1;
        let sign = if is_inverted { -1.0 } else { 1.0 };
        total.iter_mut().zip(&pair[sum % 2]).for_each(|(total, echo)| *total += sign * echo);
    }
    total
}
