//! The tunings that are on their way to voices. A voice counts as retuned once the mixer says so, and so a scene, a
//! take and an answer have the tuning of their very sample.

use std::collections::HashMap;
use std::sync::Arc;

use stickslip_engine::mixer::{Action, Retuning, VoiceId};

use super::table::{Tuning, VoiceTuning};
use crate::limits;
use crate::outbox::{Events, Handling};

#[derive(Default)]
pub struct Retunings {
    under_way: HashMap<u32, (VoiceTuning, Arc<Tuning>)>,
    last_tag: u32,
}

impl Retunings {
    /// Refuses so many more if the mixer is far behind.
    pub fn check_room(&self, more: usize) -> Result<(), String> {
        if self.under_way.len() + more > limits::RETUNINGS {
            return Err(format!("at most {} tunings can be on their way to voices", limits::RETUNINGS));
        }
        Ok(())
    }

    /// `present` is the voice's own.
    pub fn start(&mut self, voice: VoiceId, present: &VoiceTuning, tuning: Arc<Tuning>, events: &mut Events) {
        self.last_tag = self.last_tag.wrapping_add(1);
        for gesture in Retuning::gestures(tuning.temperament(), self.last_tag) {
            events.push(Action::Play { voice, gesture }, Handling::default());
        }
        self.under_way.insert(self.last_tag, (present.clone(), tuning));
    }

    /// An action has taken effect.
    pub fn note_done(&mut self, action: &Action) {
        if let Some((present, tuning)) = self.take(action) {
            present.set(tuning);
        }
    }

    pub fn note_dropped(&mut self, action: &Action) {
        self.take(action);
    }

    fn take(&mut self, action: &Action) -> Option<(VoiceTuning, Arc<Tuning>)> {
        let Action::Play { gesture, .. } = action else { return None };
        self.under_way.remove(&Retuning::tag_of(gesture)?)
    }
}
