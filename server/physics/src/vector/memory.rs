//! Floats as they lie in memory, whatever the instruction set.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

/// The floats in a [`Vector`], which fill a cache line.
pub const LANES: usize = 16;

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Vector(pub [f32; LANES]);

impl Vector {
    pub const ZERO: Self = Self([0.0; LANES]);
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
