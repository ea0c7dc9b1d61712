//! The threads that compile instruments and make voices, within the limit on memory.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use stickslip_engine::instrument::{LoadError, Setup};
use stickslip_sequencer::Build;

use crate::storage::catalog::Catalog;

/// Enough that one slow instrument file does not hold up a quick one.
const THREADS: usize = 3;
/// A voice that was removed just before an order has faded out by then, and its memory is free.
const PATIENCE: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_millis(10);

struct Order {
    build: Build,
    number: u64,
    given: Instant,
    asker: Thread,
}

/// The threads end when it is dropped.
pub struct Builders {
    orders: Sender<Order>,
    line: Arc<MemoryLine>,
    last_number: u64,
}

impl Builders {
    /// With `reference`, voices take the reference path.
    pub fn start(catalog: &Arc<Catalog>, reference: bool) -> Self {
        let (orders, queue) = channel();
        let queue = Arc::new(Mutex::new(queue));
        let line = Arc::new(MemoryLine::default());
        for _ in 0..THREADS {
            let builder = Builder { catalog: Arc::clone(catalog), line: Arc::clone(&line), reference };
            let queue = Arc::clone(&queue);
            thread::spawn(move || builder.run(&queue));
        }
        Self { orders, line, last_number: 0 }
    }

    /// This thread is unparked when the build ends, so it may wait with [`thread::park`].
    pub fn order(&mut self, build: Build) {
        self.last_number += 1;
        self.line.join(self.last_number);
        let order =
            Order { build, number: self.last_number, given: Instant::now(), asker: thread::current() };
        self.orders.send(order).ok();
    }
}

struct Builder {
    catalog: Arc<Catalog>,
    line: Arc<MemoryLine>,
    reference: bool,
}

impl Builder {
    fn run(&self, queue: &Mutex<Receiver<Order>>) {
        let next = || queue.lock().ok()?.recv().ok();
        while let Some(Order { build, number, given, asker }) = next() {
            // A build that panics reports its own failure as it is dropped.
            catch_unwind(AssertUnwindSafe(|| self.build(build, number, given + PATIENCE))).ok();
            // It has left already, unless it failed before it asked for memory.
            self.line.leave(number);
            asker.unpark();
        }
    }

    fn build(&self, build: Build, number: u64, deadline: Instant) {
        let library = &self.catalog.library;
        let load = |instrument: &str, rate| {
            let attempt = || self.catalog.load(instrument, Setup { rate, reference: self.reference });
            retry_until(deadline, attempt, LoadError::is_lack_of_memory)
        };
        let reserve = |bytes: usize| {
            // Which voice is refused must not depend on which thread is quicker. Far from the limit, none waits.
            if library.memory().reserved().saturating_add(bytes) > library.memory().limit() / 2 {
                self.line.wait_for(number);
            }
            let reservation = retry_until(deadline, || library.reserve(bytes), |_| true);
            self.line.leave(number);
            reservation
        };
        build.run_within(load, reserve);
    }
}

fn retry_until<T, E: ToString>(
    deadline: Instant,
    attempt: impl Fn() -> Result<T, E>,
    may_pass: fn(&E) -> bool,
) -> Result<T, String> {
    loop {
        match attempt() {
            Err(error) if may_pass(&error) && Instant::now() < deadline => thread::sleep(RETRY_INTERVAL),
            outcome => return outcome.map_err(|error| error.to_string()),
        }
    }
}

/// The numbers of the orders that have neither got their memory nor failed.
#[derive(Default)]
struct MemoryLine {
    undecided: Mutex<BTreeSet<u64>>,
    changed: Condvar,
}

impl MemoryLine {
    fn join(&self, number: u64) {
        self.undecided.lock().unwrap_or_else(PoisonError::into_inner).insert(number);
    }

    /// Each earlier order is with a thread already, since they are taken in order.
    fn wait_for(&self, number: u64) {
        let undecided = self.undecided.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.changed.wait_while(undecided, |undecided| undecided.first() != Some(&number)));
    }

    fn leave(&self, number: u64) {
        self.undecided.lock().unwrap_or_else(PoisonError::into_inner).remove(&number);
        self.changed.notify_all();
    }
}
