//! The scenes, presets and new takes that the driver is writing. `/server/synced` vouches for them, so it waits behind them.

use std::collections::VecDeque;

use stickslip_engine::mixer::Snapshot;

use crate::budget::{Share, Tally};
use crate::client::Client;
use crate::limits;
use crate::promise::Promise;

pub enum Step {
    /// The client is told if it fails.
    Write { written: Promise<()>, client: Client, address: String },
    /// The same for a scene, whose name comes back.
    Scene { name: Promise<String>, client: Client },
    /// The tag of a mark that has come back from the mixer.
    Mark(u64),
}

#[derive(Default)]
pub struct Saves {
    steps: VecDeque<Step>,
    unwritten: usize,
    scenes: Tally,
    snapshot_bytes: Tally,
}

impl Saves {
    pub fn unwritten(&self) -> usize {
        self.unwritten
    }

    /// Counts the scenes from their first snapshot until they are written.
    pub fn scenes(&self) -> &Tally {
        &self.scenes
    }

    /// Refuses to read more voices for a file, while those of a large rig are on their way to another.
    pub fn check_room_to_read(&self) -> Result<(), String> {
        if self.snapshot_bytes.total() >= limits::SAVING_BYTES {
            return Err("too many values of voices are being saved already".into());
        }
        Ok(())
    }

    /// Counts a snapshot for that, until the share is dropped.
    pub fn count(&self, snapshot: &Snapshot) -> Share {
        self.snapshot_bytes.add(snapshot.bytes())
    }

    pub fn push(&mut self, step: Step) {
        self.unwritten += usize::from(!matches!(step, Step::Mark(_)));
        self.steps.push_back(step);
    }

    /// The oldest step, unless its file is still being written.
    pub fn pop_finished(&mut self) -> Option<Step> {
        let is_written = match self.steps.front()? {
            Step::Write { written, .. } => written.is_kept(),
            Step::Scene { name, .. } => name.is_kept(),
            Step::Mark(_) => return self.steps.pop_front(),
        };
        is_written.then_some(())?;
        self.unwritten -= 1;
        self.steps.pop_front()
    }
}
