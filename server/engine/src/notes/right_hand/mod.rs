//! The right hand of a note: its bow stroke or its blow.

mod blow;
mod bowing;
mod manner;
mod shading;
mod stroke;
mod tone;

pub use blow::Blows;
pub use bowing::{Bowing, Next};
pub use manner::place;
