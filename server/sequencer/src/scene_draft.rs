//! A scene that is being saved. Its voices may be read at different times, since some may still be being built.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stickslip_engine::mixer::{Reading, Snapshot, VoiceId};
use stickslip_protocol::Message;

use crate::budget::Share;
use crate::limits;
use crate::roster::Roster;
use crate::saves::Saves;
use crate::scene;

/// A clone is the same draft.
#[derive(Clone, Default)]
pub struct SceneDraft(Arc<Mutex<Contents>>);

#[derive(Default)]
struct Contents {
    /// Its place among the scenes under way, or none for want of room. Settled before the first snapshot.
    place: Option<Option<Share>>,
    snapshots: Vec<Snapshot>,
    /// The mix's settings are those of the last snapshot, and not of the first.
    reads_the_mix_last: bool,
    bytes: Vec<Share>,
    /// The messages that start each voice.
    openings: HashMap<VoiceId, Vec<Message>>,
}

impl SceneDraft {
    /// Whether it is, or can become, one of the few that are under way.
    pub(crate) fn has_room(&self, saves: &Saves) -> bool {
        let is_free = saves.scenes().total() < limits::SAVES_UNDER_WAY && saves.check_room_to_read().is_ok();
        let take_place = || is_free.then(|| saves.scenes().add(1));
        self.contents().place.get_or_insert_with(take_place).is_some()
    }

    /// Keeps the share until it has been written.
    pub(crate) fn hold(&self, bytes: Share) {
        self.contents().bytes.push(bytes);
    }

    /// It does for good, once it has been behind a write to the mix's settings.
    pub(crate) fn reads_the_mix_last(&self, is_behind_a_write: bool) -> bool {
        let mut contents = self.contents();
        contents.reads_the_mix_last |= is_behind_a_write;
        contents.reads_the_mix_last
    }

    pub(crate) fn add(&self, snapshot: Snapshot, roster: &Roster) {
        let mut contents = self.contents();
        let mut last_voice = None;
        for (voice, ..) in snapshot.readings() {
            if last_voice.replace(voice.id) != Some(voice.id)
                && let Some(member) = roster.in_mixer(voice.id)
            {
                contents.openings.insert(voice.id, scene::opening_messages(member).collect());
            }
        }
        contents.snapshots.push(snapshot);
    }

    /// The text of its file. That takes a while for many voices, so it is left to the thread that writes.
    pub fn into_text(self) -> Result<Vec<u8>, String> {
        let Contents { snapshots, openings, reads_the_mix_last, .. } = &*self.contents();
        let mut by_name = BTreeMap::new();
        for (voice, node, reading) in snapshots.iter().flat_map(Snapshot::readings) {
            if let (Reading::Numbers(values), Some(opening)) = (reading, openings.get(&voice.id)) {
                let messages = by_name.entry(&voice.name).or_insert_with(|| opening.clone());
                messages.push(scene::write_message(voice, node, &values));
            }
        }
        let mut messages: Vec<_> = by_name.into_values().flatten().collect();
        if let Some(of_the_mix) = if *reads_the_mix_last { snapshots.last() } else { snapshots.first() } {
            messages.extend(scene::master_messages(|node| of_the_mix.master(node)));
        }
        scene::text(&messages).map_err(|error| format!("cannot write the scene: {error}"))
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
