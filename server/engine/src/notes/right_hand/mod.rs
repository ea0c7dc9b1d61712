//! The right hand of a note: its bow stroke or its blow.

mod blow;
mod bowing;
mod manner;

pub use blow::strike;
pub use bowing::{Bowing, Next};
pub use manner::place;
