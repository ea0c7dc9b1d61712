//! Counts the bytes that the program has allocated. Each queue has a limit of its own, but not all of them can
//! be full at once, so a live server takes on no more work while the sum is too large.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::limits;

/// What the user is told meanwhile.
pub const SHORT: &str =
    "the server is short of memory, and takes only releases and removals until its queues have emptied";
/// What the system's allocator adds to each allocation.
const OVERHEAD: usize = 16;

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Leaves room for all else beside the bytes that `voices` may have.
pub fn limit_beside(voices: usize) {
    LIMIT.store(voices.saturating_add(limits::QUEUE_BYTES), Relaxed);
}

pub fn is_short() -> bool {
    ALLOCATED.load(Relaxed) > LIMIT.load(Relaxed)
}

struct Counting;

fn counted(pointer: *mut u8, size: usize) -> *mut u8 {
    if !pointer.is_null() {
        ALLOCATED.fetch_add(size + OVERHEAD, Relaxed);
    }
    pointer
}

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        counted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let moved = counted(unsafe { System.realloc(pointer, layout, size) }, size);
        if !moved.is_null() {
            ALLOCATED.fetch_sub(layout.size() + OVERHEAD, Relaxed);
        }
        moved
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size() + OVERHEAD, Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_short_for_as_long_as_too_much_is_allocated() {
        limit_beside(0);
        assert!(!is_short());
        // Pages that are never touched cost nothing.
        let mut hoard = std::hint::black_box(Vec::<u8>::with_capacity(limits::QUEUE_BYTES));
        assert!(is_short());
        hoard.shrink_to(1);
        assert!(!is_short());
    }
}
