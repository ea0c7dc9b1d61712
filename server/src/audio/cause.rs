//! Why a device cannot be had.

use tracing::warn;

/// A device is tried twice a second, and the log gets a line only when the cause changes.
#[derive(Default)]
pub struct Cause(String);

impl Cause {
    pub fn log(&mut self, consequence: &str, error: &anyhow::Error) {
        let cause = format!("{error:#}");
        if cause != self.0 {
            warn!("{consequence}: {cause}");
            self.0 = cause;
        }
    }
}
