//! The work that is handed to the driver, and the voices that wait for it.

use std::sync::Arc;

use stickslip_engine::instrument::Blueprint;
use stickslip_engine::mixer::Config;

use crate::budget::{Share, Tally};
use crate::build::{Build, BuiltVoice};
use crate::driver::Driver;
use crate::limits;
use crate::promise::{Promise, Promises, Reply, Weigh};
use crate::roster::Member;

/// A voice that a request is to start. Dropping it cancels its build, unless that has begun.
pub struct NewVoice {
    pub name: String,
    pub instrument: String,
    pub count: usize,
    /// Seconds to cross over from the voice that had the name.
    pub fade: f64,
    build: Option<OrderedBuild>,
}

struct OrderedBuild {
    voice: Promise<BuiltVoice>,
    rate: u32,
    /// It was ordered before its time.
    is_early: bool,
    _copies: Share,
}

impl NewVoice {
    pub fn new(name: String, instrument: String, count: usize, fade: f64) -> Self {
        Self { name, instrument, count, fade, build: None }
    }

    /// The same voice again, from its file as it is now.
    pub fn like(member: &Member) -> Self {
        Self::new(member.name().to_owned(), member.instrument.to_string(), member.count, 0.0)
    }

    /// Whether both have the same count, and name the same instrument.
    pub fn is_like(&self, member: &Member) -> bool {
        self.count == member.count && self.instrument == *member.instrument
    }

    /// Whether its build has ended, well or not.
    pub fn is_ready(&self) -> bool {
        self.build.as_ref().is_some_and(|build| build.voice.result().is_some())
    }

    pub fn failure(&self) -> Option<String> {
        self.build.as_ref()?.voice.result().as_ref()?.as_ref().err().cloned()
    }

    pub fn blueprint(&self) -> Option<Arc<Blueprint>> {
        let result = self.build.as_ref()?.voice.result();
        let built = result.as_ref()?.as_ref().ok()?;
        Some(Arc::clone(&built.member.handle.blueprint))
    }

    pub fn take_built(&mut self) -> Result<BuiltVoice, String> {
        let result = self.build.take().and_then(|build| build.voice.result().take());
        result.unwrap_or(Err("the voice was not built".into()))
    }
}

pub struct Jobs {
    driver: Box<dyn Driver>,
    promises: Promises,
    /// The copies that are being built, or are built and wait for their time.
    copies: Tally,
}

impl Jobs {
    pub fn new(driver: Box<dyn Driver>) -> Self {
        Self { driver, promises: Promises::default(), copies: Tally::default() }
    }

    /// Whether any job has ended since the last call.
    pub fn take_news(&self) -> bool {
        self.promises.take_news()
    }

    /// For a request that prepares itself bit by bit: all that wait are tried again soon.
    pub fn ask_for_another_turn(&self) {
        self.promises.make_news();
    }

    /// Orders a voice that is not due yet, unless many are waiting already.
    pub fn build_ahead(&mut self, voice: &mut NewVoice, config: Config) {
        if self.copies.total() < limits::COPIES / 2 {
            self.build(voice, config);
            voice.build.iter_mut().for_each(|build| build.is_early = true);
        }
    }

    /// Does nothing if the voice has been ordered at this rate.
    pub fn build(&mut self, voice: &mut NewVoice, config: Config) {
        let rate = config.rate;
        // There may be memory for it now.
        let has_failed_early =
            voice.build.as_ref().is_some_and(|build| build.is_early) && voice.failure().is_some();
        if voice.build.as_ref().is_some_and(|build| build.rate == rate) && !has_failed_early {
            return;
        }
        voice.build = None;
        if self.copies.total() + voice.count > 2 * limits::COPIES {
            let refused = Promise::failed("too many voices are waiting to be built");
            voice.build =
                Some(OrderedBuild { voice: refused, rate, is_early: false, _copies: self.copies.add(0) });
            return;
        }
        let (promise, reply) = self.promises.make("the build", |_| 0);
        voice.build = Some(OrderedBuild {
            voice: promise,
            rate,
            is_early: false,
            _copies: self.copies.add(voice.count),
        });
        self.driver.build(Build {
            name: voice.name.clone(),
            instrument: voice.instrument.clone(),
            count: voice.count,
            config,
            reply,
        });
    }

    /// Has the driver read or write files. `work` names the job, should the driver drop it.
    pub fn ask<T>(&mut self, work: &'static str, job: impl FnOnce(&mut dyn Driver, Reply<T>)) -> Promise<T> {
        self.ask_for_much(work, |_| 0, job)
    }

    /// The same for a result that is large, and of which many may wait. It is refused if too much does.
    pub fn ask_for_much<T>(
        &mut self,
        work: &'static str,
        weigh: Weigh<T>,
        job: impl FnOnce(&mut dyn Driver, Reply<T>),
    ) -> Promise<T> {
        if self.promises.open() >= limits::OPEN_JOBS {
            return Promise::failed("too many requests are waiting for the disk");
        }
        let (promise, reply) = self.promises.make(work, weigh);
        job(&mut *self.driver, reply);
        promise
    }
}
