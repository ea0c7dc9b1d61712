//! Decaying sinusoids fitted to a sound by least squares.
//!
//! Each channel is Σₖ aₖ·Re exp(sₖn) + bₖ·Im exp(sₖn), with the same poles sₖ. For given poles, a and b solve a
//! linear system. The poles then move by Levenberg and Marquardt's steps on what that leaves (variable
//! projection, with Kaufman's Jacobian). The products of two sinusoids have closed sums, so no matrix has a row
//! for each sample.

use std::f64::consts::PI;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn, Matrix2};
use rustfft::num_complex::Complex64;

use crate::pole::{Pole, moments};

/// Keeps two poles that meet from cancelling each other with huge amplitudes.
const RIDGE: f64 = 1e-8;
/// In one step a pole moves by at most this share of its width, since the step holds only near it.
const LONGEST_STEP: f64 = 0.7;
/// Nepers a sample. What dies faster is over within a few samples.
const FASTEST_DECAY: f64 = 0.3;

#[derive(Clone)]
pub struct Ringing<'a> {
    channels: &'a [Vec<f64>],
    pub poles: Vec<Pole>,
    /// The energy that the sinusoids take out of the sound.
    pub explained: f64,
    /// Two rows for each pole, a and b, and a column for each channel.
    coefficients: DMatrix<f64>,
    /// The sound's products with n times each sinusoid.
    ramped_sound: DMatrix<f64>,
    /// The sinusoids' products with each other, which is factored; and with n and n² in the sum.
    products: Cholesky<f64, Dyn>,
    ramped_products: [DMatrix<f64>; 2],
}

impl<'a> Ringing<'a> {
    /// Finds the best amplitudes. Fails if the poles cannot be told apart.
    pub fn new(channels: &'a [Vec<f64>], poles: Vec<Pole>) -> Option<Self> {
        let mut sound = DMatrix::zeros(2 * poles.len(), channels.len());
        let mut ramped_sound = sound.clone();
        for (channel, samples) in channels.iter().enumerate() {
            for (index, pole) in poles.iter().enumerate() {
                for (matrix, sum) in [&mut sound, &mut ramped_sound].into_iter().zip(pole.correlate(samples))
                {
                    matrix[(2 * index, channel)] = sum.re;
                    matrix[(2 * index + 1, channel)] = sum.im;
                }
            }
        }
        let [mut plain, ramped, squared] = products(&poles, channels[0].len());
        plain.set_diagonal(&(plain.diagonal() * (1.0 + RIDGE)));
        let products = plain.cholesky()?;
        let coefficients = products.solve(&sound);
        let explained = coefficients.dot(&sound);
        let ramped_products = [ramped, squared];
        Some(Self { channels, poles, explained, coefficients, ramped_sound, products, ramped_products })
    }

    pub fn length(&self) -> usize {
        self.channels[0].len()
    }

    /// The channel holds Re(amplitude·exp(s·n)).
    pub fn amplitude(&self, pole: usize, channel: usize) -> Complex64 {
        Complex64::new(self.coefficients[(2 * pole, channel)], -self.coefficients[(2 * pole + 1, channel)])
    }

    /// Each channel without the sinusoids.
    pub fn residue(&self) -> Vec<Vec<f64>> {
        let mut residue = self.channels.to_vec();
        for (channel, samples) in residue.iter_mut().enumerate() {
            for (index, pole) in self.poles.iter().enumerate() {
                pole.subtract(self.amplitude(index, channel), samples);
            }
        }
        residue
    }

    /// For each pole, the energy that the others could not explain in its place.
    pub fn shares(&self) -> Vec<f64> {
        let inverse = self.products.inverse();
        let share = |index: usize| {
            let own = inverse.fixed_view::<2, 2>(2 * index, 2 * index).try_inverse().unwrap_or_default();
            let coefficients = self.coefficients.fixed_rows::<2>(2 * index);
            coefficients.dot(&(own * coefficients))
        };
        (0..self.poles.len()).map(share).collect()
    }

    /// For each pole, the variance of its decay in white noise whose variance is 1.
    pub fn decay_variances(&self) -> Vec<f64> {
        let inverse = damped(&self.slopes().0, RIDGE).map(|curvature| curvature.inverse());
        let variance =
            |index: usize| inverse.as_ref().map_or(f64::INFINITY, |inverse| inverse[(2 * index, 2 * index)]);
        (0..self.poles.len()).map(variance).collect()
    }

