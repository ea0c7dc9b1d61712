//! The one wrapper around every device's callback: it runs the mixer, and keeps the clock and the load.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use stickslip_engine::mixer::Mixer;
use stickslip_sequencer::{Figure, Status};

use super::clock::{Clock, Tracker};
use super::crossing::Receiver;
use super::input_faults::InputFaults;
use super::slot::Slot;

const LOAD_SECONDS: f64 = 0.3;
/// Longer callbacks are filled in pieces.
pub const MAX_FRAMES: usize = 8_192;

/// Sees each block, and the time that it took, on the audio thread. The benchmark uses this.
pub type Observer = Box<dyn FnMut(&[f32], Duration) + Send>;

pub struct Playback {
    pub mixer: Mixer,
    pub observer: Option<Observer>,
    clock: Arc<Clock>,
    status: Arc<Status>,
    tracker: Tracker,
    /// The system's input, while there is one, and room for a block of it.
    pub(super) capture: Slot<Receiver>,
    captured: Vec<f32>,
    pub(super) input_faults: Arc<InputFaults>,
}

impl Playback {
    pub fn new(mixer: Mixer, clock: Arc<Clock>, status: Arc<Status>) -> Box<Self> {
        clock.begin_block(clock.seconds_at(Instant::now()), 0.0);
        clock.end_block(mixer.position());
        Box::new(Self {
            captured: vec![0.0; MAX_FRAMES * mixer.inputs()],
            mixer,
            observer: None,
            clock,
            status,
            tracker: Tracker::default(),
            capture: Slot::default(),
            input_faults: Arc::default(),
        })
    }

    pub(super) fn clock(&self) -> Arc<Clock> {
        Arc::clone(&self.clock)
    }

    fn process(&mut self, input: Option<&[f32]>, out: &mut [f32], now: Instant) {
        let input = input.unwrap_or_else(|| {
            let frames = out.len() / self.mixer.config().channels;
            let captured = &mut self.captured[..frames * self.mixer.inputs()];
            let Some(has_broken) = self.capture.borrow(|receiver| receiver.receive(captured, now)) else {
                return &[];
            };
            self.input_faults.breaks.fetch_add(has_broken.into(), Relaxed);
            captured
        });
        let mended = self.mixer.mended_input();
        self.mixer.process_with_input(input, out);
        if self.mixer.mended_input() > mended {
            self.input_faults.was_mended.store(true, Relaxed);
        }
    }

    fn fill(&mut self, input: Option<&[f32]>, out: &mut [f32], asked: Instant) {
        let started = Instant::now();
        stickslip_priority::lead();
        let config = self.mixer.config();
        let rate = f64::from(config.rate);
        let seconds = (out.len() / config.channels) as f64 / rate;
        let observed = self.clock.seconds_at(asked) - self.mixer.position() as f64 / rate;
        let (origin, lost_time) = self.tracker.observe(observed, seconds);
        self.clock.begin_block(origin, seconds);
        self.process(input, out, started);
        self.clock.end_block(self.mixer.position());

        let spent = started.elapsed();
        self.status
            .set_load((self.status.load() * LOAD_SECONDS + spent.as_secs_f64()) / (LOAD_SECONDS + seconds));
        if lost_time || spent.as_secs_f64() > seconds {
            self.status.bump(Figure::Dropouts);
        }
        if let Some(observer) = &mut self.observer {
            observer(out, spent);
        }
    }
}

/// Where a device's callback finds the playback.
pub type PlaybackSlot = Slot<Playback>;

impl PlaybackSlot {
    /// `asked` is when the device asked for these interleaved frames: [`MAX_FRAMES`] at most.
    pub fn fill(&self, out: &mut [f32], asked: Instant) {
        self.fill_with_input(None, out, asked);
    }

    /// For a device that brings as many frames of input with it, in blocks of any size.
    pub fn fill_with_input(&self, input: Option<&[f32]>, out: &mut [f32], asked: Instant) {
        if !out.is_empty() && self.borrow(|playback| playback.fill(input, out, asked)).is_none() {
            out.fill(0.0);
        }
    }

    pub fn hand_over(&self, mut playback: Box<Playback>) {
        playback.tracker = Tracker::default();
        self.put(playback);
    }
}
