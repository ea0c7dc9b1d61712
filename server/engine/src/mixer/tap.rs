//! A copy of the output for another thread. A reader that falls behind loses blocks, and the sound does not.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// The mixer holds one tap for each purpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TapSlot {
    /// For a take.
    Recorder,
    /// For the web page.
    Listener,
}

/// The end that the mixer writes.
pub struct Tap {
    ring: HeapProd<f32>,
    overrun: Arc<AtomicBool>,
}

/// The end that another thread reads.
pub struct TapReader {
    ring: HeapCons<f32>,
    overrun: Arc<AtomicBool>,
}

impl Tap {
    /// A ring that holds this many samples.
    pub fn new(samples: usize) -> (Box<Self>, TapReader) {
        let (mut producer, mut consumer) = HeapRb::new(samples).split();
        // Writing every page here spares the audio thread their first faults.
        producer.push_iter(std::iter::repeat_n(std::hint::black_box(0.0), samples));
        consumer.clear();
        let overrun = Arc::new(AtomicBool::new(false));
        (
            Box::new(Self { ring: producer, overrun: Arc::clone(&overrun) }),
            TapReader { ring: consumer, overrun },
        )
    }

    pub(super) fn write(&mut self, samples: &[f32]) {
        if self.ring.vacant_len() >= samples.len() {
            self.ring.push_slice(samples);
        } else {
            self.overrun.store(true, Relaxed);
        }
    }
}

impl TapReader {
    /// The samples that wait to be read.
    pub fn available(&self) -> usize {
        self.ring.occupied_len()
    }

    /// Replaces `samples` with the interleaved frames that have come since the last call.
    pub fn read(&mut self, samples: &mut Vec<f32>) {
        samples.resize(self.ring.occupied_len(), 0.0);
        self.ring.pop_slice(samples);
    }

    /// Whether a block was ever lost.
    pub fn has_overrun(&self) -> bool {
        self.overrun.load(Relaxed)
    }
}
