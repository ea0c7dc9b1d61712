//! Keeps the report of a panic off the threads that render, since writing it could block them.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, Once};

thread_local! {
    /// Whether a panic on this thread will be caught, and told of by the voice that it strikes.
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// That of the first panic which nobody has been told of.
static REPORT: Mutex<Option<String>> = Mutex::new(None);

/// From now on, a panic inside a voice writes nothing, and leaves its report for [`take_panic_report`]. Any other
/// panic goes to the hook that the program has now.
pub fn defer_panic_reports() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                usual(info);
            } else if let Ok(mut report) = REPORT.try_lock() {
                report.get_or_insert_with(|| info.to_string().replace('\n', " "));
            }
        }));
    });
}

/// Where and why a voice's code has panicked since the last call.
pub fn take_panic_report() -> Option<String> {
    REPORT.lock().ok()?.take()
}

/// Nothing, if `work` panics.
pub fn guarded<R>(work: impl FnOnce() -> R) -> Option<R> {
    let before = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(before);
    result.ok()
}
