//! The tuned kernels: `f32` in vectors, compiled once for each instruction set.

mod bank;
mod blocks;
mod body;
mod dormancy;
mod grid;
mod grid_kernel;
mod reduced;

pub use bank::{Bank, PlainString};
pub use grid::Grid;
pub use reduced::Reduced;
