//! The blueprints already made. One that no voice plays is kept only while nothing else needs its memory.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::blueprint::Blueprint;
use crate::document::Outcome;

/// With more entries than this, the idle ones go.
const MOST_ENTRIES: usize = 1_024;

/// Threads that want the same one wait for the first.
type Entry = Arc<OnceLock<Outcome<Arc<Blueprint>>>>;
/// By what was compiled, and by the fingerprint of its text.
type Entries<Key> = HashMap<(Key, u64), Entry>;

pub struct Cache<Key>(Mutex<Entries<Key>>);

impl<Key: Clone + Eq + Hash> Cache<Key> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// An error is remembered too, unless it is a lack of memory.
    pub fn get_or_compile(
        &self,
        key: &Key,
        fingerprint: u64,
        compile: impl FnOnce() -> Outcome<Blueprint>,
    ) -> Outcome<Arc<Blueprint>> {
        let version = (key.clone(), fingerprint);
        let entry = Arc::clone(self.entries().entry(version.clone()).or_default());
        if entry.get().is_none() {
            let is_crowded = self.entries().len() > MOST_ENTRIES;
            self.forget_idle_if(|other| is_crowded || other == key);
        }
        let outcome = entry.get_or_init(|| compile().map(Arc::new)).clone();
        if outcome.as_ref().is_err_and(|error| error.is_lack_of_memory()) {
            self.entries().retain(|_, other| !Arc::ptr_eq(other, &entry));
        }
        outcome
    }

    /// Frees the blueprints that nothing else holds. Returns whether there were any.
    pub fn forget_idle(&self) -> bool {
        self.forget_idle_if(|_| true)
    }

    fn forget_idle_if(&self, is_meant: impl Fn(&Key) -> bool) -> bool {
        // They are freed under the lock, so that no other thread finds them gone and their memory still taken.
        let mut entries = self.entries();
        let before = entries.len();
        entries.retain(|(key, _), entry| !(is_meant(key) && is_idle(entry)));
        entries.len() < before
    }

    fn entries(&self) -> MutexGuard<'_, Entries<Key>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_idle(entry: &Entry) -> bool {
    let is_played = matches!(entry.get(), Some(Ok(blueprint)) if Arc::strong_count(blueprint) > 1);
    Arc::strong_count(entry) == 1 && !is_played
}
