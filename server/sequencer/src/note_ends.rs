//! The releases that whole notes are owed. They are kept apart from the schedule, since a score that is stopped
//! must not take them with it.

use std::collections::BTreeMap;
use std::sync::Arc;

/// Ids count down from here, below every 32-bit integer, so that none is a client's.
const FIRST_ID: f64 = -3e9;
const IDS: u64 = 1_000_000_000;

#[derive(Clone)]
pub struct HeldNote {
    /// By name, since a note outlives a reload.
    pub voice: Arc<str>,
    pub pitch: f64,
    serial: u64,
    frames: u64,
}

impl HeldNote {
    pub fn id(&self) -> f64 {
        FIRST_ID - (self.serial % IDS) as f64
    }
}

/// By the sample of the end, and then by serial number.
type ByEnd = BTreeMap<(u64, u64), HeldNote>;

#[derive(Default)]
pub struct NoteEnds {
    /// Those of the batch that is being performed, whose sample may still move.
    starting: Vec<HeldNote>,
    waiting: ByEnd,
    /// Their releases have gone to the mixer ahead of time.
    sent: ByEnd,
    serial: u64,
}

impl NoteEnds {
    pub fn count(&self) -> usize {
        self.starting.len() + self.waiting.len()
    }

    /// The sample of the last end that has not been sent.
    pub fn last(&self) -> Option<u64> {
        self.waiting.last_key_value().map(|(&(end, _), _)| end)
    }

    /// Returns the note's id.
    pub fn add(&mut self, voice: Arc<str>, pitch: f64, frames: u64) -> f64 {
        self.serial += 1;
        let note = HeldNote { voice, pitch, serial: self.serial, frames };
        let id = note.id();
        self.starting.push(note);
        id
    }

    /// The notes that were added since the last call begin on this sample.
    pub fn start_at(&mut self, sample: u64) {
        self.waiting.extend(self.starting.drain(..).map(|note| ((sample + note.frames, note.serial), note)));
    }

    /// The first end, if it is no later than `sample`. The mixer stands at `position`.
    pub fn pop_until(&mut self, sample: u64, position: u64) -> Option<(u64, HeldNote)> {
        let (key, note) = self.waiting.first_entry().filter(|first| first.key().0 <= sample)?.remove_entry();
        self.sent = self.sent.split_off(&(position, 0));
        self.sent.insert(key, note.clone());
        Some((key.0, note))
    }

    /// Takes out the voice's earlier notes that would last up to `frames` beyond `sample`.
    pub fn take_ending_soon(&mut self, voice: &str, sample: u64, frames: u64) -> Vec<HeldNote> {
        let soon = (sample + 1, 0)..=(sample + frames, u64::MAX);
        let mut taken = Vec::new();
        for notes in [&mut self.sent, &mut self.waiting] {
            let is_meant = |&(&(end, _), note): &(&(u64, u64), &HeldNote)| {
                let start = end - note.frames;
                *note.voice == *voice && start + frames < sample
            };
            let keys: Vec<_> = notes.range(soon.clone()).filter(is_meant).map(|(&key, _)| key).collect();
            taken.extend(keys.iter().filter_map(|key| notes.remove(key)));
        }
        taken
    }

    /// Every note has been silenced.
    pub fn clear(&mut self) {
        *self = Self { serial: self.serial, ..Self::default() };
    }
}
