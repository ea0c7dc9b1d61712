//! A result that the driver gives later, from any thread.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use crate::budget::{Share, Tally};
use crate::limits;

/// Gives about the memory of a result.
pub type Weigh<T> = fn(&T) -> usize;

struct Slot<T> {
    result: Mutex<Option<Result<T, String>>>,
    bytes: OnceLock<Share>,
}

impl<T> Slot<T> {
    fn new(result: Option<Result<T, String>>) -> Arc<Self> {
        Arc::new(Self { result: Mutex::new(result), bytes: OnceLock::new() })
    }
}

/// Makes promises, and notices when one is kept.
#[derive(Default)]
pub struct Promises {
    has_news: Arc<AtomicBool>,
    /// Of the results that wait to be used.
    bytes: Tally,
}

impl Promises {
    /// `work` names the job in the error that a dropped [`Reply`] gives.
    pub fn make<T>(&self, work: &'static str, weigh: Weigh<T>) -> (Promise<T>, Reply<T>) {
        let slot = Slot::new(None);
        let reply = Reply {
            slot: Arc::downgrade(&slot),
            has_news: Arc::clone(&self.has_news),
            work,
            weigh,
            bytes: self.bytes.clone(),
        };
        (Promise(slot), reply)
    }

    /// How many replies the driver still holds.
    pub fn open(&self) -> usize {
        Arc::strong_count(&self.has_news) - 1
    }

    /// Counts as a result.
    pub fn make_news(&self) {
        self.has_news.store(true, Release);
    }

    /// Whether any result has come since the last call.
    pub fn take_news(&self) -> bool {
        self.has_news.swap(false, Acquire)
    }
}

/// The sequencer's end. Dropping it tells the driver that the work is no longer wanted.
pub struct Promise<T>(Arc<Slot<T>>);

impl<T> Promise<T> {
    pub fn failed(reason: &str) -> Self {
        Self(Slot::new(Some(Err(reason.into()))))
    }

    pub fn is_kept(&self) -> bool {
        self.result().is_some()
    }

    /// The result, once [`Self::is_kept`].
    pub fn take(&self) -> Result<T, String> {
        self.result().take().unwrap_or(Err("the file was not read".into()))
    }

    /// Holds nothing until the result has come.
    pub fn result(&self) -> MutexGuard<'_, Option<Result<T, String>>> {
        self.0.result.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Where the driver puts the result of a job. Dropping it, as a panic does, counts as a failure, so that
/// nothing waits for ever.
pub struct Reply<T> {
    slot: Weak<Slot<T>>,
    has_news: Arc<AtomicBool>,
    work: &'static str,
    weigh: Weigh<T>,
    bytes: Tally,
}

impl<T> Reply<T> {
    /// False once the request has been cancelled, and the work can be spared.
    pub fn is_wanted(&self) -> bool {
        self.slot.strong_count() > 0
    }

    /// It takes effect in the next [`advance`](crate::Sequencer::advance). An error goes to the client.
    pub fn send(mut self, result: Result<T, String>) {
        self.fill(result);
    }

    fn fill(&mut self, mut result: Result<T, String>) {
        if let Some(slot) = std::mem::take(&mut self.slot).upgrade() {
            let bytes = result.as_ref().map_or(0, self.weigh);
            if bytes > 0 && self.bytes.total() >= limits::READ_BYTES {
                result = Err("too much that has been read from the disk is waiting for its turn".into());
            } else {
                slot.bytes.get_or_init(|| self.bytes.add(bytes));
            }
            *Promise(slot).result() = Some(result);
            self.has_news.store(true, Release);
        }
    }
}

impl<T> Drop for Reply<T> {
    fn drop(&mut self) {
        if self.is_wanted() {
            self.fill(Err(format!("{} failed through a fault in stickslip", self.work)));
        }
    }
}