    /// Moves the poles until a step gains less energy than `negligible`.
    pub fn refine(mut self, most_steps: usize, negligible: f64) -> Self {
        let mut damping = 1e-4;
        for _ in 0..most_steps {
            let (curvature, gradient) = self.slopes();
            let better = loop {
                let moved =
                    damped(&curvature, damping).and_then(|system| self.moved(&system.solve(&gradient)));
                match moved {
                    Some(moved) if moved.explained > self.explained => break moved,
                    _ if damping > 10.0 => return self,
                    _ => damping *= 10.0,
                }
            };
            damping = (damping / 10.0).max(1e-7);
            let gain = better.explained - self.explained;
            self = better;
            if gain < negligible {
                break;
            }
        }
        self
    }

    /// JᵀJ and Jᵀr, with two rows for each pole: the real and the imaginary part of s.
    fn slopes(&self) -> (DMatrix<f64>, DVector<f64>) {
        let [ramped, squared] = &self.ramped_products;
        let absorbed = self.products.l_dirty().solve_lower_triangular_unchecked(ramped);
        let unabsorbed = squared - absorbed.transpose() * &absorbed;
        let ramped_residue = &self.ramped_sound - ramped * &self.coefficients;
        let size = 2 * self.poles.len();
        let mut curvature = DMatrix::zeros(size, size);
        let mut gradient = DVector::zeros(size);
        for (channel, coefficients) in self.coefficients.column_iter().enumerate() {
            // How a change of s shows in n·Re exp(s·n) and n·Im exp(s·n).
            let effect = |row: usize| {
                let [a, b] = [coefficients[row], coefficients[row + 1]];
                Matrix2::new(a, b, b, -a)
            };
            for row in (0..size).step_by(2) {
                let mut own = gradient.fixed_rows_mut::<2>(row);
                own += effect(row) * ramped_residue.fixed_view::<2, 1>(row, channel);
                for column in (0..size).step_by(2) {
                    let mut block = curvature.fixed_view_mut::<2, 2>(column, row);
                    block += effect(column) * unabsorbed.fixed_view::<2, 2>(column, row) * effect(row);
                }
            }
        }
        (curvature, gradient)
    }

    fn moved(&self, step: &DVector<f64>) -> Option<Self> {
        let length = self.length() as f64;
        let moved = |(index, pole): (usize, &Pole)| {
            let step = Complex64::new(step[2 * index], step[2 * index + 1]);
            let step = step * (LONGEST_STEP * pole.width(self.length()) / step.norm()).min(1.0);
            // Hum neither decays nor grows, so it needs room on both sides of 0. At 0 itself the sums are 0/0.
            let decay = (pole.decay - step.re).clamp(-0.5 / length, FASTEST_DECAY);
            let decay = if decay.abs() * length < 2e-4 { 2e-4 / length } else { decay };
            Pole { decay, angle: (pole.angle + step.im).clamp(1.0 / length, PI - 1.0 / length) }
        };
        Self::new(self.channels, self.poles.iter().enumerate().map(moved).collect())
    }
}

fn damped(curvature: &DMatrix<f64>, damping: f64) -> Option<Cholesky<f64, Dyn>> {
    let mut system = curvature.clone();
    system.set_diagonal(&(curvature.diagonal() * (1.0 + damping)));
    system.cholesky()
}

/// Σ f·g, Σ n·f·g and Σ n²·f·g, for every two of the real sinusoids.
fn products(poles: &[Pole], length: usize) -> [DMatrix<f64>; 3] {
    let mut products = [(); 3].map(|()| DMatrix::zeros(2 * poles.len(), 2 * poles.len()));
    for (row, first) in poles.iter().enumerate() {
        for (column, second) in poles[..=row].iter().enumerate() {
            let sums = moments(first.exponent() + second.exponent(), length);
            let differences = moments(first.exponent() + second.exponent().conj(), length);
            for ((matrix, sum), difference) in products.iter_mut().zip(sums).zip(differences) {
                let [plus, minus] = [difference + sum, difference - sum];
                let block = Matrix2::new(plus.re, -minus.im, plus.im, minus.re) / 2.0;
                matrix.fixed_view_mut::<2, 2>(2 * row, 2 * column).copy_from(&block);
                matrix.fixed_view_mut::<2, 2>(2 * column, 2 * row).copy_from(&block.transpose());
            }
        }
    }
    products
}
