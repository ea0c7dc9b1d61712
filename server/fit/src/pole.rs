//! One decaying sinusoid, exp(s·n) with s = −decay + j·angle, and its sums over the samples n.

use rustfft::num_complex::Complex64;

use crate::spectrum::dot;

/// After this many time constants, nothing is left of a sinusoid.
const LIFETIME: f64 = 18.0;
/// Samples that share one table of powers.
const BLOCK: usize = 128;

#[derive(Debug, Clone, Copy)]
pub struct Pole {
    /// Nepers a sample.
    pub decay: f64,
    /// Radians a sample.
    pub angle: f64,
}

impl Pole {
    pub fn exponent(self) -> Complex64 {
        Complex64::new(-self.decay, self.angle)
    }

    /// Half the width of its peak in a recording of this length, in radians a sample.
    pub fn width(self, length: usize) -> f64 {
        self.decay.max(1.0 / length as f64)
    }

    /// Σ |exp(s·n)|².
    pub fn energy(self, length: usize) -> f64 {
        moments((-2.0 * self.decay).into(), length)[0].re
    }

    /// The share of one's energy that the other can stand in for.
    pub fn overlap(self, other: Self, length: usize) -> f64 {
        let shared = moments(self.exponent() + other.exponent().conj(), length)[0];
        shared.norm_sqr() / (self.energy(length) * other.energy(length))
    }

    /// Σ x·exp(s·n) and Σ n·x·exp(s·n).
    pub fn correlate(self, samples: &[f64]) -> [Complex64; 2] {
        let powers = self.powers();
        let real = powers.map(|power| power.re);
        let imaginary = powers.map(|power| power.im);
        let ramped = |part: &[f64; BLOCK]| -> [f64; BLOCK] { std::array::from_fn(|n| n as f64 * part[n]) };
        let ramped = [ramped(&real), ramped(&imaginary)];
        let stride = (self.exponent() * BLOCK as f64).exp();
        let mut at_block = Complex64::ONE;
        let mut sums = [Complex64::ZERO; 2];
        for (number, block) in samples[..self.life(samples.len())].chunks(BLOCK).enumerate() {
            let plain = Complex64::new(dot(block, &real), dot(block, &imaginary));
            let ramp = Complex64::new(dot(block, &ramped[0]), dot(block, &ramped[1]));
            sums[0] += at_block * plain;
            sums[1] += at_block * (ramp + plain * (number * BLOCK) as f64);
            at_block *= stride;
        }
        sums
    }

    /// Takes Re(amplitude·exp(s·n)) from each sample.
    pub fn subtract(self, amplitude: Complex64, samples: &mut [f64]) {
        let powers = self.powers();
        let stride = (self.exponent() * BLOCK as f64).exp();
        let mut at_block = amplitude;
        let life = self.life(samples.len());
        for block in samples[..life].chunks_mut(BLOCK) {
            for (sample, power) in block.iter_mut().zip(&powers) {
                *sample -= (at_block * power).re;
            }
            at_block *= stride;
        }
    }

    fn powers(self) -> [Complex64; BLOCK] {
        let step = self.exponent().exp();
        let mut powers = [Complex64::ONE; BLOCK];
        for n in 1..BLOCK {
            powers[n] = powers[n - 1] * step;
        }
        powers
    }

    fn life(self, length: usize) -> usize {
        if self.decay > 0.0 { length.min((LIFETIME / self.decay) as usize + 1) } else { length }
    }
}

/// Σ exp(s·n), Σ n·exp(s·n) and Σ n²·exp(s·n), for n below `length`: a geometric series and its derivatives.
pub fn moments(exponent: Complex64, length: usize) -> [Complex64; 3] {
    let length = length as f64;
    let first_fall = one_less_exp(exponent);
    let whole_fall =
        if exponent.re * length < -2.0 * LIFETIME { Complex64::ONE } else { one_less_exp(exponent * length) };
    let ratio = 1.0 - first_fall;
    let end = 1.0 - whole_fall;
    let plain = whole_fall / first_fall;
    let ramped = (ratio * plain - length * end) / first_fall;
    let squared = (ratio * (2.0 * ramped + plain) - length * length * end) / first_fall;
    [plain, ramped, squared]
}

/// 1 − exp(s), with all its digits when s is small.
fn one_less_exp(exponent: Complex64) -> Complex64 {
    let growth = exponent.re.exp_m1();
    let (sin, cos) = (exponent.im / 2.0).sin_cos();
    let versine = 2.0 * sin * sin;
    Complex64::new(versine - growth * (1.0 - versine), -(1.0 + growth) * 2.0 * sin * cos)
}
