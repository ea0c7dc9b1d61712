//! Lends something to the audio thread, one block at a time and without a lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;

const LONGEST_BLOCK: Duration = Duration::from_secs(10);

/// A callback has the content only for the length of a block, so it can be taken even from a device that hangs.
pub struct Slot<T>(Arc<Shared<T>>);

struct Shared<T> {
    content: AtomicCell<Option<Box<T>>>,
    /// An overloaded audio thread would otherwise borrow it again at once.
    is_recalled: AtomicBool,
}

impl<T> Default for Slot<T> {
    fn default() -> Self {
        const { assert!(AtomicCell::<Option<Box<T>>>::is_lock_free()) };
        Self(Arc::new(Shared { content: AtomicCell::new(None), is_recalled: AtomicBool::new(false) }))
    }
}

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Slot<T> {
    /// For the audio thread. It does nothing while the slot is empty.
    pub fn borrow<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        if self.0.is_recalled.load(Relaxed) {
            return None;
        }
        let mut content = self.0.content.take()?;
        let result = work(&mut content);
        self.0.content.store(Some(content));
        Some(result)
    }

    /// The slot must be new, or its content taken back.
    pub fn put(&self, content: Box<T>) {
        self.0.is_recalled.store(false, Relaxed);
        self.0.content.store(Some(content));
    }

    /// Waits for the end of the block that is being rendered.
    pub fn take_back(&self) -> Option<Box<T>> {
        self.0.is_recalled.store(true, Relaxed);
        let started = Instant::now();
        while started.elapsed() < LONGEST_BLOCK {
            if let Some(content) = self.0.content.take() {
                return Some(content);
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        None
    }
}
