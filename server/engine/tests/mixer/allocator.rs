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
}

fn count() {
    CALLS.fetch_add(IS_WATCHED.get().into(), SeqCst);
    OWN_CALLS.set(OWN_CALLS.get() + 1);
}

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count();
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count();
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
