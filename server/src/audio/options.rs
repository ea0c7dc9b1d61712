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
    /// A wish: JACK, and some devices, decide for themselves.
    pub rate: u32,
    pub channels: usize,
    pub inputs: usize,
    /// Without one, the input of `device`, or else the default.
    pub input_device: Option<String>,
    pub block: u32,
    pub jack_name: String,
    /// Whether the JACK ports are connected to the sound card.
    pub connect: bool,
}

/// Stereo, into the null back end.
impl Default for Options {
    fn default() -> Self {
        Self {
            backend: Backend::Null,
            device: None,
            rate: 48_000,
            channels: 2,
            inputs: 0,
            input_device: None,
            block: 256,
            jack_name: "stickslip".into(),
            connect: true,
        }
    }
}
