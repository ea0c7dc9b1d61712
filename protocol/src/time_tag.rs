//! OSC time tags.

use std::time::{SystemTime, UNIX_EPOCH};

const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;
const TICKS_PER_SECOND: f64 = (1u64 << 32) as f64;

/// Seconds since 1900 in 32.32 fixed point. The count wraps in 2036, so tags are compared only by their
/// difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeTag(pub u64);

impl TimeTag {
    pub const IMMEDIATELY: Self = Self(1);

    /// The standard reserves 1 for this; some clients send 0.
    pub fn is_immediate(self) -> bool {
        self.0 <= 1
    }

    /// Negative when this tag is the earlier one. Neither may be immediate.
    pub fn seconds_after(self, other: Self) -> f64 {
        self.0.wrapping_sub(other.0) as i64 as f64 / TICKS_PER_SECOND
    }

    pub fn plus_seconds(self, seconds: f64) -> Self {
        Self(self.0.wrapping_add_signed((seconds * TICKS_PER_SECOND).round() as i64))
    }
}

impl From<SystemTime> for TimeTag {
    fn from(time: SystemTime) -> Self {
        let elapsed = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        let seconds = elapsed.as_secs().wrapping_add(SECONDS_FROM_1900_TO_1970);
        let fraction = (u64::from(elapsed.subsec_nanos()) << 32) / 1_000_000_000;
        Self(seconds << 32 | fraction)
    }
}
