//! Time tags name moments on the wall clock, which can be stepped. They are put on the steady clock when
//! they arrive, so scheduled bundles keep their spacing, and new ones follow the new time.

use std::time::{Instant, SystemTime};

use stickslip_protocol::TimeTag;

use crate::audio::Clock;

/// Reading two clocks is never simultaneous. A smaller disagreement than this is not a step.
const STEP_SECONDS: f64 = 0.001;
const YEAR_SECONDS: f64 = 365.0 * 86_400.0;
/// The count wraps in 2036, so a tag below this is either before 1968 or after that.
const TAG_OF_1968: u64 = 1 << 63;

#[derive(Default)]
pub struct WallClock {
    /// One moment on both clocks.
    anchor: Option<(TimeTag, f64)>,
}

impl WallClock {
    pub fn seconds_of(&mut self, tag: TimeTag, clock: &Clock) -> f64 {
        let before = clock.seconds_at(Instant::now());
        let wall = TimeTag::from(SystemTime::now());
        let after = clock.seconds_at(Instant::now());
        let (anchor, seconds) = match self.anchor {
            Some((anchor, seconds)) if is_near(seconds + wall.seconds_after(anchor), before, after) => {
                (anchor, seconds)
            }
            _ => *self.anchor.insert((wall, after)),
        };
        // Some senders count from 1970 or from their own start. That reads as years ahead, and is long past.
        if tag.0 < TAG_OF_1968 && tag.seconds_after(wall) > YEAR_SECONDS {
            return after - YEAR_SECONDS;
        }
        seconds + tag.seconds_after(anchor)
    }
}

fn is_near(seconds: f64, before: f64, after: f64) -> bool {
    (before - STEP_SECONDS..after + STEP_SECONDS).contains(&seconds)
}
