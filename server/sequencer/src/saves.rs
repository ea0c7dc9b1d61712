//! The scenes and presets that the driver is writing. `/server/synced` vouches for them, so it waits behind them.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::client::Client;
use crate::promise::Promise;

pub enum Step {
    /// The client is told if it fails. A preset has no `scene`.
    Write { written: Promise<()>, client: Client, address: String, scene: Option<Arc<str>> },
    /// The tag of a mark that has come back from the mixer.
    Mark(u64),
}

#[derive(Default)]
pub struct Saves {
    steps: VecDeque<Step>,
    unwritten: usize,
}

impl Saves {
    pub fn unwritten(&self) -> usize {
        self.unwritten
    }

    pub fn push(&mut self, step: Step) {
        self.unwritten += usize::from(matches!(step, Step::Write { .. }));
        self.steps.push_back(step);
    }

    /// The oldest step, unless its file is still being written.
    pub fn pop_finished(&mut self) -> Option<Step> {
        if let Step::Write { written, .. } = self.steps.front()? {
            written.is_kept().then_some(())?;
            self.unwritten -= 1;
        }
        self.steps.pop_front()
    }
}
