//! Settings that were written to a voice while an earlier `/server/load` waited. The voice played on, so they took
//! effect at once, and the scene must not undo them.

use std::collections::HashMap;

use stickslip_engine::interface::NodeId;
use stickslip_engine::mixer::{Action, Gesture, Retuning, VoiceId};

use crate::outbox::Events;

#[derive(Default)]
pub struct LateSettings {
    /// The last to each node, after its serial number.
    by_node: HashMap<(VoiceId, NodeId), (u64, Gesture)>,
    serial: u64,
}

impl LateSettings {
    pub fn note(&mut self, events: &Events) {
        for action in events.settings() {
            if let Action::Play { voice, gesture } = *action
                && !Retuning::has(&gesture)
            {
                self.serial += 1;
                self.by_node.insert((voice, gesture.node()), (self.serial, gesture));
            }
        }
    }

    /// In the order in which they were written.
    pub fn take(&mut self) -> Vec<(VoiceId, Gesture)> {
        let mut settings: Vec<_> = self.by_node.drain().collect();
        settings.sort_by_key(|(_, (serial, _))| *serial);
        settings.into_iter().map(|((voice, _), (_, gesture))| (voice, gesture)).collect()
    }
}
