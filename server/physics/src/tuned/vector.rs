//! Eight floats that the compiler keeps in one AVX register, or in two of SSE or NEON.

use std::ops::{Add, Mul, Sub};

pub const LANES: usize = 8;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Vector(pub [f32; LANES]);

macro_rules! each_lane {
    ($lane:ident => $value:expr) => {{
        let mut lanes = [0.0; LANES];
        let mut $lane = 0;
        while $lane < LANES {
            lanes[$lane] = $value;
            $lane += 1;
        }
        Vector(lanes)
    }};
}

impl Vector {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn narrow(values: &[f64]) -> Self {
        let values = &values[..LANES];
        each_lane!(lane => values[lane] as f32)
    }

    #[inline(always)]
    pub fn widen(self, out: &mut [f64]) {
        for (out, value) in out[..LANES].iter_mut().zip(self.0) {
            *out = f64::from(value);
        }
    }

    /// self × factor + addend
    #[inline(always)]
    pub fn times_plus<const FMA: bool>(self, factor: Self, addend: Self) -> Self {
        each_lane!(lane => times_plus::<FMA>(self.0[lane], factor.0[lane], addend.0[lane]))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// Of two runs of whole vectors.
    #[inline(always)]
    pub fn dot<const FMA: bool>(a: &[f32], b: &[f32]) -> f32 {
        let mut total = Self::ZERO;
        for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
            total = Self(*a).times_plus::<FMA>(Self(*b), total);
        }
        total.sum()
    }
}

/// Without the instruction, `mul_add` is a library call sixty times slower than the two operations.
#[inline(always)]
pub fn times_plus<const FMA: bool>(a: f32, b: f32, addend: f32) -> f32 {
    if FMA { a.mul_add(b, addend) } else { a * b + addend }
}

macro_rules! operator {
    ($name:ident, $method:ident, $symbol:tt) => {
        impl $name for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_lane!(lane => self.0[lane] $symbol other.0[lane])
            }
        }
    };
}

operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
