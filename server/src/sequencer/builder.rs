//! Builds voices on threads of its own, so that the others play on meanwhile.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stickslip_engine::instrument::{Blueprint, Setup};
use stickslip_engine::mixer::{Config, Strip};

use super::request::Add;
use super::roster::Member;
use crate::budget::{Share, Tally};
use crate::limits;
use crate::storage::catalog::Catalog;

/// Enough that one slow file does not hold up a quick one.
const THREADS: usize = 3;

type Outcome = Result<(Box<Strip>, Member), String>;
type Job = Box<dyn FnOnce() + Send>;

/// Dropping it cancels the work, unless that has begun.
pub struct Build {
    outcome: Arc<Mutex<Option<Outcome>>>,
    rate: u32,
    _copies: Share,
}

impl Build {
    fn outcome(&self) -> MutexGuard<'_, Option<Outcome>> {
        self.outcome.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Add {
    pub fn is_built(&self) -> bool {
        self.build.as_ref().is_some_and(|build| build.outcome().is_some())
    }

    pub fn failure(&self) -> Option<String> {
        self.build.as_ref()?.outcome().as_ref()?.as_ref().err().cloned()
    }

    pub fn blueprint(&self) -> Option<Arc<Blueprint>> {
        Some(Arc::clone(&self.build.as_ref()?.outcome().as_ref()?.as_ref().ok()?.1.handle.blueprint))
    }

    pub fn take_built(&mut self) -> Outcome {
        self.build
            .take()
            .and_then(|build| build.outcome().take())
            .unwrap_or(Err("the voice was not built".into()))
    }
}

pub struct Builder {
    catalog: Arc<Catalog>,
    reference: bool,
    jobs: Sender<Job>,
    finished: Receiver<()>,
    /// The copies that are being built, or are built and wait for their time.
    copies: Tally,
}

impl Builder {
    pub fn new(catalog: Arc<Catalog>, reference: bool) -> Self {
        let (jobs, queue) = channel::<Job>();
        let (announce, finished) = channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..THREADS {
            let (queue, announce) = (Arc::clone(&queue), announce.clone());
            std::thread::spawn(move || {
                let next = || queue.lock().ok()?.recv().ok();
                while let Some(job) = next() {
                    job();
                    announce.send(()).ok();
                }
            });
        }
        Self { catalog, reference, jobs, finished, copies: Tally::default() }
    }

    pub fn is_reference(&self) -> bool {
        self.reference
    }

    /// Whether there is memory to spare for voices that are not due yet.
    pub fn may_work_ahead(&self) -> bool {
        self.copies.total() < limits::COPIES / 2
    }

    /// Does nothing if the build has begun at this rate.
    pub fn start(&self, add: &mut Add, config: Config) {
        if add.build.as_ref().is_some_and(|build| build.rate == config.rate) {
            return;
        }
        let has_room = self.copies.total() + add.count <= 2 * limits::COPIES;
        let refusal = (!has_room).then(|| Err("too many voices are waiting to be built".into()));
        let outcome = Arc::new(Mutex::new(refusal));
        let slot = Arc::downgrade(&outcome);
        let copies = self.copies.add(if has_room { add.count } else { 0 });
        add.build = Some(Build { outcome, rate: config.rate, _copies: copies });
        if !has_room {
            return;
        }
        let (catalog, setup) =
            (Arc::clone(&self.catalog), Setup { rate: config.rate, reference: self.reference });
        let (name, instrument, count) = (add.name.clone(), add.instrument.clone(), add.count);
        let build = move || {
            let blueprint = catalog.load(&instrument, setup).map_err(|error| error.to_string())?;
            let (strip, handle) = Strip::new(blueprint, &name, count, &config);
            Ok((strip, Member { handle, instrument: instrument.into(), count }))
        };
        let job = move || {
            let Some(slot) = slot.upgrade() else { return };
            let outcome = catch_unwind(AssertUnwindSafe(build));
            let outcome =
                outcome.unwrap_or_else(|_| Err("the build failed through a fault in stickslip".into()));
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
        };
        self.jobs.send(Box::new(job)).ok();
    }

    /// Whether any build has ended since the last call.
    pub fn has_news(&self) -> bool {
        self.finished.try_iter().count() > 0
    }

    pub fn wait_for_news(&self) {
        self.finished.recv().ok();
    }
}
