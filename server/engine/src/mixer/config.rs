//! What a mixer is made for, and its limits.

/// The most events that may be on their way to the mixer and back.
pub const MAX_EVENTS: usize = 16_384;
/// The most voices in the mixer, those that are fading out included.
pub const MAX_STRIPS: usize = 2_048;
/// The most output channels.
pub const MAX_CHANNELS: usize = 64;
/// Longer blocks are rendered in pieces of this many frames.
pub const MAX_BLOCK: usize = 1_024;

/// One channel of one block.
pub type Buffer = [f32; MAX_BLOCK];

/// Fixed for a mixer's life.
#[derive(Debug, Clone, Copy)]
pub struct Config {
    /// Frames a second.
    pub rate: u32,
    /// Output channels, from 1 to [`MAX_CHANNELS`].
    pub channels: usize,
    /// The thread that calls [`Mixer::process`](super::Mixer::process) counts as one.
    pub threads: usize,
    /// Whether the output is kept within full scale.
    pub limiter: bool,
    /// Runs first on each worker thread, to raise its priority.
    pub prepare_worker: fn(),
}
