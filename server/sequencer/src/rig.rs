//! The pieces that requests act on. Each keeps its own state, and knows of the others only what it is handed.
//! The steps that take several of them, on the way to the mixer and back, are here.

use std::sync::Arc;

use stickslip_engine::mixer::{self, Action, Config, Crash, Event, Link, Report, Snapshot, TapSlot};
use stickslip_protocol::Message;

use crate::awaited::{Awaited, FollowUp};
use crate::client::Client;
use crate::dirt::DirtMemory;
use crate::driver::Driver;
use crate::jobs::Jobs;
use crate::late_settings::LateSettings;
use crate::note_ends::NoteEnds;
use crate::order::Order;
use crate::outbox::{Events, Outbox};
use crate::output::Output;
use crate::presets::{self, ScorePresets};
use crate::recorder::Recorder;
use crate::refusal::Refusal;
use crate::replies::Replies;
use crate::roster::{Member, Roster};
use crate::routes;
use crate::saves::{Saves, Step};
use crate::scene;
use crate::scores::Scores;
use crate::status::{Figure, Status};
use crate::subscriptions::Subscriptions;
use crate::time::Time;
use crate::tuning::Retunings;

const STAYS_MUTE: &str = "the simulation fails again and again, so the voice stays mute until it is reloaded";

pub struct Rig {
    pub config: Config,
    /// The mixer's input channels.
    pub inputs: usize,
    pub time: Time,
    pub status: Arc<Status>,
    pub roster: Roster,
    pub jobs: Jobs,
    pub scores: Scores,
    pub order: Order,
    pub note_ends: NoteEnds,
    pub dirt: DirtMemory,
    pub outbox: Outbox,
    pub awaited: Awaited,
    pub subscriptions: Subscriptions,
    pub recorder: Recorder,
    pub replies: Replies,
    pub saves: Saves,
    pub score_presets: ScorePresets,
    pub retunings: Retunings,
    pub late_settings: LateSettings,
    /// The scene that was last saved or loaded.
    pub last_scene: Option<Arc<str>>,
}

impl Rig {
    pub fn new(config: Config, link: Link, driver: Box<dyn Driver>, status: Arc<Status>) -> Self {
        status.set(Figure::Rate, config.rate.into());
        Self {
            config,
            inputs: link.inputs(),
            time: Time::default(),
            status,
            roster: Roster::default(),
            jobs: Jobs::new(driver),
            scores: Scores::default(),
            order: Order::default(),
            note_ends: NoteEnds::default(),
            dirt: DirtMemory::default(),
            outbox: Outbox::new(link),
            awaited: Awaited::default(),
            subscriptions: Subscriptions::default(),
            recorder: Recorder::default(),
            replies: Replies::default(),
            saves: Saves::default(),
            score_presets: ScorePresets::default(),
            retunings: Retunings::default(),
            late_settings: LateSettings::default(),
            last_scene: None,
        }
    }

    /// Goes on with a new mixer, which has no voices and starts from sample 0.
    pub fn change_mixer(&mut self, config: Config, link: Link) {
        self.config = config;
        self.inputs = link.inputs();
        self.status.set(Figure::Rate, config.rate.into());
        self.outbox = Outbox::new(link);
        self.order = Order::default();
        self.note_ends.clear();
        self.time.position = 0;
        self.roster.clear();
    }

    /// Where a client's answers go.
    pub fn reply_address(&mut self, client: &Client) -> Client {
        self.replies.destination(client, None, self.time.now)
    }

    /// Counts a refused message, and tells its sender why.
    pub fn refuse(&mut self, client: &Client, address: &str, refusal: impl Into<Refusal>) {
        self.status.bump(Figure::Rejected);
        if self.replies.may_send_error(client, self.time.now) {
            let reason = match refusal.into() {
                Refusal::Because(reason) | Refusal::Unsuited(reason) => reason,
                Refusal::NoMatch(pattern) => self.roster.explain_miss(&pattern),
            };
            let to = self.reply_address(client);
            self.replies.push(Output::Refusal { to, address: address.to_owned(), reason });
        }
    }

    /// Queues a batch's events for the mixer.
    pub fn send(&mut self, events: Events, is_timed: bool) {
        self.order.note(&events, is_timed);
        self.note_ends.start_at(events.sample().max(self.time.position));
        self.status.set(Figure::Voices, self.roster.members().len() as u64);
        let lost = self.outbox.push(events, is_timed);
        self.status.add(Figure::Overflow, lost as u64);
    }

    /// Asks the mixer for what the subscriptions are due. It overtakes any backlog, or is skipped.
    pub fn request_frame(&mut self) {
        let frame = self.subscriptions.next_frame(&self.roster, self.time.now);
        self.subscriptions
            .take_warning()
            .into_iter()
            .for_each(|line| self.replies.push(Output::Warning(line)));
        let Some((frame, mut snapshot)) = frame else { return };
        let Ok(tag) = self.awaited.try_insert(frame) else { return };
        snapshot.tag = tag;
        if !self.outbox.send_ahead(Action::Snapshot(snapshot)) {
            self.awaited.remove(tag);
        }
    }

