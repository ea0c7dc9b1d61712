//! Timed events go to the mixer early, so a later message could overtake them: reach a voice before it
//! starts, or replace it before its last release. The samples kept here hold such a message back.

use std::collections::HashMap;

use stickslip_engine::mixer::{Action, VoiceId};

use crate::outbox::Events;

#[derive(Default)]
pub struct Order {
    last_event: u64,
    last_untimed: u64,
    last_roster_change: u64,
    starts: HashMap<VoiceId, u64>,
}

impl Order {
    pub fn last_event(&self) -> u64 {
        self.last_event
    }

    /// The sample of the last event that was meant to happen at once.
    pub fn last_untimed(&self) -> u64 {
        self.last_untimed
    }

    /// The sample on which a voice last starts or stops.
    pub fn last_roster_change(&self) -> u64 {
        self.last_roster_change
    }

    /// No message to the voice may take effect before this sample.
    pub fn start_of(&self, voice: VoiceId) -> u64 {
        self.starts.get(&voice).copied().unwrap_or(0)
    }

    /// If these events come later than they were `due`, for the sake of one voice, no message to any of their voices
    /// may overtake them.
    pub fn keep_behind(&mut self, events: &Events, due: u64) {
        if events.sample() <= due {
            return;
        }
        for action in events.actions() {
            if let Action::Play { voice, .. } = action {
                let start = self.starts.entry(*voice).or_default();
                *start = events.sample().max(*start);
            }
        }
    }

    /// Takes note of events that are about to be sent.
    pub fn note(&mut self, events: &Events, is_timed: bool) {
        let sample = events.sample();
        for action in events.actions() {
            if let Action::Start { voice, .. } = action {
                self.starts.insert(*voice, sample);
            }
            if matches!(action, Action::Start { .. } | Action::Stop { .. }) {
                self.last_roster_change = sample;
            }
        }
        self.last_event = self.last_event.max(sample);
        if !is_timed {
            self.last_untimed = self.last_untimed.max(sample);
        }
    }

    pub fn forget(&mut self, voice: VoiceId) {
        self.starts.remove(&voice);
    }
}
