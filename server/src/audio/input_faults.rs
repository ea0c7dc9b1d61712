//! What has gone wrong with the live input: counted by the audio thread, and logged by another.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use tracing::warn;

use crate::limits;

const REPORT_INTERVAL: Duration = Duration::from_secs(5);

/// Since the last report.
#[derive(Default)]
pub struct InputFaults {
    pub breaks: AtomicU64,
    pub was_mended: AtomicBool,
}

#[derive(Default)]
pub struct Reporter {
    pub faults: Arc<InputFaults>,
    last_report: Option<Instant>,
}

impl Reporter {
    pub fn report(&mut self) {
        if self.last_report.is_some_and(|last| last.elapsed() < REPORT_INTERVAL) {
            return;
        }
        let breaks = self.faults.breaks.swap(0, Relaxed);
        if breaks > 0 {
            warn!("breaks in the input: {breaks}. A larger --block gives the device more time");
            self.last_report = Some(Instant::now());
        }
        if self.faults.was_mended.swap(false, Relaxed) {
            warn!("in the input, {}", limits::MENDED);
            self.last_report = Some(Instant::now());
        }
    }
}
