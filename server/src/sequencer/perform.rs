//! Turns a batch that is ready into events for one sample.

use std::collections::HashMap;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::{Action, Gesture, VoiceId};
use stickslip_engine::voice::Curve;
use stickslip_protocol::{Arg, Message, Pattern};

use super::answer::{Question, topics};
use super::outbox::{Handling, is_setting};
use super::queue::Batch;
use super::reports::Awaited;
use super::request::{Add, Item, Request};
use super::roster::VoicePattern;
use super::{Client, Refusal, Sequencer, arguments};
use crate::limits;
use crate::status::Figure;

/// The events of one batch.
#[derive(Default)]
pub struct Draft {
    /// The earliest sample that keeps them in order with those already sent.
    pub time: u64,
    pub actions: Vec<(Action, Handling)>,
}

impl Draft {
    pub fn fence(&mut self, not_before: u64, action: Action) {
        self.time = self.time.max(not_before);
        self.actions.push((action, Handling::FENCE));
    }
}

/// Timed events go to the mixer early, so a later message could overtake them: reach a voice before it
/// starts, or replace it before its last release. These sample times hold such a message back.
#[derive(Default)]
pub struct Order {
    /// Of the last event of all.
    pub latest: u64,
    /// Of the last event that was meant to happen at once.
    pub settled: u64,
    /// Of the last start or stop.
    pub roster: u64,
    pub starts: HashMap<VoiceId, u64>,
}

impl Order {
    fn start_of(&self, voice: VoiceId) -> u64 {
        self.starts.get(&voice).copied().unwrap_or(0)
    }
}

impl Sequencer {
    pub(super) fn perform(&mut self, batch: Batch) {
        let rate = f64::from(self.config.rate);
        let sample = batch.time.map(|time| ((time - self.time.origin) * rate).round());
        let is_timed = sample >= Some(self.time.position as f64);
        if sample.is_some() && !is_timed {
            self.status.bump(Figure::Late);
        }
        if self.outbox.backlog() > 2 * limits::BUNDLE_WRITES {
            // Even the releases come faster than they can be played. This does what they all ask for.
            self.cancel_queued();
            self.outbox.send_ahead(Action::Panic { cancel: true });
        }
        let mut draft = Draft { time: sample.filter(|_| is_timed).unwrap_or(0.0) as u64, ..Draft::default() };
        batch.items.into_iter().for_each(|item| self.perform_item(item, &mut draft));
        self.send(draft, is_timed);
    }

    pub(super) fn send(&mut self, draft: Draft, is_timed: bool) {
        for (action, _) in &draft.actions {
            if let Action::Start { voice, .. } = action {
                self.order.starts.insert(*voice, draft.time);
            }
            if matches!(action, Action::Start { .. } | Action::Stop { .. }) {
                self.order.roster = draft.time;
            }
        }
        self.order.latest = self.order.latest.max(draft.time);
        if !is_timed {
            self.order.settled = self.order.settled.max(draft.time);
        }
        self.status.set(Figure::Voices, self.roster.members().len() as u64);
        let lost = self.outbox.push(draft.time, is_timed, draft.actions);
        (0..lost).for_each(|_| self.status.bump(Figure::Overflow));
    }

    pub(super) fn perform_item(&mut self, item: Item, draft: &mut Draft) {
        let outcome = if draft.actions.len() < limits::BUNDLE_WRITES {
            self.perform_request(item.request, &item.client, draft)
        } else {
            Err(format!("one bundle may make at most {} writes", limits::BUNDLE_WRITES).into())
        };
        if let Err(refusal) = outcome {
            self.complain(&item.client, &item.address, refusal);
        }
    }

    fn perform_request(
        &mut self,
        request: Request,
        client: &Client,
        draft: &mut Draft,
    ) -> Result<(), Refusal> {
        let now = self.time.now;
        match request {
            Request::Write { target, args, only_settings } => {
                self.write(target, &args, only_settings, draft)?
            }
            Request::Ramp { target, value, seconds, curve } => {
                self.ramp(target, value, seconds, curve, draft)?
            }
            Request::Add(add) => self.add(add, false, draft)?,
            Request::Reload { voices, adds } => {
                let adds = adds
                    .filter(|adds| !adds.is_empty())
                    .ok_or_else(|| self.roster.explain_no_voice(&voices))?;
                // One broken file does not keep the other voices from reloading.
                adds.into_iter().map(|add| self.add(add, true, draft)).fold(Ok(()), Result::and)?;
            }
            Request::Remove { voices, fade } => {
                if !self.remove_if(|name| voices.matches(name), fade, draft) && voices.literal().is_some() {
                    return Err(self.roster.explain_no_voice(&voices).into());
                }
            }
            Request::Get(pattern) => self.get(pattern, client, draft)?,
            Request::Sync(id) => {
                let to = self.clients.destination(client, None, now);
                let tag = self.expect(Awaited::Reply(to, Message::new("/server/synced", id)))?;
                draft.fence(self.order.settled, Action::Mark(tag));
            }
            Request::Panic { cancel } => draft.fence(0, Action::Panic { cancel }),
            Request::Subscribe { pattern, hertz, port, leased } => {
                let to = self.clients.destination(client, port, now);
                self.subscribe(client, to, pattern, hertz, leased)?;
            }
            Request::Unsubscribe(pattern) => {
                self.subscriptions.remove(
                    client,
                    &self.clients.destination(client, None, now),
                    pattern.as_ref(),
                );
            }
            Request::ReplyPort(port) => self.clients.set_reply_port(client, port, now),
            Request::Record(name) => self.record(self.files.create_take(&name)?, client, draft),
            Request::RecordInto(files) => self.record(files, client, draft),
            Request::StopRecording => self.stop_recording(draft),
            Request::Save(name) => self.save(name, client, draft)?,
            Request::Load { fade, scene, .. } => {
                self.load(scene.ok_or("the scene was not read")??, fade, draft)?
            }
            Request::Play(player) => self.players.push(player.starting_at(self.time.now)),
            Request::Nothing => {}
        }
        Ok(())
    }

