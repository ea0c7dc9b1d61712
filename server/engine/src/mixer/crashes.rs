//! Decides what becomes of a voice whose code has panicked.

/// After so many in a row it is no use to reset it again.
const MOST_IN_A_ROW: u32 = 4;
/// A voice that plays for this long between two crashes begins a new row.
const SECONDS_APART: f64 = 1.0;

/// What has become of a voice whose code panicked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Crash {
    /// Its notes and bows were lifted, and it can be played again.
    Reset,
    /// It stays mute until it is reloaded or replaced.
    Mute,
}

#[derive(Default)]
pub struct Crashes {
    in_a_row: u32,
    frames_since_last: u64,
}

impl Crashes {
    pub fn pass(&mut self, frames: usize) {
        self.frames_since_last += frames as u64;
    }

    /// Counts one more.
    pub fn count(&mut self, rate: f64) -> Crash {
        if std::mem::take(&mut self.frames_since_last) as f64 > SECONDS_APART * rate {
            self.in_a_row = 0;
        }
        self.in_a_row += 1;
        if self.in_a_row < MOST_IN_A_ROW { Crash::Reset } else { Crash::Mute }
    }
}
