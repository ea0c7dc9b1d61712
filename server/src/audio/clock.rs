//! Relates the device's samples to the system's steady clock.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

/// Callbacks come late by varying amounts, never early, so the earliest of a window tells the true time.
const WINDOW_SECONDS: f64 = 0.25;
/// The share of an error that one window corrects: enough for a crystal's drift, and too little for jitter.
const PULL: f64 = 0.1;
const SMALLEST_JUMP_SECONDS: f64 = 0.001;

/// Written by the audio thread.
pub struct Clock {
    epoch: Instant,
    origin: AtomicU64,
    position: AtomicU64,
    block: AtomicU64,
    rendering: AtomicBool,
}

impl Default for Clock {
    fn default() -> Self {
        let [origin, position, block] = Default::default();
        Self { epoch: Instant::now(), origin, position, block, rendering: AtomicBool::new(false) }
    }
}

impl Clock {
    pub fn seconds_at(&self, instant: Instant) -> f64 {
        instant.saturating_duration_since(self.epoch).as_secs_f64()
    }

    /// When sample 0 would have been rendered, had the device never faltered.
    pub fn origin(&self) -> f64 {
        f64::from_bits(self.origin.load(Relaxed))
    }

    /// The samples rendered so far.
    pub fn position(&self) -> u64 {
        self.position.load(Acquire)
    }

    pub fn block_seconds(&self) -> f64 {
        f64::from_bits(self.block.load(Relaxed))
    }

    pub fn is_rendering(&self) -> bool {
        self.rendering.load(Relaxed)
    }

    pub(super) fn begin_block(&self, origin: f64, seconds: f64) {
        self.origin.store(origin.to_bits(), Relaxed);
        self.block.store(seconds.to_bits(), Relaxed);
        self.rendering.store(true, Relaxed);
    }

    pub(super) fn end_block(&self, position: u64) {
        self.position.store(position, Release);
        self.rendering.store(false, Relaxed);
    }
}

/// Estimates the origin from the times at which blocks are asked for.
#[derive(Default)]
pub struct Tracker {
    origin: Option<f64>,
    earliest: Option<f64>,
    window: f64,
}

impl Tracker {
    /// Returns the origin, and whether the device has lost time.
    pub fn observe(&mut self, observed: f64, block_seconds: f64) -> (f64, bool) {
        let origin = self.origin.get_or_insert(observed);
        let earliest = self.earliest.map_or(observed, |earliest| earliest.min(observed));
        self.window += block_seconds;
        if self.window < WINDOW_SECONDS {
            self.earliest = Some(earliest);
            return (*origin, false);
        }
        (self.window, self.earliest) = (0.0, None);
        let error = earliest - *origin;
        let jumped = error.abs() > SMALLEST_JUMP_SECONDS.max(block_seconds / 2.0);
        *origin += if jumped { error } else { PULL * error };
        (*origin, jumped && error > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLOCK: f64 = 128.0 / 48_000.0;

    #[test]
    fn it_follows_a_drifting_device_through_jitter() {
        let mut tracker = Tracker::default();
        for block in 0..40_000 {
            let truth = f64::from(block) * BLOCK * 100e-6;
            let (origin, lost) = tracker.observe(truth + f64::from(block * 7 % 11) * 2e-4, BLOCK);
            assert!(!lost && (origin - truth).abs() < 3e-4, "block {block}: {origin} against {truth}");
        }
    }

    #[test]
    fn a_lost_block_is_one_dropout_and_the_origin_moves_with_it() {
        let mut tracker = Tracker::default();
        let seen: Vec<_> =
            (0..1_000).map(|block| tracker.observe(if block < 500 { 0.0 } else { BLOCK }, BLOCK)).collect();
        assert_eq!(seen.iter().filter(|(_, lost)| *lost).count(), 1);
        assert_eq!(seen[999].0, BLOCK);
    }
}
