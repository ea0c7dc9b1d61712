//! What each back end gives when it has opened a device, and how it is watched.

use std::time::Duration;

pub const CHECK_INTERVAL: Duration = Duration::from_millis(100);
pub const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// A device that asks for no sound, or gives none, for this long is taken for lost.
pub const STALL: Duration = Duration::from_secs(5);

/// An open device, which stops when this is dropped.
pub struct Stream {
    pub description: String,
    pub rate: u32,
    pub input: InputSource,
    pub _running: Box<dyn std::any::Any>,
}

/// Where a back end's input comes from.
#[derive(Clone, Copy)]
pub enum InputSource {
    /// Its own callback brings it.
    Ports,
    /// A device that has to be opened apart.
    Device,
    Nowhere,
}
