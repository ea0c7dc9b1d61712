//! Batches whose time is still far off.

use std::collections::BTreeMap;

use crate::client::Client;
use crate::request::{Batch, Item, bytes_of};

#[derive(Default)]
pub struct Schedule {
    /// By the bits of the time, which is positive, and then by arrival.
    batches: BTreeMap<(u64, u64), Batch>,
    arrivals: u64,
    messages: usize,
    bytes: usize,
}

impl Schedule {
    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn push(&mut self, time: f64, items: Vec<Item>) {
        self.arrivals += 1;
        self.messages += items.len();
        self.bytes += bytes_of(&items);
        self.batches.insert((time.to_bits(), self.arrivals), Batch { time: Some(time), items });
    }

    pub fn remove_from(&mut self, is_meant: impl Fn(&Client) -> bool) {
        self.batches.retain(|_, batch| !batch.items.iter().any(|item| is_meant(&item.client)));
        self.messages = self.batches.values().map(|batch| batch.items.len()).sum();
        self.bytes = self.batches.values().map(|batch| bytes_of(&batch.items)).sum();
    }

    pub fn pop_until(&mut self, horizon: f64) -> Option<Batch> {
        let batch = self.batches.first_entry().filter(|first| first.get().time <= Some(horizon))?.remove();
        self.messages -= batch.items.len();
        self.bytes -= bytes_of(&batch.items);
        Some(batch)
    }
}
