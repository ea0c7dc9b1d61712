//! Two ways to ration work: by the second, and by what is under way.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A token bucket. The last purchase may overdraw it, so nothing is too large ever to pass.
#[derive(Debug, Clone)]
pub struct Allowance {
    per_second: f64,
    burst: f64,
    left: f64,
    counted: f64,
}

impl Allowance {
    pub fn new(per_second: f64, burst: f64) -> Self {
        Self { per_second, burst, left: burst, counted: 0.0 }
    }

    pub fn spend(&mut self, now: f64, amount: f64) -> bool {
        self.left = self.burst.min(self.left + (now - self.counted).max(0.0) * self.per_second);
        self.counted = now;
        let allowed = self.left >= 1.0;
        if allowed {
            self.left -= amount;
        }
        allowed
    }
}

/// The sum of the shares that are alive, on whichever thread.
#[derive(Clone, Default)]
pub struct Tally(Arc<AtomicUsize>);

pub struct Share {
    total: Arc<AtomicUsize>,
    amount: usize,
}

impl Tally {
    pub fn total(&self) -> usize {
        self.0.load(Relaxed)
    }

    pub fn add(&self, amount: usize) -> Share {
        self.0.fetch_add(amount, Relaxed);
        Share { total: Arc::clone(&self.0), amount }
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.total.fetch_sub(self.amount, Relaxed);
    }
}
