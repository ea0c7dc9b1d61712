//! `/voice/NAME/store`.

use std::sync::{Arc, Mutex, PoisonError};

use stickslip_engine::mixer::Action;

use super::argument;
use super::save::check_room_to_write;
use super::voice_command::{VoiceCommand, VoiceRequest};
use crate::awaited::FollowUp;
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::Events;
use crate::presets;
use crate::refusal::Refusal;
use crate::rig::Rig;
use crate::roster::Member;

pub fn command() -> VoiceCommand {
    VoiceCommand::declare(
        "store",
        "Keeps the voice's settings as a preset of its instrument. A former one of that name becomes a backup",
        // The word is taken for the sake of those who know it from `/server/save`.
        (argument::preset_name(), argument::replace()),
        |(name, _)| Box::new(Store { name, stored: Arc::default() }),
    )
}

#[derive(Clone)]
struct Store {
    name: String,
    /// The voices of the message's earlier portions.
    stored: Arc<Mutex<Vec<Member>>>,
}

impl VoiceRequest for Store {
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        client: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal> {
        check_room_to_write(voices.len(), rig)?;
        let mut stored = self.stored.lock().unwrap_or_else(PoisonError::into_inner);
        for (index, member) in voices.iter().enumerate() {
            let mut earlier = stored.iter().chain(&voices[..index]);
            if let Some(other) = earlier.find(|other| other.instrument == member.instrument) {
                return Err(format!(
                    "`{}` and `{}` would both be stored as the same preset of {}; /server/save keeps several voices",
                    other.name(),
                    member.name(),
                    member.instrument
                )
                .into());
            }
        }
        stored.extend_from_slice(voices);
        for member in voices {
            rig.saves
                .check_room_to_read()
                .map_err(|cause| format!("`{}` and later voices were not stored: {cause}", member.name()))?;
            let mut snapshot = presets::snapshot(&member.handle);
            let store = FollowUp::StorePreset {
                name: self.name.clone(),
                member: member.clone(),
                client: client.clone(),
                _bytes: rig.saves.count(&snapshot),
            };
            snapshot.tag = rig.awaited.insert(store);
            events.push_fence(rig.order.last_untimed(), Action::Snapshot(snapshot));
        }
        Ok(())
    }

    fn claim(&self, claims: &mut Claims) {
        claims.claim_presets();
    }

    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        Some(Box::new(self.clone()))
    }
}
