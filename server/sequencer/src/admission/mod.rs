//! Decides when a batch takes effect: later, once its voices are built, or now.

mod breadth;
mod division;
mod early_release;
mod schedule;
mod thinning;
mod waiting;

use stickslip_engine::mixer::Action;

use crate::client::Client;
use crate::outbox::Events;
use crate::request::{Batch, Item, Preparation};
use crate::rig::Rig;
use crate::status::Figure;
use crate::{limits, parse, whole_note};
use schedule::Schedule;
use thinning::Thinning;
use waiting::WaitingRoom;

/// Time enough to build a voice that a score adds on its way.
const READ_AHEAD_SECONDS: f64 = 2.0;
/// Scores are read for only so many lines at a time, so that other messages have their turn.
const LINES_PER_TURN: usize = 1_024;

#[derive(Default)]
pub struct Admission {
    schedule: Schedule,
    thinning: Thinning,
    waiting: WaitingRoom,
    /// How often a load has stopped the scores.
    score_stops: u64,
}

impl Admission {
    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Whether messages are held back for a moment, under a flood.
    pub fn is_thinning(&self) -> bool {
        !self.thinning.is_empty()
    }

    /// Takes a batch that has just arrived.
    pub fn accept(&mut self, mut batch: Batch, rig: &mut Rig) {
        if batch.time.is_none_or(|time| time <= rig.time.now) {
            self.panic_at_once(&mut batch, rig);
        }
        match batch.time.filter(|&time| time > rig.time.horizon) {
            None => self.admit_or_thin(batch, rig),
            Some(time) if time > rig.time.now + limits::SCHEDULE_SECONDS => {
                refuse_all(batch.items, "the time tag is over a day ahead: check the sender's clock", rig);
            }
            Some(_) if self.schedule.messages() + batch.items.len() > limits::SCHEDULED => {
                let reason = format!("at most {} messages can be scheduled", limits::SCHEDULED);
                refuse_all(batch.items, &reason, rig);
            }
            Some(_) if self.schedule.bytes() >= limits::SCHEDULED_BYTES => {
                let reason =
                    format!("scheduled messages may take at most {} MB", limits::SCHEDULED_BYTES >> 20);
                refuse_all(batch.items, &reason, rig);
            }
            Some(time) => self.add_to_schedule(time, batch.items, rig),
        }
    }

    /// A client's panic that is due on arrival overtakes all that waits.
    fn panic_at_once(&mut self, batch: &mut Batch, rig: &mut Rig) {
        let Some(last) = batch.items.iter().rposition(is_a_clients_panic) else { return };
        batch.items[..last].iter_mut().for_each(|item| item.request.cancel_gestures());
        batch.items.iter_mut().for_each(|item| item.request.arrive_due(rig));
        self.cancel_queued(rig);
        // Alone and with nothing before it, the message itself is just as quick.
        if batch.items.len() > 1 || rig.outbox.backlog() > 0 {
            rig.outbox.send_ahead(Action::Panic { cancel: true });
        }
    }

    fn admit_or_thin(&mut self, batch: Batch, rig: &mut Rig) {
        let has_own_sample = batch.time.is_some_and(|time| sample_at(time, rig) >= rig.time.position as f64);
        let held =
            if has_own_sample { Err(batch) } else { self.thinning.hold(batch, self.is_waiting(), rig) };
        if let Err(batch) = held {
            for earlier in batch.sender().map_or(Vec::new(), |sender| self.thinning.take_ahead_of(sender)) {
                self.admit(earlier, rig);
            }
            self.admit(batch, rig);
        } else if self.thinning.is_due(rig.time.now) {
            self.admit_thinned(rig);
        }
    }

    /// Admits what is left of a flood.
    pub fn admit_thinned(&mut self, rig: &mut Rig) {
        for batch in self.thinning.take_all() {
            self.admit(batch, rig);
        }
    }

