//! What happens when events come back from the mixer.

use std::sync::Arc;

use stickslip_engine::mixer::{Action, Event, Report, Snapshot, TapSlot};
use stickslip_protocol::Message;

use super::answer::Question;
use super::files::{PendingSave, PendingTake};
use super::{Client, Output, Refusal, Sequencer, scene};
use crate::budget::Share;
use crate::limits;

pub enum Awaited {
    Reply(Client, Message),
    Answer(Question),
    /// One frame of the streams, which counts among those under way.
    Frame {
        question: Question,
        _share: Share,
    },
    Save(PendingSave),
    Take(PendingTake),
}

impl Sequencer {
    /// Returns the tag for a mark or snapshot, unless too many are under way.
    pub(super) fn expect(&mut self, awaited: Awaited) -> Result<u64, Refusal> {
        if self.awaited.len() >= limits::BACKLOG {
            return Err("too many answers are under way".into());
        }
        Ok(self.insist_on(awaited))
    }

    pub(super) fn insist_on(&mut self, awaited: Awaited) -> u64 {
        self.tags += 1;
        self.awaited.insert(self.tags, awaited);
        self.tags
    }

    pub(super) fn collect_reports(&mut self) {
        while let Some(report) = self.outbox.receive() {
            match report {
                Report::Done(event) => self.done(event),
                Report::Dropped(_) => {}
                Report::Retired(strip) => {
                    self.roster.retire(strip.id());
                    self.order.starts.remove(&strip.id());
                }
            }
        }
        self.check_take();
        for member in self.roster.members().filter(|member| member.handle.take_fault()) {
            let listeners = self.subscriptions.listeners().into_iter().cloned().collect();
            self.outputs.push(Output::Fault { voice: Arc::clone(&member.handle.name), listeners });
        }
    }

    fn done(&mut self, Event { time, action }: Event) {
        match action {
            Action::Mark(tag) => {
                if let Some(Awaited::Reply(to, message)) = self.awaited.remove(&tag) {
                    self.outputs.push(Output::Reply { to, message });
                }
            }
            Action::Snapshot(snapshot) => self.snapshot_taken(time, snapshot),
            Action::Tap { slot: TapSlot::Recorder, tap: Some(_) } => self.close_take(time),
            action => {
                if let Some(take) = self.files.take_mut()
                    && let Some(message) = scene::message_for(&action, &self.roster)
                {
                    take.note(time, message);
                }
            }
        }
    }

    fn snapshot_taken(&mut self, time: u64, snapshot: Box<Snapshot>) {
        match self.awaited.remove(&snapshot.tag) {
            Some(Awaited::Answer(question) | Awaited::Frame { question, .. }) => {
                self.outputs.push(Output::Answer(question.answer(snapshot, &self.status)));
            }
            Some(Awaited::Save(save)) => self.write_scene(save, &snapshot),
            Some(Awaited::Take(take)) => self.open_take(take, time, &snapshot),
            Some(Awaited::Reply(..)) | None => {}
        }
    }
}