    /// Deals with all that has come back from the mixer.
    pub fn collect_reports(&mut self) {
        while let Some(report) = self.outbox.receive() {
            match report {
                Report::Done(event) => self.event_done(event),
                Report::Dropped(event) => self.retunings.note_dropped(&event.action),
                Report::Retired(strip) => {
                    self.roster.retire(strip.id());
                    self.order.forget(strip.id());
                    self.dirt.keep_only(|name| self.roster.get(name).is_some());
                }
            }
        }
        self.answer_finished_saves();
        if let Some((client, reason)) = self.recorder.take_trouble() {
            self.refuse(&client, "/server/record", reason);
        }
        self.tell_of_voices();
    }

    /// Passes on the faults and warnings that the voices have raised.
    fn tell_of_voices(&mut self) {
        for voice in self.roster.members().map(|member| &member.handle) {
            let crash = voice.take_crash();
            if let Some(report) = crash.and_then(|_| mixer::take_panic_report()) {
                self.replies.push(Output::Warning(format!("/voice/{}: stickslip {report}", voice.name)));
            }
            if crash == Some(Crash::Mute) {
                let address = format!("/voice/{}", voice.name);
                self.replies.push(Output::Warning(format!("{address}: {STAYS_MUTE}")));
                let message = Message::new("/error", [address.into(), STAYS_MUTE.into()]);
                for to in self.subscriptions.listeners() {
                    self.replies.push(Output::Reply { to: to.clone(), message: message.clone() });
                }
            } else if voice.take_fault() || crash.is_some() {
                let listeners = self.subscriptions.listeners().into_iter().cloned().collect();
                self.replies.push(Output::Fault { voice: Arc::clone(&voice.name), listeners });
            }
            while let Some(warning) = voice.take_warning() {
                self.replies.push(Output::Warning(format!("/voice/{}: {warning}", voice.name)));
            }
        }
    }

    pub fn finish_take(&mut self, end: u64) {
        if let Some(wait) = self.recorder.finish(end) {
            self.replies.push(wait);
        }
    }

    fn event_done(&mut self, Event { time, action }: Event) {
        match action {
            Action::Mark(tag) => {
                self.saves.push(Step::Mark(tag));
                self.answer_finished_saves();
            }
            Action::Snapshot(snapshot) => self.snapshot_taken(time, snapshot),
            // It comes back with the tap that was in the slot, so a take has ended.
            Action::Tap { slot: TapSlot::Recorder, tap: Some(_) } => self.finish_take(time),
            action => {
                self.retunings.note_done(&action);
                if let Some(line) = routes::missing_channels(&action, &self.roster, self.config.channels) {
                    self.replies.push(Output::Warning(line));
                }
                self.recorder.note(time, &action, &self.roster);
            }
        }
    }

    fn snapshot_taken(&mut self, sample: u64, snapshot: Box<Snapshot>) {
        match self.awaited.remove(snapshot.tag) {
            Some(FollowUp::Answer(question) | FollowUp::Frame { question, .. }) => {
                self.replies.push(Output::Answer(question.answer(snapshot, &self.status)));
            }
            Some(FollowUp::AddToScene(draft)) => draft.add(*snapshot, &self.roster),
            Some(FollowUp::SaveScene { draft, name, replace, client }) => {
                draft.add(*snapshot, &self.roster);
                let write = |driver: &mut dyn Driver, reply| driver.write_scene(name, draft, replace, reply);
                let name = self.jobs.ask("writing the scene", write);
                self.saves.push(Step::Scene { name, client });
            }
            Some(FollowUp::StorePreset { name, member, client, _bytes }) => {
                let address = format!("/voice/{}/store", member.name());
                if let Err(reason) = self.store_preset(&name, &member, &client, &address, &snapshot) {
                    self.refuse(&client, &address, reason);
                }
            }
            Some(FollowUp::StartTake { take, _bytes }) => {
                let opening = scene::messages(&snapshot, &self.roster);
                self.recorder.start(take, sample, opening, &self.config);
            }
            Some(FollowUp::Reply { .. }) | None => {}
        }
    }

    fn store_preset(
        &mut self,
        name: &str,
        Member { instrument, .. }: &Member,
        client: &Client,
        address: &str,
        snapshot: &Snapshot,
    ) -> Result<(), String> {
        let text = presets::text(snapshot, instrument)?;
        if client.is_score() {
            return self.score_presets.insert(instrument, name, &text);
        }
        self.score_presets.remove(instrument, name);
        let written = self.jobs.ask("writing the preset", |driver, reply| {
            driver.write_preset(instrument, name, text.into(), reply)
        });
        self.saves.push(Step::Write { written, client: client.clone(), address: address.into() });
        Ok(())
    }

    /// Tells of the files that could not be written, and answers each `/server/sync` that no file holds back.
    fn answer_finished_saves(&mut self) {
        while let Some(step) = self.saves.pop_finished() {
            match step {
                Step::Write { written, client, address } => {
                    written.take().unwrap_or_else(|reason| self.refuse(&client, &address, reason));
                }
                Step::Scene { name, client } => match name.take() {
                    Ok(name) => self.last_scene = Some(name.into()),
                    Err(reason) => self.refuse(&client, "/server/save", reason),
                },
                Step::Mark(tag) => {
                    if let Some(FollowUp::Reply { to, message }) = self.awaited.remove(tag) {
                        self.replies.push(Output::Reply { to, message });
                    }
                }
            }
        }
    }
}
