//! Finds a few shapes that can stand in for a sheet's whole grid, as far as its fixed ports can tell.
//!
//! The shapes are the grid's motions under steady tones at each port, spread over the band of its modes. The
//! fewest are taken that match the grid at other tones, at the file's values and at the ends of the live ranges.
//! Projecting on shapes keeps the mass, stiffness and loss matrices symmetric and within their bounds, so the
//! result is passive and stable wherever the grid is, and the live values still only scale those matrices.

mod band;
mod found;
mod reducer;
mod search;
mod system;

pub use found::{MOST_SHAPES, Reduction};
pub use reducer::Reducer;
