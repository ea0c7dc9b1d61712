//! The transform, the window and the sums that the other modules share.

use std::f64::consts::TAU;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

/// A Fourier transform whose size is a power of two.
pub struct Transform(Radix4<f64>);

impl Transform {
    pub fn new(size: usize) -> Self {
        Self(Radix4::new(size, FftDirection::Forward))
    }

    /// The bins from 0 to half the sample rate, of samples that are padded with zeros.
    pub fn of(&self, samples: impl Iterator<Item = f64>) -> Vec<Complex64> {
        let size = rustfft::Length::len(&self.0);
        let mut bins: Vec<Complex64> = samples.map(Complex64::from).collect();
        bins.resize(size, Complex64::ZERO);
        self.0.process(&mut bins);
        bins.truncate(size / 2 + 1);
        bins
    }
}

/// A Hann window, whose mean is 1.
pub fn hann(index: usize, length: usize) -> f64 {
    1.0 - (TAU * (index as f64 + 0.5) / length as f64).cos()
}

/// The mean is taken through a window, so that the unfinished periods at the ends do not count.
pub fn without_offset(samples: &[f64]) -> Vec<f64> {
    let length = samples.len();
    let offset = samples.iter().enumerate().map(|(index, sample)| sample * hann(index, length)).sum::<f64>()
        / length as f64;
    samples.iter().map(|sample| sample - offset).collect()
}

pub fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

pub fn energy(samples: &[f64]) -> f64 {
    dot(samples, samples)
}

/// Over the length of the shorter.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<8>();
    let (b, b_rest) = b[..length].as_chunks::<8>();
    // Separate sums let the compiler use vectors.
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
