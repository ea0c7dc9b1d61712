//! The tuned kernels: `f32` in vectors of eight. They are inlined into one function per instruction set, and
//! `FMA` says whether that set fuses multiplication and addition.

mod bank;
mod bank_kernel;
mod grid;
mod grid_kernel;
mod reduced;
mod reduction;
mod vector;

pub use bank::Bank;
pub use grid::Grid;
pub use reduced::Reduced;
pub use reduction::Reduction;
pub use vector::{LANES, Vector};
