//! What each back end gives when it has opened a device, and how it is watched.

use std::time::Duration;

use super::options::Backend;

pub const CHECK_INTERVAL: Duration = Duration::from_millis(100);
pub const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// A device that asks for no sound, or gives none, for this long is taken for lost.
pub const STALL: Duration = Duration::from_secs(5);

/// An open device, which stops when this is dropped.
pub struct Stream {
    pub description: String,
    pub rate: u32,
    /// Where to look for the device if it is lost.
    pub backend: Backend,
    pub running: Box<dyn Running>,
}

pub trait Running {
    /// Called at each [`CHECK_INTERVAL`], by the thread that opened the device.
    fn check(&mut self) -> State;
}

pub enum State {
    Working,
    /// It goes on at this rate.
    NewRate(u32),
    /// The user wants it on another device, or on the default one, and it has to be opened there.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only PulseAudio moves streams"))]
    Moved(Option<String>),
    Lost,
}
