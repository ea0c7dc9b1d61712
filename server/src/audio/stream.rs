//! What each back end gives when it has opened a device.

/// An open device, which stops when this is dropped.
pub struct Stream {
    pub description: String,
    pub rate: u32,
    pub _running: Box<dyn std::any::Any>,
}
