//! What the links' laws compute with: one double, or several in lanes.
//!
//! A law is written once for both. Its branches become [`Truth`]s, and each lane takes its own side. Every operation
//! rounds as a lone double's does, so a link gives the same bits in a lane as it does alone.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::{Pod, Zeroable};

/// The most lanes of [`Doubles`].
pub const DOUBLES: usize = 8;

/// Whether something holds, in each lane.
pub trait Truth: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn always() -> Self;
    fn anywhere(self) -> bool;
}

/// Every comparison with NaN is false.
pub trait Number:
    Copy
    + Default
    + Debug
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Truth: Truth;
    /// A random generator's state, for each lane.
    type Seeds: Copy + Default + Debug + AsMut<[u64]> + Send + Sync + UnwindSafe + RefUnwindSafe;

    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn below(self, other: impl Into<Self>) -> Self::Truth;
    fn at_most(self, other: impl Into<Self>) -> Self::Truth;
    /// `self` where it holds, and `otherwise` elsewhere.
    fn when(self, holds: Self::Truth, otherwise: impl Into<Self>) -> Self;
    /// 2ⁿ, where the lowest bits of `self` hold n.
    fn power_of_two(self) -> Self;
    /// Makes each lane from its seed.
    fn draw(seeds: &mut Self::Seeds, draw: impl Fn(&mut u64) -> f64) -> Self;

    #[inline(always)]
    fn above(self, other: impl Into<Self>) -> Self::Truth {
        other.into().below(self)
    }

    #[inline(always)]
    fn at_least(self, other: impl Into<Self>) -> Self::Truth {
        other.into().at_most(self)
    }

    /// Unlike `min` and `max`, these two need no test for NaN.
    #[inline(always)]
    fn or_less(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.when(self.below(other), other)
    }

    #[inline(always)]
    fn or_more(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.when(self.above(other), other)
    }

    /// 1/x
    #[inline(always)]
    fn inverse(self) -> Self {
        Self::from(1.0) / self
    }

    /// 1 − x
    #[inline(always)]
    fn complement(self) -> Self {
        Self::from(1.0) - self
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }
}

/// Numbers in lanes.
pub trait Doubles: Number + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {
    const COUNT: usize;

    fn lanes(&mut self) -> &mut [f64];

    #[inline(always)]
    fn load(line: &Line) -> Self {
        let mut loaded = Self::from(0.0);
        loaded.lanes().copy_from_slice(&line.0[..Self::COUNT]);
        loaded
    }

    #[inline(always)]
    fn store(mut self, line: &mut Line) {
        line.0[..Self::COUNT].copy_from_slice(self.lanes());
    }
}

/// The same as they lie in memory.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [f64; DOUBLES]);

impl Line {
    #[inline(always)]
    pub fn flatten(lines: &mut [Self]) -> &mut [f64] {
        bytemuck::must_cast_slice_mut(lines)
    }
}

/// Gives a struct of numbers the method `pair`, which visits each field beside its like in a struct of another kind
/// of number. That is how values go into a lane, and come back.
macro_rules! lane_fields {
    ($name:ident { $($field:ident),+ }) => {
        impl<N> $name<N> {
            #[inline(always)]
            pub fn pair<M>(&mut self, other: &mut $name<M>, visit: &impl Fn(&mut N, &mut M)) {
                let $name { $($field),+ } = self;
                $(visit($field, &mut other.$field);)+
            }
        }
    };
}
pub(crate) use lane_fields;

impl Truth for bool {
    #[inline(always)]
    fn always() -> Self {
        true
    }

    #[inline(always)]
    fn anywhere(self) -> bool {
        self
    }
}

impl Number for f64 {
    type Truth = bool;
    type Seeds = [u64; 1];

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        f64::copysign(self, sign)
    }

    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> bool {
        self < other.into()
    }

    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> bool {
        self <= other.into()
    }

    #[inline(always)]
    fn when(self, holds: bool, otherwise: impl Into<Self>) -> Self {
        if holds { self } else { otherwise.into() }
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        f64::from_bits((self.to_bits() + 1023) << 52)
    }

    #[inline(always)]
    fn draw([seed]: &mut [u64; 1], draw: impl Fn(&mut u64) -> f64) -> Self {
        draw(seed)
    }
}
