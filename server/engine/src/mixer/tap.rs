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
    input: Option<Box<Tap>>,
}

/// The end that another thread reads.
pub struct TapReader {
    ring: HeapCons<f32>,
    overrun: Arc<AtomicBool>,
    input: Option<Box<TapReader>>,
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
            Box::new(Self { ring: producer, overrun: Arc::clone(&overrun), input: None }),
            TapReader { ring: consumer, overrun, input: None },
        )
    }

    /// For a take: with a second ring, of `input_samples`, for the mixer's input. 0 leaves that out.
    pub fn with_input(samples: usize, input_samples: usize) -> (Box<Self>, TapReader) {
        let (mut tap, mut reader) = Self::new(samples);
        if input_samples > 0 {
            let (input, input_reader) = Self::new(input_samples);
            tap.input = Some(input);
            reader.input = Some(Box::new(input_reader));
        }
        (tap, reader)
    }

    pub(super) fn write_input(&mut self, samples: &[f32]) {
        if let Some(input) = &mut self.input {
            input.write(samples);
        }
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
    /// Parts with the reader of the input, if it has one. Both start on the same frame.
    pub fn take_input(&mut self) -> Option<TapReader> {
        self.input.take().map(|input| *input)
    }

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
