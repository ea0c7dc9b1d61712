//! The reference kernels: the equations in plain `f64`, each counting the energy that it loses.

mod body;
mod grid;
mod string;

pub use grid::Grid;
pub use string::ModalString;
