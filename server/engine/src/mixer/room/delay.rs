//! The room's memory of a signal.

/// The room works on this many frames at a time, so that its arithmetic runs along them in vectors.
pub const STEP: usize = 64;

/// One signal for one step.
pub type Step = [f32; STEP];

pub const SILENCE: Step = [0.0; STEP];

/// A delay line that can be emptied at once, however long it is.
pub struct Delay {
    /// A ring, and then its first step again, so that no read has to wrap.
    samples: Vec<f32>,
    /// Where the next step goes.
    end: usize,
    /// Samples written since it was emptied. Whatever is older counts as silence.
    filled: usize,
}

impl Delay {
    /// For reads that go up to `longest` samples back.
    pub fn new(longest: usize) -> Self {
        // Writing every page here spares the audio thread their first faults.
        let samples = vec![1.0; longest.next_multiple_of(STEP) + 2 * STEP];
        let mut delay = Self { samples, end: 0, filled: 0 };
        delay.empty();
        delay
    }

    pub fn empty(&mut self) {
        self.filled = 0;
        // For the reads that begin before this moment, and end after it.
        self.push(&SILENCE);
    }

    fn ring(&self) -> usize {
        self.samples.len() - STEP
    }

    #[inline(always)]
    pub fn push(&mut self, step: &Step) {
        let ring = self.ring();
        self.samples[self.end..][..STEP].copy_from_slice(step);
        if self.end == 0 {
            self.samples[ring..].copy_from_slice(step);
        }
        self.end = if self.end + STEP == ring { 0 } else { self.end + STEP };
        self.filled = ring.min(self.filled + STEP);
    }

    /// The step that begins `back` samples before the next one to be pushed. That is at least [`STEP`].
    #[inline(always)]
    pub fn read(&self, back: usize) -> &Step {
        if back > self.filled {
            return &SILENCE;
        }
        let start = if back > self.end { self.end + self.ring() - back } else { self.end - back };
        self.samples[start..].first_chunk().unwrap_or(&SILENCE)
    }
}
