//! Counts what chosen threads allocate and free.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
static CALLS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static OWN_CALLS: Cell<usize> = const { Cell::new(0) };
    /// What this thread has allocated, less what it has freed, and the most that that has been.
    static OWN_BYTES: Cell<isize> = const { Cell::new(0) };
    static OWN_PEAK: Cell<isize> = const { Cell::new(0) };
}

fn count() {
    CALLS.fetch_add(IS_WATCHED.get().into(), SeqCst);
    OWN_CALLS.set(OWN_CALLS.get() + 1);
}

/// With the header and the padding that the system's allocator adds.
fn bytes_of(layout: Layout) -> isize {
    (layout.size() + 8).next_multiple_of(layout.align().max(16)).max(32) as isize
}

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        OWN_BYTES.set(OWN_BYTES.get() + bytes_of(layout));
        OWN_PEAK.set(OWN_PEAK.get().max(OWN_BYTES.get()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
        OWN_BYTES.set(OWN_BYTES.get() - bytes_of(layout));
        unsafe { System.dealloc(pointer, layout) }
    }
}

pub fn watch_this_thread() {
    IS_WATCHED.set(true);
}

/// On this thread, and on all that are watched.
pub fn calls_during(work: impl FnOnce()) -> usize {
    let before = CALLS.load(SeqCst);
    IS_WATCHED.set(true);
    work();
    IS_WATCHED.set(false);
    CALLS.load(SeqCst) - before
}

/// On this thread alone, so that tests which run meanwhile do not count.
pub fn own_calls_during(work: impl FnOnce()) -> usize {
    let before = OWN_CALLS.get();
    work();
    OWN_CALLS.get() - before
}

/// The result, and the bytes that this thread has allocated for it and not freed.
pub fn bytes_during<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = OWN_BYTES.get();
    let result = work();
    (result, (OWN_BYTES.get() - before) as usize)
}

/// The same, with the most that it had at any time.
pub fn peak_during<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = OWN_BYTES.get();
    OWN_PEAK.set(before);
    let result = work();
    (result, (OWN_PEAK.get() - before) as usize)
}