    /// Performs what it can of a batch that is due, and keeps the rest until all that it needs is ready.
    pub fn admit(&mut self, mut batch: Batch, rig: &mut Rig) {
        if let Some(time) = batch.time.filter(|_| batch.items.iter().any(is_a_clients_panic)) {
            // These would begin after it, and nothing would end them.
            self.waiting.cancel_gestures_until(time);
        }
        if !self.waiting.blocks(&batch) && !division::reads_beside_a_build(&batch) {
            return self.admit_whole(batch, false, rig);
        }
        let free = division::take_free_part(&mut batch, &self.waiting, &mut rig.roster);
        if !free.items.is_empty() {
            self.admit_whole(free, false, rig);
        }
        let must_wait = self.waiting.blocks(&batch);
        self.admit_whole(batch, must_wait, rig);
    }

    fn admit_whole(&mut self, mut batch: Batch, must_wait: bool, rig: &mut Rig) {
        if must_wait && self.waiting.is_full() {
            // This batch may be the release of a note that sounds, or of one that waits.
            self.release_early(&mut batch, rig);
            self.waiting.cancel_gestures();
            return refuse_all(batch.items, "too many messages are waiting for a voice to be built", rig);
        }
        if must_wait && batch.items.iter().any(|item| item.request.may_build()) && !self.waiting.queue_build()
        {
            let builds = batch.items.extract_if(.., |item| item.request.may_build()).collect();
            refuse_all(builds, "too many builds are waiting for the one before", rig);
            return self.admit(batch, rig);
        }
        let mut is_ready = !must_wait;
        for item in &mut batch.items {
            is_ready &= self.prepare(item, must_wait, rig);
        }
        self.drop_stopped_scores(rig);
        if is_ready {
            return self.perform(batch, rig);
        }
        if self.waiting.is_overdue() {
            self.release_early(&mut batch, rig);
        }
        self.waiting.push(batch, &mut rig.roster);
    }

    fn release_early(&mut self, batch: &mut Batch, rig: &mut Rig) {
        if let Some(releases) = early_release::of(batch, rig.time.now) {
            self.perform(releases, rig);
        }
    }

    /// Admits what the schedule holds up to the horizon, after reading the scores a little further.
    pub fn admit_due(&mut self, rig: &mut Rig) {
        if self.waiting.note_time(rig.time.now) {
            self.review_waiting(rig);
        }
        if self.thinning.is_due(rig.time.now) {
            self.admit_thinned(rig);
        }
        self.read_scores(rig);
        while let Some(batch) = self.schedule.pop_until(rig.time.horizon) {
            self.admit(batch, rig);
        }
        whole_note::end_until(sample_at(rig.time.horizon, rig) as u64, rig);
    }

    /// Tries each waiting batch again.
    pub fn review_waiting(&mut self, rig: &mut Rig) {
        let stops = self.score_stops;
        for batch in self.take_waiting() {
            // A load ahead of it has stopped its score. A score's first instant has no time: that one is still to begin.
            let is_stopped = self.score_stops != stops
                && batch.time.is_some()
                && batch.sender().is_some_and(Client::is_score);
            if !is_stopped {
                self.admit(batch, rig);
            }
        }
    }

    fn drop_stopped_scores(&mut self, rig: &mut Rig) {
        if rig.scores.take_stop() {
            self.schedule.remove_from(Client::is_score);
            self.score_stops += 1;
        }
    }

    pub fn take_waiting(&mut self) -> Vec<Batch> {
        self.waiting.take_all()
    }

    /// Drops the scores and the schedule, and every gesture that has not reached the mixer.
    pub fn cancel_queued(&mut self, rig: &mut Rig) {
        rig.scores.take_all();
        self.schedule = Schedule::default();
        rig.note_ends.clear();
        self.thinning.cancel_gestures();
        self.waiting.cancel_gestures();
        rig.outbox.cancel_gestures();
    }

