//! What the kernels need of an instruction set.

use std::ops::{Add, Mul, Neg, Sub};

use super::memory::{LANES, Vector};
use super::number::Doubles;

/// The floats in the narrowest pack. So many strings can go side by side.
pub const EIGHT: usize = 8;
pub const FOUR: usize = 4;

/// An instruction set. Only `vectorised!` may name one, since it has checked that the processor has it.
pub trait Isa: 'static {
    type Pack: Pack;
    type Doubles: Doubles;
    /// For four lanes or fewer.
    type FewDoubles: Doubles;

    /// Compiles `work` for this set. What it calls must be inlined to benefit.
    fn run<R>(work: impl FnOnce() -> R) -> R;
}

/// The floats that a kernel works on at once.
pub trait Pack:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    const WIDTH: usize;
    /// How many make a [`Vector`].
    const PARTS: usize = LANES / Self::WIDTH;

    fn splat(value: f32) -> Self;
    /// From the start of `values`.
    fn load(values: &[f32]) -> Self;
    fn store(self, values: &mut [f32]);
    /// `self × by + plus`, in one step where the set has it.
    fn mul_add(self, by: Self, plus: Self) -> Self;
    fn sum(self) -> f32;
    /// Those of four packs, in about half the time. They may round otherwise than `sum`.
    fn sums(packs: [Self; FOUR]) -> [f32; FOUR];
    /// Fills it with these, over and over.
    fn repeat(eight: [f32; EIGHT]) -> Self;
    /// Sums the lanes that are eight apart.
    fn fold(self) -> [f32; EIGHT];
    /// Each lane's left neighbour, where `before` is the pack to the left.
    fn left_of(self, before: Self) -> Self;
    fn right_of(self, after: Self) -> Self;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn part(vector: &Vector, part: usize) -> Self {
        Self::load(&vector.0[part * Self::WIDTH..])
    }

    #[inline(always)]
    fn store_part(self, vector: &mut Vector, part: usize) {
        self.store(&mut vector.0[part * Self::WIDTH..]);
    }
}

/// Of two runs of whole vectors. Two sums halve the chain of dependent additions.
#[inline(always)]
pub fn dot<P: Pack>(a: &[f32], b: &[f32]) -> f32 {
    let mut totals = [P::zero(); 2];
    for (a, b) in a.chunks_exact(P::WIDTH).zip(b.chunks_exact(P::WIDTH)) {
        totals = [totals[1], P::load(a).mul_add(P::load(b), totals[0])];
    }
    (totals[0] + totals[1]).sum()
}
