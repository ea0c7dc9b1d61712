//! Batches that are due, and wait for the driver or for a batch that does.

use crate::claims::Claims;
use crate::limits;
use crate::request::Batch;
use crate::roster::Roster;

#[derive(Default)]
pub struct WaitingRoom {
    /// In their order of arrival.
    batches: Vec<Batch>,
    claims: Claims,
    messages: usize,
    /// So many of the first batches have lost their gestures already.
    cancelled: usize,
    queued_builds: usize,
}

impl WaitingRoom {
    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub fn claims(&self) -> &Claims {
        &self.claims
    }

    /// Whether `batch` has to stay behind something in here.
    pub fn blocks(&self, batch: &Batch) -> bool {
        !self.is_empty() && batch.items.iter().any(|item| item.request.must_wait(&self.claims))
    }

    /// Counts a build that has to wait for another. Returns whether there is room for it.
    pub fn queue_build(&mut self) -> bool {
        self.queued_builds += 1;
        self.queued_builds <= limits::QUEUED_BUILDS
    }

    pub fn push(&mut self, mut batch: Batch, roster: &Roster) {
        for item in &mut batch.items {
            item.request.claim(&mut self.claims, roster);
        }
        self.messages += batch.items.len();
        self.batches.push(batch);
    }

    /// Takes out all that would start a sound, and leaves the settings.
    pub fn cancel_gestures(&mut self) {
        for item in self.batches[self.cancelled..].iter_mut().flat_map(|batch| &mut batch.items) {
            item.request.cancel_gestures();
        }
        self.cancelled = self.batches.len();
    }

    pub fn take_all(&mut self) -> Vec<Batch> {
        std::mem::take(self).batches
    }
}
