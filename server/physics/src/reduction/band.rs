//! Solves a complex symmetric band system by elimination. It needs no pivoting, since loss makes the
//! imaginary part definite.

use nalgebra::Complex;

use crate::tuned::vector::vectorised;

/// Each row holds its diagonal entry and the `width - 1` to the right of it.
pub struct Band {
    width: usize,
    real: Vec<f64>,
    imaginary: Vec<f64>,
}

impl Band {
    /// Takes the entries on and above the diagonal, as row, column and value.
    pub fn factor(
        rows: usize,
        width: usize,
        entries: impl Iterator<Item = (usize, usize, Complex<f64>)>,
    ) -> Self {
        let (mut real, mut imaginary) = (vec![0.0; rows * width], vec![0.0; rows * width]);
        for (row, column, value) in entries {
            let index = row * width + column - row;
            (real[index], imaginary[index]) = (value.re, value.im);
        }
        vectorised!(_simd => eliminate(width, &mut real, &mut imaginary));
        Self { width, real, imaginary }
    }

    pub fn solve(&self, load: &[f64]) -> Vec<Complex<f64>> {
        let mut solution: Vec<Complex<f64>> = load.iter().map(Complex::from).collect();
        let rows = self.real.chunks(self.width).zip(self.imaginary.chunks(self.width)).enumerate();
        let entry = |(&re, &im)| Complex::new(re, im);
        for (row, (real, imaginary)) in rows.clone() {
            let share = solution[row] / Complex::new(real[0], imaginary[0]);
            let right = real.iter().zip(imaginary).map(entry).skip(1);
            solution[row + 1..].iter_mut().zip(right).for_each(|(value, entry)| *value -= entry * share);
        }
        for (row, (real, imaginary)) in rows.rev() {
            let right = real.iter().zip(imaginary).map(entry).skip(1);
            let known: Complex<f64> =
                solution[row + 1..].iter().zip(right).map(|(value, entry)| entry * value).sum();
            solution[row] = (solution[row] - known) / Complex::new(real[0], imaginary[0]);
        }
        solution
    }
}

#[inline(always)]
fn eliminate(width: usize, mut real: &mut [f64], mut imaginary: &mut [f64]) {
    while let (Some(pivot_real), Some(pivot_imaginary)) =
        (real.split_off_mut(..width), imaginary.split_off_mut(..width))
    {
        let inverse = Complex::new(pivot_real[0], pivot_imaginary[0]).inv();
        let below = real.chunks_exact_mut(width).zip(imaginary.chunks_exact_mut(width));
        for (offset, (real, imaginary)) in (1..width).zip(below) {
            let share = Complex::new(pivot_real[offset], pivot_imaginary[offset]) * inverse;
            let pivots = pivot_real[offset..].iter().zip(&pivot_imaginary[offset..]);
            for ((real, imaginary), (re, im)) in real.iter_mut().zip(imaginary).zip(pivots) {
                *real -= share.re * re - share.im * im;
                *imaginary -= share.re * im + share.im * re;
            }
        }
    }
}
