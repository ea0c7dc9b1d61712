//! Eight floats: one AVX register, or two of SSE or NEON.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
pub use fearless_simd::{Simd, SimdBase, SimdFloat, f32x8};

pub const LANES: usize = 8;

/// Runs `$work` with `$simd` as the best instruction set here. What it calls must be inlined to benefit.
/// x86-64 gets two versions and not the library's four, which would double the build for no gain.
macro_rules! vectorised {
    ($simd:ident => $work:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx2(), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (None, Some($simd)) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
            (None, None) => unreachable!("SSE2 is part of x86-64"),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, $simd => $work)
    }};
}
pub(crate) use vectorised;

/// A vector in memory.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Vector(pub [f32; LANES]);

impl Vector {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f32x8<S>) {
        value.store_array(&mut self.0);
    }
}

/// Floats that begin and end on a vector's boundary.
#[derive(Debug, Clone, Default)]
pub struct Floats(pub Vec<Vector>);

impl Floats {
    pub fn zeros(count: usize) -> Self {
        Self(vec![Vector::ZERO; count.div_ceil(LANES)])
    }
}

impl FromIterator<f32> for Floats {
    fn from_iter<I: IntoIterator<Item = f32>>(values: I) -> Self {
        let values: Vec<f32> = values.into_iter().collect();
        let mut floats = Self::zeros(values.len());
        floats[..values.len()].copy_from_slice(&values);
        floats
    }
}

impl Deref for Floats {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::must_cast_slice(&self.0)
    }
}

impl DerefMut for Floats {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::must_cast_slice_mut(&mut self.0)
    }
}

/// Of two runs of whole vectors. Two sums halve the chain of dependent additions.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let mut totals = [f32x8::splat(simd, 0.0); 2];
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let (a, b) = (f32x8::load_array_ref(simd, a), f32x8::load_array_ref(simd, b));
        totals = [totals[1], a.mul_add(b, totals[0])];
    }
    (totals[0] + totals[1]).reduce_sum()
}

/// The same, from outside a kernel.
pub fn inner(a: &[f32], b: &[f32]) -> f64 {
    vectorised!(simd => dot(simd, a, b)).into()
}

#[inline(always)]
pub fn narrow<S: Simd>(simd: S, values: &[f64]) -> f32x8<S> {
    let (low, high) = values[..LANES].split_at(LANES / 2);
    simd.narrow_f64x4(SimdBase::from_slice(simd, low), SimdBase::from_slice(simd, high))
}

#[inline(always)]
pub fn widen<S: Simd>(simd: S, values: f32x8<S>, out: &mut [f64]) {
    let ((low, high), out) = (simd.widen_f32x8(values), &mut out[..LANES]);
    low.store_slice(&mut out[..LANES / 2]);
    high.store_slice(&mut out[LANES / 2..]);
}
