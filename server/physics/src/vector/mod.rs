//! Numbers side by side, and the instruction sets that work on them.
//!
//! Memory is laid out alike for every set, in vectors of sixteen floats. A kernel takes those as one [`Pack`] with
//! AVX-512, and as two otherwise. The links' laws are written for any [`Number`]: one double, or several in lanes.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod choice;
mod memory;
mod number;
mod pack;
mod portable;

pub use choice::Vectors;
pub(crate) use choice::{sets, vectorised};
pub use memory::{Floats, LANES, Vector};
pub(crate) use number::lane_fields;
pub use number::{DOUBLES, Doubles, Line, Number, Truth};
pub use pack::{EIGHT, FOUR, Isa, Pack, dot};

/// Of two runs of whole vectors, from outside a kernel.
pub fn inner(a: &[f32], b: &[f32]) -> f64 {
    vectorised!(I => dot::<<I as Isa>::Pack>(a, b)).into()
}