    /// Drops what is left of one score.
    pub fn stop_score(&mut self, name: &str, rig: &mut Rig) {
        rig.scores.remove(name);
        self.schedule
            .remove_from(|client| matches!(client, Client::Line { source, .. } if **source == *name));
    }

    fn read_scores(&mut self, rig: &mut Rig) {
        for mut player in rig.scores.take_all() {
            let mut lines = 0;
            while let Some(seconds) = player.next_seconds() {
                let time = player.start + seconds;
                // The other half of each queue is left to the clients.
                let is_full = self.schedule.messages() >= limits::SCHEDULED / 2
                    || self.schedule.bytes() >= limits::SCHEDULED_BYTES / 2
                    || rig.outbox.backlog() > limits::BACKLOG / 2;
                if time > rig.time.now + READ_AHEAD_SECONDS || is_full || lines >= LINES_PER_TURN {
                    rig.scores.push(player);
                    break;
                }
                let items = parse::score_instant(&mut player, seconds, limits::BACKLOG / 2, rig);
                lines += items.len().max(1);
                rig.scores.read_until = time.max(rig.scores.read_until);
                self.add_to_schedule(time, items, rig);
            }
        }
    }

    fn add_to_schedule(&mut self, time: f64, mut items: Vec<Item>, rig: &mut Rig) {
        for voice in items.iter_mut().flat_map(|item| item.request.new_voices()) {
            rig.jobs.build_ahead(voice, rig.config);
        }
        if !items.is_empty() {
            self.schedule.push(time, items);
        }
    }

    /// Starts what a request needs, and returns whether all of that is done.
    fn prepare(&self, item: &mut Item, must_wait: bool, rig: &mut Rig) -> bool {
        let claims = self.waiting.claims();
        rig.roster.narrow(item.reach());
        let mut is_ready =
            item.request.prepare(Preparation { rig, claims, must_wait, read_lines: parse::score_instant });
        rig.roster.widen();
        for voice in item.request.new_voices() {
            rig.jobs.build(voice, rig.config);
            is_ready &= voice.is_ready();
        }
        is_ready
    }

    fn perform(&mut self, batch: Batch, rig: &mut Rig) {
        let sample = batch.time.map(|time| sample_at(time, rig));
        let timely_sample = sample.filter(|&sample| sample >= rig.time.position as f64);
        if sample.is_some() && timely_sample.is_none() {
            rig.status.bump(Figure::Late);
        }
        if rig.outbox.backlog() > 2 * limits::BUNDLE_WRITES {
            // Even the releases come faster than they can be played. This does what they all ask for.
            self.cancel_queued(rig);
            rig.outbox.send_ahead(Action::Panic { cancel: true });
        }
        whole_note::end_until(timely_sample.map_or(rig.time.position, |sample| sample as u64), rig);
        let mut events = Events::default();
        events.not_before(timely_sample.unwrap_or(0.0) as u64);
        // A score's lines are not late: the load stops that score.
        let load_ahead =
            self.waiting.claims().last_load().filter(|_| !batch.sender().is_some_and(Client::is_score));
        for item in batch.items {
            item.perform(rig, &mut events);
        }
        if let Some(load) = load_ahead {
            rig.late_settings.note(&events, load);
        }
        self.drop_stopped_scores(rig);
        rig.order.keep_behind(&events, timely_sample.map_or(rig.time.position, |sample| sample as u64));
        rig.send(events, timely_sample.is_some());
    }
}

/// One in a score is part of the piece.
fn is_a_clients_panic(item: &Item) -> bool {
    item.request.is_panic() && !item.client.is_score()
}

fn sample_at(time: f64, rig: &Rig) -> f64 {
    ((time - rig.time.origin) * f64::from(rig.config.rate)).round()
}

fn refuse_all(items: Vec<Item>, reason: &str, rig: &mut Rig) {
    for item in items {
        rig.refuse(&item.client, &item.address, reason);
    }
}
