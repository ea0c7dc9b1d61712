//! Real-time scheduling, where the system grants it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What JACK gives its clients by default.
const SOUND: i32 = 5;
/// Above every ordinary thread, so that no datagram is lost, and below the sound.
const NETWORK: i32 = 1;

pub fn for_sound() {
    raise(SOUND);
}

pub fn for_network() {
    raise(NETWORK);
}

#[cfg(unix)]
fn raise(level: i32) {
    // SAFETY: all zeros is a valid `sched_param`, and the calls only read it.
    let granted = unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        // macOS numbers its priorities from well above 1.
        let base = if cfg!(target_os = "linux") {
            0
        } else {
            libc::sched_get_priority_max(libc::SCHED_FIFO) - SOUND
        };
        parameters.sched_priority = base + level;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters) == 0
    };
    GRANTED.store(granted, Relaxed);
}

#[cfg(not(unix))]
fn raise(_: i32) {}

static GRANTED: AtomicBool = AtomicBool::new(false);

/// The outcome of the last request.
pub fn is_granted() -> bool {
    GRANTED.load(Relaxed)
}
