//! Solves a complex symmetric band system by elimination. It needs no pivoting, since loss makes the
//! imaginary part definite.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch, f64x4};
use nalgebra::Complex;

/// Zeros after each row, so that whole vectors cover it from any entry on.
const PADDING: usize = 3;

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
        let width = width + PADDING;
        let (mut real, mut imaginary) = (vec![0.0; rows * width], vec![0.0; rows * width]);
        for (row, column, value) in entries {
            let index = row * width + column - row;
            (real[index], imaginary[index]) = (value.re, value.im);
        }
        dispatch!(Level::new(), simd => eliminate(simd, width, &mut real, &mut imaginary));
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
fn eliminate<S: Simd>(simd: S, width: usize, mut real: &mut [f64], mut imaginary: &mut [f64]) {
    while let (Some(pivot_real), Some(pivot_imaginary)) =
        (real.split_off_mut(..width), imaginary.split_off_mut(..width))
    {
        let inverse = Complex::new(pivot_real[0], pivot_imaginary[0]).inv();
        let below = real.chunks_exact_mut(width).zip(imaginary.chunks_exact_mut(width));
        for (offset, (real, imaginary)) in (1..width - PADDING).zip(below) {
            let share = Complex::new(pivot_real[offset], pivot_imaginary[offset]) * inverse;
            let pivots =
                pivot_real[offset..].as_chunks().0.iter().zip(pivot_imaginary[offset..].as_chunks().0);
            let entries = real.as_chunks_mut().0.iter_mut().zip(imaginary.as_chunks_mut().0);
            for ((real, imaginary), (re, im)) in entries.zip(pivots) {
                let (re, im) = (f64x4::load_array_ref(simd, re), f64x4::load_array_ref(simd, im));
                im.mul_add(share.im, re.mul_add(-share.re, *real)).store_array(real);
                re.mul_add(-share.im, im.mul_add(-share.re, *imaginary)).store_array(imaginary);
            }
        }
    }
}
