//! What the callbacks of an input and an output share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use cpal::ErrorKind;
use stickslip_priority as priority;

/// Raises the priority of the thread that first calls it.
pub fn priority_raiser() -> impl FnMut() {
    // Core Audio's thread has a better class of priority already.
    let mut is_due = cfg!(target_os = "linux");
    move || {
        if std::mem::take(&mut is_due) {
            priority::for_sound();
        }
    }
}

/// Sets `lost` on an error that does not pass.
pub fn on_error(lost: Arc<AtomicBool>) -> impl FnMut(cpal::Error) {
    move |error| {
        let is_passing =
            matches!(error.kind(), ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied);
        lost.fetch_or(!is_passing, Relaxed);
    }
}
