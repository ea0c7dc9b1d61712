//! Mixes every signal into every other with equal weight, by sums and differences alone.

use super::delay::{STEP, Step};

/// Transforms the `N` rows that lie `STRIDE` apart from `first`. It multiplies their power by `N`.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "it runs along all the rows at once")]
pub fn mix<const N: usize, const STRIDE: usize>(rows: &mut [Step], first: usize) {
    let rows = &mut rows[first..=first + (N - 1) * STRIDE];
    for frame in 0..STEP {
        let mut values: [f32; N] = std::array::from_fn(|row| rows[row * STRIDE][frame]);
        for level in 0..N.ilog2() {
            let partner = 1 << level;
            values = std::array::from_fn(|row| {
                let (low, high) = (values[row & !partner], values[row | partner]);
                if row & partner == 0 { low + high } else { low - high }
            });
        }
        for (row, value) in values.into_iter().enumerate() {
            rows[row * STRIDE][frame] = value;
        }
    }
}
