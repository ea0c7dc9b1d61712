//! The system's own devices, through cpal: ALSA and PulseAudio on Linux, Core Audio on a Mac.

mod callbacks;
mod devices;
mod input;
mod output;

pub use devices::{describe, describe_inputs, keep_quiet};
pub use input::{InputStream, open_input};
pub use output::open;
