//! Taps whose modes are known.

use std::f64::consts::{LN_10, TAU};

use fastrand::Rng;
use stickslip_fit::{Body, FitError, fit};

#[derive(Debug, Clone, Copy)]
pub struct Known {
    pub hertz: f64,
    pub decay_seconds: f64,
    pub amplitude: f64,
    pub phase: f64,
}

pub fn modes(table: &[(f64, f64, f64)]) -> Vec<Known> {
    table
        .iter()
        .map(|&(hertz, decay_seconds, amplitude)| Known { hertz, decay_seconds, amplitude, phase: 0.0 })
        .collect()
}

/// Like a violin's: from 275 Hz to 9 kHz, with Q from 30 to 55, so that the upper ones overlap, and peaks that
/// differ by up to 14 dB.
pub fn dense_body(count: usize, random: &mut Rng) -> Vec<Known> {
    let mode = |index: usize| {
        let place = (index as f64 + 0.6 * random.f64() - 0.3) / (count - 1) as f64;
        let hertz = (275f64.powf(0.3) * (1.0 - place) + 9000f64.powf(0.3) * place).powf(1.0 / 0.3);
        let rate = TAU * hertz / (2.0 * (30.0 + 25.0 * random.f64()));
        let sign = if random.bool() { 1.0 } else { -1.0 };
        Known {
            hertz,
            decay_seconds: 3.0 * LN_10 / rate,
            amplitude: sign * rate * (0.2 + 0.8 * random.f64()),
            phase: 0.0,
        }
    };
    (0..count).map(mode).collect()
}

pub fn with_random_phases(modes: &[Known], random: &mut Rng) -> Vec<Known> {
    modes.iter().map(|mode| Known { phase: TAU * random.f64(), ..*mode }).collect()
}

pub fn gaussian(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

#[derive(Clone)]
pub struct Recording {
    pub samples: Vec<f64>,
    pub rate: u32,
}

impl Recording {
    pub fn silence(seconds: f64, rate: u32) -> Self {
        Self { samples: vec![0.0; (seconds * f64::from(rate)) as usize], rate }
    }

    pub fn tap(mut self, seconds: f64, modes: &[Known], strength: f64) -> Self {
        let rate = f64::from(self.rate);
        for mode in modes {
            let ringing = self.samples.iter_mut().enumerate().skip((seconds * rate).ceil() as usize);
            for (index, sample) in ringing.take((3.0 * mode.decay_seconds * rate) as usize) {
                let time = index as f64 / rate - seconds;
                let level = strength * mode.amplitude * (-3.0 * LN_10 * time / mode.decay_seconds).exp();
                *sample += level * (TAU * mode.hertz * time + mode.phase).cos();
            }
        }
        self
    }

    /// As if the blow were half a sine of this length.
    pub fn softened(mut self, seconds: f64) -> Self {
        let length = (seconds * f64::from(self.rate)) as usize;
        let blow: Vec<f64> =
            (0..length).map(|index| (TAU / 2.0 * (index as f64 + 0.5) / length as f64).sin()).collect();
        for index in (0..self.samples.len()).rev() {
            self.samples[index] = self.samples[..=index].iter().rev().zip(&blow).map(|(a, b)| a * b).sum();
        }
        self
    }

    /// Brings the peak to 0.5, and adds white noise this far below that.
    pub fn in_noise(mut self, decibels: f64, random: &mut Rng) -> Self {
        let peak = self.samples.iter().fold(f64::MIN_POSITIVE, |peak, sample| sample.abs().max(peak));
        let noise = 0.5 * 10f64.powf(-decibels / 20.0);
        self.samples.iter_mut().for_each(|sample| *sample = 0.5 * *sample / peak + noise * gaussian(random));
        self
    }

    /// Takes the time and the sample.
    pub fn changed(mut self, mut change: impl FnMut(f64, f64) -> f64) -> Self {
        let rate = f64::from(self.rate);
        self.samples
            .iter_mut()
            .enumerate()
            .for_each(|(index, sample)| *sample = change(index as f64 / rate, *sample));
        self
    }

    pub fn channel(&self) -> Vec<f32> {
        self.samples.iter().map(|&sample| sample as f32).collect()
    }

    pub fn fit(&self) -> Result<Body, FitError> {
        fit(&[self.channel()], self.rate, 96)
    }
}
