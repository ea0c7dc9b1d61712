//! Batches that are due, and wait for the driver or for a batch that does.

use crate::claims::Claims;
use crate::limits;
use crate::request::{Batch, bytes_of};
use crate::roster::Roster;

/// A quick build or a small file is waited for with everything in its place. After this, releases go ahead.
const PATIENCE_SECONDS: f64 = 0.015;

#[derive(Default)]
pub struct WaitingRoom {
    /// In their order of arrival.
    batches: Vec<Batch>,
    claims: Claims,
    messages: usize,
    bytes: usize,
    /// So many of the first batches have lost their gestures already.
    cancelled: usize,
    queued_builds: usize,
    /// Since when it has not been empty.
    since: Option<f64>,
    is_overdue: bool,
}

impl WaitingRoom {
    pub fn is_full(&self) -> bool {
        self.messages >= limits::SCHEDULED || self.bytes >= limits::SCHEDULED_BYTES
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub fn claims(&self) -> &Claims {
        &self.claims
    }

    /// Whether the wait has been long enough for a player to notice.
    pub fn is_overdue(&self) -> bool {
        self.is_overdue
    }

    /// Returns whether it has just become overdue.
    pub fn note_time(&mut self, now: f64) -> bool {
        let was_overdue = self.is_overdue;
        self.since = self.since.or(Some(now)).filter(|_| !self.is_empty());
        self.is_overdue = self.since.is_some_and(|since| now >= since + PATIENCE_SECONDS);
        self.is_overdue && !was_overdue
    }

    /// Whether `batch` has to stay behind something in here.
    pub fn blocks(&self, batch: &Batch) -> bool {
        !self.is_empty() && batch.items.iter().any(|item| item.must_wait(&self.claims))
    }

    /// Counts a build that has to wait for another. Returns whether there is room for it.
    pub fn queue_build(&mut self) -> bool {
        self.queued_builds += 1;
        self.queued_builds <= limits::QUEUED_BUILDS
    }

    pub fn push(&mut self, mut batch: Batch, roster: &mut Roster) {
        for item in &mut batch.items {
            item.claim(&mut self.claims, roster);
        }
        self.messages += batch.items.len();
        self.bytes += bytes_of(&batch.items);
        self.batches.push(batch);
    }

    /// Takes out all that would start a sound, and leaves the settings.
    pub fn cancel_gestures(&mut self) {
        for item in self.batches[self.cancelled..].iter_mut().flat_map(|batch| &mut batch.items) {
            item.request.cancel_gestures();
        }
        self.cancelled = self.batches.len();
    }

    /// The same for the batches that have no later time.
    pub fn cancel_gestures_until(&mut self, time: f64) {
        let earlier = self.batches[self.cancelled..].iter_mut().filter(|batch| batch.time <= Some(time));
        earlier.flat_map(|batch| &mut batch.items).for_each(|item| item.request.cancel_gestures());
    }

    pub fn take_all(&mut self) -> Vec<Batch> {
        let emptied = Self { since: self.since, is_overdue: self.is_overdue, ..Self::default() };
        std::mem::replace(self, emptied).batches
    }
}
