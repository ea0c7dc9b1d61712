//! Standard MIDI Files into the lines of a score. The file itself is the driver's.
//!
//! A [`Song`] is read from its bytes (`file`, `timeline`, `part`). If the user has named no voices, a [`Plan`] chooses
//! them. A [`Performance`] gives each part its voice (`dealing`) and a channel of the mapper (`lanes`), mends the
//! order of its notes (`pairing`), and runs through it once in silence (`survey`) to say what will be lost (`losses`).

mod cast;
mod dealing;
mod file;
mod lanes;
mod losses;
mod pairing;
mod part;
mod performance;
mod plan;
mod reading;
mod survey;
mod timeline;

pub use cast::{Cast, CastVoice, Setting};
pub use performance::Performance;
pub use plan::{Instruments, Plan};
pub use reading::{MAX_BYTES, Song};
pub use survey::Demand;
