//! Decides when a batch takes effect: later, once its voices are built, or now.

use stickslip_engine::mixer::Action;

use super::queue::{Batch, Schedule};
use super::request::{Item, Request};
use super::{Member, Sequencer};
use crate::limits;

impl Sequencer {
    pub(super) fn accept(&mut self, mut batch: Batch) {
        let is_due = batch.time <= Some(self.time.now);
        let mut panics = false;
        for item in &mut batch.items {
            if let Request::Panic { cancel } = &mut item.request {
                // A planned panic is part of a piece, and must not cancel the rest of it.
                *cancel &= is_due;
                panics |= *cancel;
            }
        }
        if panics {
            self.cancel_queued();
            // Alone and with nothing before it, the message itself is just as quick.
            if batch.items.len() > 1 || self.outbox.backlog() > 0 {
                self.outbox.send_ahead(Action::Panic { cancel: true });
            }
        }
        match batch.time.filter(|&time| time > self.time.horizon) {
            None => self.admit(batch),
            Some(time) if time > self.time.now + limits::SCHEDULE_SECONDS => {
                self.refuse_all(batch.items, "the time tag is over a day ahead: check the sender's clock");
            }
            Some(_) if self.schedule.messages() + batch.items.len() > limits::SCHEDULED => {
                self.refuse_all(
                    batch.items,
                    &format!("at most {} messages can be scheduled", limits::SCHEDULED),
                );
            }
            Some(time) => self.schedule_batch(time, batch.items),
        }
    }

    pub(super) fn schedule_batch(&mut self, time: f64, mut items: Vec<Item>) {
        for add in items.iter_mut().flat_map(|item| item.request.adds()) {
            if self.builder.may_work_ahead() {
                self.builder.start(add, self.config);
            }
        }
        if !items.is_empty() {
            self.schedule.push(time, items);
        }
    }

    pub(super) fn cancel_queued(&mut self) {
        self.players.clear();
        self.schedule = Schedule::default();
        self.waiting.disarm();
        self.outbox.cancel_gestures();
    }

    /// Performs a batch that is due, or keeps it until the voices that it names are ready.
    pub(super) fn admit(&mut self, mut batch: Batch) {
        let is_blocked = batch.items.iter().any(|item| self.waiting.blocks(&item.request));
        if is_blocked && self.waiting.messages() >= limits::SCHEDULED {
            // This batch may be the release of a note that waits.
            self.waiting.disarm();
            return self.refuse_all(batch.items, "too many messages are waiting for a voice to be built");
        }
        if is_blocked && batch.items.iter().any(|item| item.request.builds()) && !self.waiting.queue_build() {
            let builds = batch.items.extract_if(.., |item| item.request.builds()).collect();
            self.refuse_all(builds, "too many builds are waiting for the one before");
            return self.admit(batch);
        }
        let mut is_ready = !is_blocked;
        for item in &mut batch.items {
            is_ready &= self.prepare(&mut item.request, is_blocked);
        }
        if is_ready {
            self.perform(batch);
        } else {
            self.waiting.push(batch, &self.roster);
        }
    }

    pub(super) fn review_waiting(&mut self) {
        self.waiting.take().into_iter().for_each(|batch| self.admit(batch));
    }

    /// Starts what a request needs, and returns whether all of that is done.
    fn prepare(&mut self, request: &mut Request, is_blocked: bool) -> bool {
        match request {
            Request::Reload { voices, adds: adds @ None } if !is_blocked => {
                *adds = Some(self.roster.matching(voices).into_iter().map(Member::again).collect());
            }
            Request::Load { name, fade, scene: scene @ None } => {
                if self.files.is_saving() || self.waiting.holds_files() {
                    return false;
                }
                *scene = Some(self.read_scene(name, *fade));
            }
            _ => {}
        }
        let mut is_built = true;
        for add in request.adds() {
            self.builder.start(add, self.config);
            is_built &= add.is_built();
        }
        is_built
    }

    fn refuse_all(&mut self, items: Vec<Item>, reason: &str) {
        items.iter().for_each(|item| self.complain(&item.client, &item.address, reason.into()));
    }
}