    /// Plays each node that the pattern matches and that takes the gesture. It is refused only if none does.
    fn play_matches(
        &self,
        target: Pattern,
        draft: &mut Draft,
        gesture: impl Fn(VoicePattern, VoiceId, usize, &Kind) -> Result<Option<(Gesture, Handling)>, String>,
    ) -> Result<(), Refusal> {
        let Some(pattern) = VoicePattern::of(&target) else { return Err(Refusal::Miss(target)) };
        let mut outcome = None;
        for (voice, node) in self.roster.select(pattern)? {
            match gesture(pattern, voice.id, node, &voice.node(node).kind) {
                Ok(played) => {
                    outcome = Some(Ok(()));
                    draft.time = draft.time.max(self.order.start_of(voice.id));
                    let action = |(gesture, handling)| (Action::Play { voice: voice.id, gesture }, handling);
                    draft.actions.extend(played.map(action));
                }
                Err(reason) => outcome = outcome.or(Some(Err(reason.into()))),
            }
        }
        outcome.unwrap_or(Err(Refusal::Miss(target)))
    }

    fn write(
        &self,
        target: Pattern,
        args: &[Arg],
        only_settings: bool,
        draft: &mut Draft,
    ) -> Result<(), Refusal> {
        self.play_matches(target, draft, |pattern, voice, node, kind| {
            let is_button = matches!(kind, Kind::Command(command) if command.arguments.is_empty());
            if is_button && pattern.path.last().is_some_and(|last| last.literal().is_none()) {
                return Err("a wildcard in the last segment never fires a command without arguments".into());
            }
            let values = arguments::values(kind, args, pattern.normalised)?;
            let values = values.filter(|_| !only_settings || is_setting(node, kind));
            Ok(values.map(|values| {
                (Gesture::Write { node, values }, Handling::of_write(voice, node, kind, &values))
            }))
        })
    }

    fn ramp(
        &self,
        target: Pattern,
        value: f64,
        seconds: f64,
        curve: Curve,
        draft: &mut Draft,
    ) -> Result<(), Refusal> {
        self.play_matches(target, draft, |pattern, _, node, kind| match kind {
            Kind::Parameter(parameter) if parameter.choices.is_empty() => {
                let target = arguments::in_range(&parameter.range, value, pattern.normalised);
                Ok(Some((Gesture::Ramp { node, target, seconds, curve }, Handling::of_ramp(kind, target))))
            }
            _ => Err("only a parameter that holds one number can be ramped".into()),
        })
    }

    pub(super) fn add(&mut self, mut add: Add, inherit: bool, draft: &mut Draft) -> Result<(), Refusal> {
        let (strip, member) = add.take_built()?;
        if inherit && self.roster.get(&add.name).is_none() {
            return Ok(());
        }
        let voice = member.handle.id;
        let replaces = self.roster.insert(member)?;
        let not_before = if replaces.is_some() { self.order.latest } else { self.order.roster };
        draft.fence(
            not_before,
            Action::Start { voice, strip: Some(strip), replaces, inherit, fade: add.fade },
        );
        Ok(())
    }

    /// Returns whether any voice goes.
    pub(super) fn remove_if(&mut self, goes: impl Fn(&str) -> bool, fade: f64, draft: &mut Draft) -> bool {
        let gone = self.roster.remove_if(goes);
        gone.iter().for_each(|&voice| draft.fence(self.order.latest, Action::Stop { voice, fade }));
        !gone.is_empty()
    }

    fn get(&mut self, pattern: Pattern, client: &Client, draft: &mut Draft) -> Result<(), Refusal> {
        if self.answer_bytes.total() > limits::ANSWER_BYTES {
            return Err("too many answers are under way".into());
        }
        let topics = topics(&pattern, &self.roster)?;
        if topics.is_empty() {
            return Err(Refusal::Miss(pattern));
        }
        let not_before =
            topics.iter().filter_map(|topic| topic.voice()).map(|voice| self.order.start_of(voice)).max();
        let to = self.clients.destination(client, None, self.time.now);
        let (question, mut snapshot) = Question::new([(&to, &topics[..])], &self.answer_bytes);
        snapshot.tag = self.expect(Awaited::Answer(question))?;
        draft.fence(not_before.unwrap_or(0), Action::Snapshot(snapshot));
        Ok(())
    }
}
