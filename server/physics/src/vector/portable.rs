//! Floats and doubles on any instruction set that `fearless_simd` knows.

use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x4, mask64x4, u64x4};
#[cfg(target_arch = "x86_64")]
use fearless_simd::{f64x8, mask64x8, u64x8};

use super::number::{Doubles, Number, Truth};
use super::pack::{EIGHT, FOUR, Isa, Pack};

/// The library's proof that the processor has a set.
pub trait Token: Simd {
    /// As many as fit in two registers.
    type Doubles: Doubles;

    fn proof() -> Self;
}

#[cfg(target_arch = "x86_64")]
impl Token for fearless_simd::Avx2 {
    type Doubles = Eight<Self>;

    #[inline(always)]
    fn proof() -> Self {
        // SAFETY: only `vectorised!` names this set, once it has found it.
        unsafe { Self::assume_supported() }
    }
}

#[cfg(target_arch = "x86_64")]
pub use fearless_simd::Sse2 as Least;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use fearless_simd::Fallback as Least;
#[cfg(target_arch = "aarch64")]
pub use fearless_simd::Neon as Least;

impl Token for Least {
    type Doubles = Four<Self>;

    #[inline(always)]
    fn proof() -> Self {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        // SAFETY: it is part of the architecture.
        return unsafe { Self::assume_supported() };
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        Self::new()
    }
}

pub struct Portable<S>(PhantomData<S>);

impl<S: Token> Isa for Portable<S> {
    type Pack = Singles<S>;
    type Doubles = S::Doubles;
    type FewDoubles = Four<S>;

    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        S::proof().vectorize(work)
    }
}

#[derive(Clone, Copy)]
pub struct Singles<S: Token>(f32x8<S>);

/// Passes operators on to the library's type.
macro_rules! operators {
    ($name:ident: $($operator:ident::$method:ident $(($other:ident: $kind:ty => $inner:expr))?),+) => {$(
        impl<S: Token> $operator$(<$kind>)? for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self $(, $other: $kind)?) -> Self {
                Self(self.0.$method($($inner)?))
            }
        }
    )+};
}

operators!(Singles: Add::add(b: Self => b.0), Sub::sub(b: Self => b.0), Mul::mul(b: Self => b.0), Neg::neg);

impl<S: Token> Pack for Singles<S> {
    const WIDTH: usize = EIGHT;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(f32x8::splat(S::proof(), value))
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        Self(f32x8::from_slice(S::proof(), &values[..EIGHT]))
    }

    #[inline(always)]
    fn store(self, values: &mut [f32]) {
        self.0.store_slice(&mut values[..EIGHT]);
    }

    #[inline(always)]
    fn mul_add(self, by: Self, plus: Self) -> Self {
        Self(self.0.mul_add(by.0, plus.0))
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        self.0.reduce_sum()
    }

    #[inline(always)]
    fn sums([a, b, c, d]: [Self; FOUR]) -> [f32; FOUR] {
        let halved = [a.0.split(), b.0.split(), c.0.split(), d.0.split()];
        let [a, b, c, d] = [
            halved[0].0 + halved[0].1,
            halved[1].0 + halved[1].1,
            halved[2].0 + halved[2].1,
            halved[3].0 + halved[3].1,
        ];
        let (first, second) = (a.unzip_low(b) + a.unzip_high(b), c.unzip_low(d) + c.unzip_high(d));
        (first.unzip_low(second) + first.unzip_high(second)).to_array()
    }

    #[inline(always)]
    fn repeat(eight: [f32; EIGHT]) -> Self {
        Self::load(&eight)
    }

    #[inline(always)]
    fn fold(self) -> [f32; EIGHT] {
        self.0.to_array()
    }

    #[inline(always)]
    fn left_of(self, before: Self) -> Self {
        Self(before.0.slide::<7>(self.0))
    }

    #[inline(always)]
    fn right_of(self, after: Self) -> Self {
        Self(self.0.slide::<1>(after.0))
    }
}

macro_rules! doubles {
    ($name:ident, $mask:ident: $count:literal, $floats:ident, $truths:ident, $words:ident) => {
        #[derive(Debug, Clone, Copy)]
        pub struct $name<S: Token>($floats<S>);

        #[derive(Clone, Copy)]
        pub struct $mask<S: Token>($truths<S>);

        // They are plain numbers, which the library's generic types do not say.
        impl<S: Token> UnwindSafe for $name<S> {}
        impl<S: Token> RefUnwindSafe for $name<S> {}

        operators!($name: Add::add(b: Self => b.0), Sub::sub(b: Self => b.0), Mul::mul(b: Self => b.0), Neg::neg);
        operators!($name: Div::div(b: Self => b.0), Add::add(b: f64 => b), Sub::sub(b: f64 => b), Mul::mul(b: f64 => b));
        operators!($mask: BitAnd::bitand(b: Self => b.0), BitOr::bitor(b: Self => b.0), Not::not);

        impl<S: Token> Truth for $mask<S> {
            #[inline(always)]
            fn always() -> Self {
                Self($truths::splat(S::proof(), true))
            }

            #[inline(always)]
            fn anywhere(self) -> bool {
                self.0.any_true()
            }
        }

        impl<S: Token> From<f64> for $name<S> {
            #[inline(always)]
            fn from(value: f64) -> Self {
                Self($floats::splat(S::proof(), value))
            }
        }

        impl<S: Token> Default for $name<S> {
            #[inline(always)]
            fn default() -> Self {
                0.0.into()
            }
        }

        impl<S: Token> Number for $name<S> {
            type Truth = $mask<S>;
            type Seeds = [u64; $count];

            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0.abs())
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0.sqrt())
            }

            #[inline(always)]
            fn copysign(self, sign: Self) -> Self {
                Self(self.0.copysign(sign.0))
            }

            #[inline(always)]
            fn below(self, other: impl Into<Self>) -> $mask<S> {
                $mask(self.0.simd_lt(other.into().0))
            }

            #[inline(always)]
            fn at_most(self, other: impl Into<Self>) -> $mask<S> {
                $mask(self.0.simd_le(other.into().0))
            }

            #[inline(always)]
            fn when(self, holds: $mask<S>, otherwise: impl Into<Self>) -> Self {
                Self(holds.0.select(self.0, otherwise.into().0))
            }

            // On x86 these are exactly the comparison and the choice, in one instruction.
            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn or_less(self, other: impl Into<Self>) -> Self {
                Self(self.0.min(other.into().0))
            }

            #[cfg(target_arch = "x86_64")]
            #[inline(always)]
            fn or_more(self, other: impl Into<Self>) -> Self {
                Self(self.0.max(other.into().0))
            }

            #[inline(always)]
            fn power_of_two(self) -> Self {
                Self(((self.0.bitcast::<$words<S>>() + 1023) << 52).bitcast())
            }

            #[inline(always)]
            fn draw(seeds: &mut [u64; $count], draw: impl Fn(&mut u64) -> f64) -> Self {
                let mut drawn = Self::default();
                for (lane, seed) in drawn.lanes().iter_mut().zip(seeds) {
                    *lane = draw(seed);
                }
                drawn
            }
        }

        impl<S: Token> Doubles for $name<S> {
            const COUNT: usize = $count;

            #[inline(always)]
            fn lanes(&mut self) -> &mut [f64] {
                self.0.as_mut_array()
            }
        }
    };
}

doubles!(Four, FourTruths: 4, f64x4, mask64x4, u64x4);
#[cfg(target_arch = "x86_64")]
doubles!(Eight, EightTruths: 8, f64x8, mask64x8, u64x8);
