//! What acousticians measure in a room's response.

use std::f64::consts::{SQRT_2, TAU};

pub fn energy(signal: &[f64]) -> f64 {
    signal.iter().map(|sample| sample * sample).sum()
}

pub fn peak(signal: &[f64]) -> f64 {
    signal.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

pub fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}

/// Three passes of a second-order Butterworth low-pass filter, or of its high-pass twin.
fn filter(signal: &[f64], hertz: f64, rate: f64, is_high_pass: bool) -> Vec<f64> {
    let (sine, cosine) = (TAU * hertz / rate).sin_cos();
    let scale = 1.0 / (1.0 + sine / SQRT_2);
    let feedback = [-2.0 * cosine * scale, (1.0 - sine / SQRT_2) * scale];
    let sign = if is_high_pass { -1.0 } else { 1.0 };
    let gain = 0.5 * (1.0 - sign * cosine) * scale;
    let mut states = [[0.0; 2]; 3];
    let pass = |input: f64, state: &mut [f64; 2]| {
        let output = gain * input + state[0];
        *state = [
            2.0 * sign * gain * input - feedback[0] * output + state[1],
            gain * input - feedback[1] * output,
        ];
        output
    };
    signal.iter().map(|&sample| states.iter_mut().fold(sample, pass)).collect()
}

pub fn above(signal: &[f64], hertz: f64, rate: f64) -> Vec<f64> {
    filter(signal, hertz, rate, true)
}

pub fn band(signal: &[f64], [low, high]: [f64; 2], rate: f64) -> Vec<f64> {
    filter(&above(signal, low, rate), high, rate, false)
}

/// T30: the time for 60 dB, from a line through the energy still to come, between 5 and 35 dB down.
pub fn decay_time(channels: &[Vec<f64>], edges: [f64; 2], rate: f64) -> f64 {
    let bands: Vec<_> = channels.iter().map(|channel| band(channel, edges, rate)).collect();
    let total: f64 = bands.iter().map(|band| energy(band)).sum();
    let mut to_come = total;
    let mut points = Vec::new();
    for frame in 0..bands[0].len() {
        to_come -= bands.iter().map(|band| band[frame].powi(2)).sum::<f64>();
        if frame % 16 == 0 && (-35.0..-5.0).contains(&decibels(to_come / total)) {
            points.push([frame as f64 / rate, decibels(to_come / total)]);
        }
    }
    let mean = |of: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let middle = mean(&|[time, _]| *time);
    -60.0 * mean(&|[time, _]| (time - middle).powi(2)) / mean(&|[time, level]| (time - middle) * level)
}

/// Normalised echo density: the share of samples beyond one standard deviation, over that of Gaussian noise.
pub fn echo_density(window: &[f64]) -> f64 {
    let deviation = (energy(window) / window.len() as f64).sqrt();
    window.iter().filter(|sample| sample.abs() > deviation).count() as f64 / window.len() as f64 / 0.3173
}

/// The power at each of these frequencies, by Goertzel's recurrence.
pub fn spectrum(signal: &[f64], hertz: impl Iterator<Item = f64>, rate: f64) -> Vec<f64> {
    let turns: Vec<f64> = hertz.map(|hertz| 2.0 * (TAU * hertz / rate).cos()).collect();
    let mut last = vec![0.0; turns.len()];
    let mut before = vec![0.0; turns.len()];
    for sample in signal {
        for ((before, last), turn) in before.iter_mut().zip(&last).zip(&turns) {
            *before = sample + turn * last - *before;
        }
        std::mem::swap(&mut last, &mut before);
    }
    let power =
        |((last, before), turn): ((&f64, &f64), &f64)| last * last + before * before - turn * last * before;
    last.iter().zip(&before).zip(&turns).map(power).collect()
}

pub fn hann(signal: &[f64]) -> Vec<f64> {
    let weight = |index: usize| 0.5 - 0.5 * (TAU * index as f64 / signal.len() as f64).cos();
    signal.iter().enumerate().map(|(index, sample)| weight(index) * sample).collect()
}

/// The strongest correlation between `first` and `second`, with `second` later by any of these lags.
pub fn likeness(first: &[f64], second: &[f64], lags: std::ops::Range<usize>) -> f64 {
    let product = |lag: usize| first.iter().zip(&second[lag..]).map(|(a, b)| a * b).sum::<f64>().abs();
    lags.map(product).fold(0.0, f64::max) / (energy(first) * energy(second)).sqrt()
}
