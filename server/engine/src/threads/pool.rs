//! Workers that help with a block. They are woken for it, and park again after it.
//!
//! The block's jobs are one round. A job can [`share`] its own work as a further round, which idle threads help with.

use std::cell::Cell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle, Thread};

use super::denormals::FlushDenormals;
use super::round::Round;

/// How long an idle worker looks out for shared work before it parks. Waking it again takes about as long.
const SPINS: u32 = 1_000;
/// As much as JACK gives the audio thread, which runs the same code. The usual 2 MB add up on a machine of many cores.
const STACK_BYTES: usize = 512 << 10;

struct Crew {
    jobs: Round,
    /// One for each thread to lead. The first is that of the pool's caller.
    shared: Vec<Round>,
    workers: OnceLock<Vec<Thread>>,
    /// How many threads each job may count on. It is 0 between blocks, and in one whose jobs have nothing to share.
    hands: AtomicUsize,
    closing: AtomicBool,
}

impl Crew {
    fn wake(&self, count: usize) {
        self.workers.get().into_iter().flatten().take(count).for_each(Thread::unpark);
    }

    fn help_with_shared_work(&self) -> bool {
        self.shared.iter().any(Round::help)
    }

    /// A worker's life.
    fn serve(&self, place: usize) {
        let _member = Membership::begin(self, place);
        while !self.closing.load(Acquire) {
            let mut spins = 0;
            while spins < SPINS {
                let has_worked = self.jobs.help() || self.help_with_shared_work();
                spins = if has_worked { 0 } else { spins + 1 };
                if !has_worked && self.hands.load(Relaxed) == 0 {
                    break;
                }
                std::hint::spin_loop();
            }
            thread::park();
        }
    }
}

thread_local! {
    /// The crew that this thread is working in, and its place there.
    static MEMBERSHIP: Cell<Option<(*const Crew, usize)>> = const { Cell::new(None) };
}

/// While it lives, this thread's jobs can share their work.
struct Membership<'a>(std::marker::PhantomData<&'a Crew>);

impl<'a> Membership<'a> {
    fn begin(crew: &'a Crew, place: usize) -> Self {
        MEMBERSHIP.set(Some((crew, place)));
        Self(std::marker::PhantomData)
    }

    fn with<R>(work: impl FnOnce(Option<(&Crew, usize)>) -> R) -> R {
        // SAFETY: it is set only while a `Membership` further up this thread's stack borrows the crew.
        work(MEMBERSHIP.get().map(|(crew, place)| (unsafe { &*crew }, place)))
    }
}

impl Drop for Membership<'_> {
    fn drop(&mut self) {
        MEMBERSHIP.set(None);
    }
}

/// How many threads the running job may count on, its own included. Outside a pool that is 1.
pub fn hands() -> usize {
    Membership::with(|crew| crew.map_or(1, |(crew, _)| crew.hands.load(Relaxed).max(1)))
}

/// Runs `job` on each item, with the help of those threads of the running job's pool that are idle.
pub fn share<T: Send>(items: &mut [T], job: impl Fn(&mut T) + Sync) {
    Membership::with(|crew| match crew.filter(|_| items.len() > 1) {
        Some((crew, place)) => {
            // Any of the workers may be the idle ones, if there are other jobs.
            crew.shared[place].lead(items, job, || crew.wake(usize::MAX), || false);
        }
        None => items.iter_mut().for_each(job),
    });
}

pub struct Pool {
    crew: Arc<Crew>,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// If the system refuses a thread, the others do its share.
    pub fn new(workers: usize, prepare: fn()) -> Self {
        let crew = Arc::new(Crew {
            jobs: Round::default(),
            shared: (0..=workers).map(|_| Round::default()).collect(),
            workers: OnceLock::new(),
            hands: AtomicUsize::new(0),
            closing: AtomicBool::new(false),
        });
        let spawn = |place| {
            let crew = Arc::clone(&crew);
            let run = move || {
                prepare();
                let _flush = FlushDenormals::new();
                crew.serve(place);
            };
            thread::Builder::new().name("voices".into()).stack_size(STACK_BYTES).spawn(run).ok()
        };
        let workers: Vec<_> = (1..=workers).filter_map(spawn).collect();
        crew.workers.get_or_init(|| workers.iter().map(|worker| worker.thread().clone()).collect());
        Self { crew, workers }
    }

    /// Runs `job` on each item. If a job panics, so does this, once the rest are done.
    pub fn for_each<T: Send>(&mut self, items: &mut [T], load: Load, job: impl Fn(&mut T) + Sync) {
        let crew = &*self.crew;
        if self.workers.is_empty() || (load.workers == 0 && load.sharing == 0) {
            return items.iter_mut().for_each(job);
        }
        let _member = Membership::begin(crew, 0);
        let hands = if load.sharing == 0 { 0 } else { (self.workers.len() + 1).div_ceil(load.sharing) };
        crew.hands.store(hands, Relaxed);
        crew.jobs.lead(items, job, || crew.wake(load.workers), || crew.help_with_shared_work());
        crew.hands.store(0, Relaxed);
    }
}

/// What a block's jobs are worth.
#[derive(Debug, Clone, Copy)]
pub struct Load {
    /// How many workers to wake for them.
    pub workers: usize,
    /// Among how many of them the threads are divided, if any has work to share.
    pub sharing: usize,
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.crew.closing.store(true, Release);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            worker.join().ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::Barrier;

    use super::{Load, Pool, hands, share};

    const ALL: Load = Load { workers: 3, sharing: 1 };

    #[test]
    fn every_item_is_worked_on_once_in_every_round() {
        let mut pool = Pool::new(3, || {});
        let mut counts = [[0_u32; 3]; 37];
        for round in 0..1_000 {
            pool.for_each(&mut counts[..1 + round % 37], ALL, |parts| share(parts, |count| *count += 1));
        }
        for (index, parts) in counts.into_iter().enumerate() {
            assert_eq!(parts, [(0..1_000).filter(|round| round % 37 >= index).count() as u32; 3]);
        }
    }

    #[test]
    fn one_jobs_work_reaches_every_thread() {
        let mut pool = Pool::new(3, || {});
        let all_four = Barrier::new(4);
        let mut threads = [[None; 4]];
        pool.for_each(&mut threads, Load { workers: 0, sharing: 1 }, |threads| {
            assert_eq!(hands(), 4);
            share(threads, |thread| {
                all_four.wait();
                *thread = Some(std::thread::current().id());
            });
        });
        assert_eq!(std::collections::HashSet::from(threads[0]).len(), 4);
        assert_eq!(hands(), 1);
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller_after_the_other_work_and_the_pool_goes_on() {
        let mut pool = Pool::new(3, || {});
        for bad in 0..48 {
            let mut items: [[(usize, bool); 4]; 12] =
                std::array::from_fn(|job| std::array::from_fn(|part| (4 * job + part, false)));
            let work = |(number, is_done): &mut (usize, bool)| {
                if *number == bad {
                    resume_unwind(Box::new(()));
                }
                *is_done = true;
            };
            let round = || pool.for_each(&mut items, ALL, |parts| share(parts, work));
            assert!(catch_unwind(AssertUnwindSafe(round)).is_err());
            assert!(items.as_flattened().iter().all(|&(number, is_done)| is_done == (number != bad)));
        }
    }
}
