//! A limit on the memory of instruments and voices. Each reserves its share before it allocates, from an estimate.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// As `--memory` counts them.
pub const MEGABYTE: usize = 1 << 20;

/// Its clones share one limit.
#[derive(Debug, Clone)]
pub struct Memory {
    limit: usize,
    reserved: Arc<AtomicUsize>,
}

/// Bytes that count against a [`Memory`] until this is dropped.
#[derive(Debug)]
pub struct Reservation {
    memory: Memory,
    bytes: usize,
}

/// Why a reservation was refused.
#[derive(Debug, Clone, thiserror::Error)]
#[error(
    "not enough memory: it needs {} MB, and other voices and instruments have {} of the {} MB; remove some, or raise --memory",
    .wanted.div_ceil(MEGABYTE), .taken / MEGABYTE, .limit / MEGABYTE
)]
pub struct Shortage {
    wanted: usize,
    taken: usize,
    limit: usize,
}

impl Memory {
    /// With `usize::MAX` nothing is ever refused.
    pub fn new(limit: usize) -> Self {
        Self { limit, reserved: Arc::default() }
    }

    /// In bytes.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The bytes of all reservations together.
    pub fn reserved(&self) -> usize {
        self.reserved.load(Relaxed)
    }

    /// One of no bytes, which can [grow](Reservation::grow).
    pub(crate) fn open(&self) -> Reservation {
        Reservation { memory: self.clone(), bytes: 0 }
    }
}

impl Reservation {
    pub(crate) fn grow(&mut self, bytes: usize) -> Result<(), Shortage> {
        let Memory { limit, reserved } = &self.memory;
        let add = |all: usize| all.checked_add(bytes).filter(|all| all <= limit);
        reserved.fetch_update(Relaxed, Relaxed, add).map_err(|all| Shortage {
            wanted: self.bytes.saturating_add(bytes),
            taken: all - self.bytes,
            limit: *limit,
        })?;
        self.bytes += bytes;
        Ok(())
    }

    pub(crate) fn shrink(&mut self, bytes: usize) {
        self.bytes -= bytes;
        self.memory.reserved.fetch_sub(bytes, Relaxed);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink(self.bytes);
    }
}
