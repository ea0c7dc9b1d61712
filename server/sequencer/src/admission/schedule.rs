//! Batches whose time is still far off.

use std::collections::BTreeMap;

use crate::request::{Batch, Item};

#[derive(Default)]
pub struct Schedule {
    /// By the bits of the time, which is positive, and then by arrival.
    batches: BTreeMap<(u64, u64), Batch>,
    arrivals: u64,
    messages: usize,
}

impl Schedule {
    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn push(&mut self, time: f64, items: Vec<Item>) {
        self.arrivals += 1;
        self.messages += items.len();
        self.batches.insert((time.to_bits(), self.arrivals), Batch { time: Some(time), items });
    }

    /// Leaves only what clients have sent.
    pub fn remove_scores(&mut self) {
        self.batches.retain(|_, batch| !batch.items.iter().any(|item| item.client.is_score()));
        self.messages = self.batches.values().map(|batch| batch.items.len()).sum();
    }

    pub fn pop_until(&mut self, horizon: f64) -> Option<Batch> {
        let batch = self.batches.first_entry().filter(|first| first.get().time <= Some(horizon))?.remove();
        self.messages -= batch.items.len();
        Some(batch)
    }
}
