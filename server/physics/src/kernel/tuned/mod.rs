//! The tuned kernels: `f32` in vectors of eight, inlined into one function for each instruction set.

mod bank;
mod bank_kernel;
mod body;
mod grid;
mod grid_kernel;
mod reduced;

pub use bank::Bank;
pub use grid::Grid;
pub use reduced::Reduced;
