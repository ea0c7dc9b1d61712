//! Items that several threads work through without a lock. Each claims one at a time, so a thread that comes late
//! finds nothing left, and holds nobody up.

use std::cell::UnsafeCell;
use std::panic::resume_unwind;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::thread;
use std::time::Duration;

use super::panics::guarded;

/// How long the leader spins for the last item, before it lets a displaced helper have its core.
const SPINS: u32 = 4_000;
const NAP: Duration = Duration::from_micros(20);

type Task<'a> = dyn Fn(usize) + Sync + 'a;

/// It has a cache line to itself, since idle threads keep looking at it.
#[derive(Default)]
#[repr(align(128))]
pub struct Round {
    /// The unclaimed indices: from the high half up to, but without, the low half.
    unclaimed: AtomicU64,
    unfinished: AtomicU32,
    task: UnsafeCell<Option<&'static Task<'static>>>,
    is_led: AtomicBool,
    has_panicked: AtomicBool,
}

// SAFETY: only the one leader writes `task`, while no claim is held. It is read only under a claim.
unsafe impl Sync for Round {}

/// The leader claims from the front and helpers from the back, so an item tends to stay in one core's cache.
#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

impl Round {
    /// Runs `job` on each item, with whoever helps. It calls `summon` once they can, and `meanwhile` while it waits for
    /// them, which says whether it found other work. If a job panics, the rest are still done, and then this panics.
    pub fn lead<T: Send>(
        &self,
        items: &mut [T],
        job: impl Fn(&mut T) + Sync,
        summon: impl FnOnce(),
        meanwhile: impl Fn() -> bool,
    ) {
        if self.is_led.swap(true, Acquire) {
            return items.iter_mut().for_each(job);
        }
        let count = items.len() as u32;
        let items = Items(items.as_mut_ptr());
        // SAFETY: each index below `count` is claimed exactly once.
        let task = |index| job(unsafe { &mut *items.at(index) });
        // SAFETY: no claim is held between rounds. Nothing below unwinds before the last claim has ended.
        unsafe { *self.task.get() = Some(std::mem::transmute::<&Task<'_>, &'static Task<'static>>(&task)) };
        self.unfinished.store(count, Relaxed);
        self.unclaimed.store(count.into(), Release);
        summon();
        self.work(End::Front);

        let mut spins = 0;
        while self.unfinished.load(Acquire) > 0 {
            if meanwhile() {
                spins = 0;
            } else if spins < SPINS {
                spins += 1;
                std::hint::spin_loop();
            } else {
                thread::sleep(NAP);
            }
        }
        // SAFETY: the round is over.
        unsafe { *self.task.get() = None };
        let has_panicked = self.has_panicked.swap(false, Relaxed);
        self.is_led.store(false, Release);
        if has_panicked {
            // The job's own panic has been reported where it happened.
            resume_unwind(Box::new(()));
        }
    }

    /// Works until nothing is left to claim, and says whether there was anything.
    pub fn help(&self) -> bool {
        self.work(End::Back)
    }

    fn work(&self, end: End) -> bool {
        let mut has_worked = false;
        while let Some(index) = self.claim(end) {
            // SAFETY: the claim keeps the round, and with it the task, alive until `unfinished` drops.
            if let Some(task) = unsafe { *self.task.get() }
                && guarded(|| task(index)).is_none()
            {
                self.has_panicked.store(true, Relaxed);
            }
            self.unfinished.fetch_sub(1, Release);
            has_worked = true;
        }
        has_worked
    }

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
}

struct Items<T>(*mut T);

// SAFETY: each item goes to one thread only.
unsafe impl<T: Send> Sync for Items<T> {}

impl<T> Items<T> {
    fn at(&self, index: usize) -> *mut T {
        self.0.wrapping_add(index)
    }
}
