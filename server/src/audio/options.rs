//! Which device to open, and how.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Backend {
    Auto,
    Jack,
    Alsa,
    Pulse,
    Null,
}

#[derive(Debug, Clone)]
pub struct Options {
    pub backend: Backend,
    pub device: Option<String>,
    /// Whether the user has moved the sound to `device` in a mixer, and did not name it at the start.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only PulseAudio moves streams"))]
    pub follows_move: bool,
    /// A wish: JACK, and some devices, decide for themselves.
    pub rate: u32,
    /// Whether the user has named that rate.
    pub is_rate_given: bool,
    pub channels: usize,
    pub inputs: usize,
    /// Without one, the input of `device`, or else the default.
    pub input_device: Option<String>,
    pub block: u32,
    pub jack_name: String,
    /// Whether the JACK ports are connected to the sound card.
    pub connect: bool,
}

impl Options {
    /// Whether the user has named neither a back end nor a device.
    pub fn takes_any_device(&self) -> bool {
        self.backend == Backend::Auto && self.device.is_none() && self.input_device.is_none()
    }
}

/// Stereo, into the null back end.
impl Default for Options {
    fn default() -> Self {
        Self {
            backend: Backend::Null,
            device: None,
            follows_move: false,
            rate: 48_000,
            is_rate_given: false,
            channels: 2,
            inputs: 0,
            input_device: None,
            block: 256,
            jack_name: "stickslip".into(),
            connect: true,
        }
    }
}
