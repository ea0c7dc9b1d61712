//! Chooses the voices for a song when the user has named none.

mod choice;
mod names;
mod planning;
mod roles;

pub use choice::Instruments;
pub use planning::Plan;
