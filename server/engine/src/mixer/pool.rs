//! Spreads voices over threads without a lock. Workers are woken once per round, claim voices one at a
//! time, and park again. A worker that wakes late finds nothing left, and holds nobody up.

use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::denormals::FlushDenormals;

/// How long the caller spins for the last voice, before it lets a displaced worker have its core.
const SPINS: u32 = 4_000;
const NAP: Duration = Duration::from_micros(20);

type Task<'a> = dyn Fn(usize) + Sync + 'a;

struct Shared {
    /// The unclaimed indices: from the high half up to, but without, the low half.
    unclaimed: AtomicU64,
    unfinished: AtomicU32,
    task: UnsafeCell<Option<&'static Task<'static>>>,
    closing: AtomicBool,
}

// SAFETY: `task` is written only between rounds, and read only while holding a claim, which ends no round.
unsafe impl Sync for Shared {}

/// The caller claims from the front and workers from the back, so a voice tends to stay in one core's cache.
#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

impl Shared {
    fn claim(&self, end: End) -> Option<usize> {
        let bounds = |range: u64| (range >> 32, range & u64::from(u32::MAX));
        let shrink = |range| match (bounds(range), end) {
            ((first, beyond), _) if first >= beyond => None,
            (_, End::Front) => Some(range + (1 << 32)),
            (_, End::Back) => Some(range - 1),
        };
        let (first, beyond) = bounds(self.unclaimed.fetch_update(Acquire, Relaxed, shrink).ok()?);
        Some(match end {
            End::Front => first,
            End::Back => beyond - 1,
        } as usize)
    }

    fn work(&self, end: End) {
        while let Some(index) = self.claim(end) {
            // SAFETY: the claim keeps the round, and with it the task, alive until `unfinished` drops.
            if let Some(task) = unsafe { *self.task.get() } {
                task(index);
            }
            self.unfinished.fetch_sub(1, Release);
        }
    }
}

pub struct Pool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// If the system refuses a thread, the others do its share.
    pub fn new(workers: usize, prepare: fn()) -> Self {
        let shared = Arc::new(Shared {
            unclaimed: AtomicU64::new(0),
            unfinished: AtomicU32::new(0),
            task: UnsafeCell::new(None),
            closing: AtomicBool::new(false),
        });
        let spawn = |_| {
            let shared = Arc::clone(&shared);
            let run = move || {
                prepare();
                let _flush = FlushDenormals::new();
                while !shared.closing.load(Acquire) {
                    shared.work(End::Back);
                    thread::park();
                }
            };
            thread::Builder::new().name("voices".into()).spawn(run).ok()
        };
        let workers = (0..workers).filter_map(spawn).collect();
        Self { shared, workers }
    }

    /// Runs `job`, which must not unwind, on each item, on this thread and at most `workers` others.
    pub fn for_each<T: Send>(&mut self, items: &mut [T], workers: usize, job: impl Fn(&mut T) + Sync) {
        if workers.min(self.workers.len()) == 0 {
            return items.iter_mut().for_each(job);
        }
        let count = items.len() as u32;
        let items = Items(items.as_mut_ptr());
        // SAFETY: each index below `count` is claimed exactly once.
        let task = |index| job(unsafe { &mut *items.at(index) });
        // SAFETY: no claim is held between rounds, and this call outlasts every claim on the task.
        unsafe {
            *self.shared.task.get() = Some(std::mem::transmute::<&Task<'_>, &'static Task<'static>>(&task));
        }
        self.shared.unfinished.store(count, Relaxed);
        self.shared.unclaimed.store(count.into(), Release);
        self.workers.iter().take(workers).for_each(|worker| worker.thread().unpark());
        self.shared.work(End::Front);

        let mut spins = 0;
        while self.shared.unfinished.load(Acquire) > 0 {
            if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                thread::sleep(NAP);
            }
        }
        // SAFETY: the round is over.
        unsafe { *self.shared.task.get() = None };
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.closing.store(true, Release);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            worker.join().ok();
        }
    }
}

struct Items<T>(*mut T);

// SAFETY: each item goes to one thread only.
unsafe impl<T: Send> Sync for Items<T> {}

impl<T> Items<T> {
    fn at(&self, index: usize) -> *mut T {
        self.0.wrapping_add(index)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_item_is_worked_on_once_in_every_round() {
        let mut pool = super::Pool::new(3, || {});
        let mut counts = [0_u32; 37];
        for round in 0..5_000 {
            pool.for_each(&mut counts[..1 + round % 37], 3, |count| *count += 1);
        }
        for (index, count) in counts.into_iter().enumerate() {
            assert_eq!(count as usize, (0..5_000).filter(|round| round % 37 >= index).count());
        }
    }
}
