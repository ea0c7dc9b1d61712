//! AVX-512. `fearless_simd` offers it only from Ice Lake on, which would leave out the Xeons before.
//!
//! Each `unsafe` here is an instruction of this set, which only `vectorised!` names, once it has found it.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use bytemuck::{must_cast, must_cast_mut};

use super::memory::LANES;
use super::number::{DOUBLES, Doubles, Number, Truth};
use super::pack::{EIGHT, FOUR, Isa, Pack};

pub struct Avx512;

impl Avx512 {
    pub fn is_here() -> bool {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    }
}

impl Isa for Avx512 {
    type Pack = Singles;
    type Doubles = Wide;
    type FewDoubles = Wide;

    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        #[inline]
        #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        unsafe { with_avx512(work) }
    }
}

#[derive(Clone, Copy)]
pub struct Singles(__m512);

#[derive(Debug, Clone, Copy)]
pub struct Wide(__m512d);

#[derive(Clone, Copy)]
pub struct Mask(__mmask8);

macro_rules! operators {
    ($name:ident, $other:ty: $($operator:ident::$method:ident = $instruction:ident),+) => {$(
        impl $operator<$other> for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $other) -> Self {
                Self(unsafe { $instruction(self.0, Self::from(other).0) })
            }
        }
    )+};
}

operators!(Singles, Self: Add::add = _mm512_add_ps, Sub::sub = _mm512_sub_ps, Mul::mul = _mm512_mul_ps);
operators!(Wide, Self: Add::add = _mm512_add_pd, Sub::sub = _mm512_sub_pd, Mul::mul = _mm512_mul_pd);
operators!(Wide, f64: Add::add = _mm512_add_pd, Sub::sub = _mm512_sub_pd, Mul::mul = _mm512_mul_pd);
operators!(Wide, Self: Div::div = _mm512_div_pd);
operators!(Mask, Self: BitAnd::bitand = _kand_mask8, BitOr::bitor = _kor_mask8);

impl Neg for Singles {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::splat(-0.0) - self
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from(-0.0) - self
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl Pack for Singles {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(unsafe { _mm512_set1_ps(value) })
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        Self(unsafe { _mm512_loadu_ps(values[..LANES].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        unsafe { _mm512_storeu_ps(values[..LANES].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn mul_add(self, by: Self, plus: Self) -> Self {
        Self(unsafe { _mm512_fmadd_ps(self.0, by.0, plus.0) })
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        unsafe { _mm512_reduce_add_ps(self.0) }
    }

    #[inline(always)]
    fn sums([a, b, c, d]: [Self; FOUR]) -> [f32; FOUR] {
        unsafe {
            let first = _mm256_hadd_ps(must_cast(a.fold()), must_cast(b.fold()));
            let second = _mm256_hadd_ps(must_cast(c.fold()), must_cast(d.fold()));
            let halves = _mm256_hadd_ps(first, second);
            must_cast(_mm_add_ps(_mm256_castps256_ps128(halves), _mm256_extractf128_ps::<1>(halves)))
        }
    }

    #[inline(always)]
    fn repeat(eight: [f32; EIGHT]) -> Self {
        Self(unsafe { _mm512_broadcast_f32x8(must_cast(eight)) })
    }

    #[inline(always)]
    fn fold(self) -> [f32; EIGHT] {
        must_cast(unsafe {
            _mm256_add_ps(_mm512_castps512_ps256(self.0), _mm512_extractf32x8_ps::<1>(self.0))
        })
    }

    #[inline(always)]
    fn left_of(self, before: Self) -> Self {
        Self(must_cast(unsafe { _mm512_alignr_epi32::<15>(must_cast(self.0), must_cast(before.0)) }))
    }

    #[inline(always)]
    fn right_of(self, after: Self) -> Self {
        Self(must_cast(unsafe { _mm512_alignr_epi32::<1>(must_cast(after.0), must_cast(self.0)) }))
    }
}

impl Truth for Mask {
    #[inline(always)]
    fn always() -> Self {
        Self(!0)
    }

    #[inline(always)]
    fn anywhere(self) -> bool {
        self.0 != 0
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(value) })
    }
}

impl Default for Wide {
    #[inline(always)]
    fn default() -> Self {
        0.0.into()
    }
}

impl Number for Wide {
    type Truth = Mask;
    type Seeds = [u64; DOUBLES];

    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm512_abs_pd(self.0) })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm512_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        Self(unsafe { _mm512_or_pd(self.abs().0, _mm512_and_pd(sign.0, Self::from(-0.0).0)) })
    }

    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> Mask {
        Mask(unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.into().0) })
    }

    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> Mask {
        Mask(unsafe { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.into().0) })
    }

    #[inline(always)]
    fn when(self, holds: Mask, otherwise: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_mask_blend_pd(holds.0, otherwise.into().0, self.0) })
    }

    #[inline(always)]
    fn or_less(self, other: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_min_pd(self.0, other.into().0) })
    }

    #[inline(always)]
    fn or_more(self, other: impl Into<Self>) -> Self {
        Self(unsafe { _mm512_max_pd(self.0, other.into().0) })
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = unsafe { _mm512_add_epi64(must_cast(self.0), _mm512_set1_epi64(1023)) };
        Self(must_cast(unsafe { _mm512_slli_epi64::<52>(biased) }))
    }

    #[inline(always)]
    fn draw(seeds: &mut [u64; DOUBLES], draw: impl Fn(&mut u64) -> f64) -> Self {
        let mut drawn = Self::default();
        for (lane, seed) in drawn.lanes().iter_mut().zip(seeds) {
            *lane = draw(seed);
        }
        drawn
    }
}

impl Doubles for Wide {
    const COUNT: usize = DOUBLES;

    #[inline(always)]
    fn lanes(&mut self) -> &mut [f64] {
        must_cast_mut::<_, [f64; DOUBLES]>(&mut self.0)
    }
}
