//! Settings that were written or ramped while an earlier `/server/load` waited. Their voice played on, so they took
//! effect at once, and the scene must not undo them.

use std::collections::HashMap;

use stickslip_engine::interface::NodeId;
use stickslip_engine::mixer::{Action, Gesture, Retuning, VoiceId};

use crate::outbox::Events;

#[derive(Default)]
pub struct LateSettings {
    /// The last to each node, with any earlier ones that wrote more values.
    by_node: HashMap<(VoiceId, NodeId), Vec<Late>>,
    serial: u64,
}

struct Late {
    serial: u64,
    /// The last load that was sent before it.
    load: u64,
    gesture: Gesture,
}

impl LateSettings {
    /// A number for a load that has just arrived, above those of all before it.
    pub fn number_load(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn note(&mut self, events: &Events, load: u64) {
        for action in events.settings() {
            if let Action::Play { voice, gesture } = *action
                && !Retuning::has(&gesture)
            {
                self.serial += 1;
                let kept = self.by_node.entry((voice, gesture.node())).or_default();
                kept.retain(|earlier| width(&earlier.gesture) > width(&gesture));
                kept.push(Late { serial: self.serial, load, gesture });
            }
        }
    }

    /// Those that were sent after this load, in order. It keeps the ones that a later load needs too.
    pub fn take(&mut self, load: u64) -> Vec<(VoiceId, Gesture)> {
        let all = self.by_node.iter().flat_map(|((voice, _), kept)| kept.iter().map(|late| (*voice, late)));
        let mut settings: Vec<_> = all.filter(|(_, late)| late.load >= load).collect();
        settings.sort_by_key(|(_, late)| late.serial);
        let settings = settings.into_iter().map(|(voice, late)| (voice, late.gesture)).collect();
        self.by_node.retain(|_, kept| {
            kept.retain(|late| late.load > load);
            !kept.is_empty()
        });
        settings
    }
}

/// A ramp takes the place of a morph, which is a write of a target and a time.
fn width(gesture: &Gesture) -> usize {
    match gesture {
        Gesture::Write { values, .. } => values.len(),
        Gesture::Ramp { .. } => 2,
    }
}
