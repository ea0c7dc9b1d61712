//! The one wrapper around every device's callback: it runs the mixer, and keeps the clock and the load.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;
use stickslip_engine::mixer::Mixer;
use stickslip_sequencer::{Figure, Status};

use super::clock::{Clock, Tracker};

const LOAD_SECONDS: f64 = 0.3;
const LONGEST_BLOCK: Duration = Duration::from_secs(10);

/// Sees each block, and the time that it took, on the audio thread. The benchmark uses this.
pub type Observer = Box<dyn FnMut(&[f32], Duration) + Send>;

pub struct Playback {
    pub mixer: Mixer,
    pub observer: Option<Observer>,
    clock: Arc<Clock>,
    status: Arc<Status>,
    tracker: Tracker,
}

impl Playback {
    pub fn new(mixer: Mixer, clock: Arc<Clock>, status: Arc<Status>) -> Box<Self> {
        clock.begin_block(clock.seconds_at(Instant::now()), 0.0);
        clock.end_block(mixer.position());
        Box::new(Self { mixer, observer: None, clock, status, tracker: Tracker::default() })
    }

    pub(super) fn clock(&self) -> Arc<Clock> {
        Arc::clone(&self.clock)
    }

    fn fill(&mut self, out: &mut [f32], asked: Instant) {
        let started = Instant::now();
        let config = self.mixer.config();
        let rate = f64::from(config.rate);
        let seconds = (out.len() / config.channels) as f64 / rate;
        let observed = self.clock.seconds_at(asked) - self.mixer.position() as f64 / rate;
        let (origin, lost_time) = self.tracker.observe(observed, seconds);
        self.clock.begin_block(origin, seconds);
        self.mixer.process(out);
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

/// Where a device's callback finds the playback. It has it only for the length of a block, so the voices can
/// be taken away even from a device that hangs.
#[derive(Clone, Default)]
pub struct PlaybackSlot(Arc<Cell>);

type Cell = AtomicCell<Option<Box<Playback>>>;
const _: () = assert!(Cell::is_lock_free());

impl PlaybackSlot {
    /// `asked` is when the device asked for these interleaved frames.
    pub fn fill(&self, out: &mut [f32], asked: Instant) {
        let Some(mut playback) = self.0.take() else { return out.fill(0.0) };
        if !out.is_empty() {
            playback.fill(out, asked);
        }
        self.0.store(Some(playback));
    }

    pub fn hand_over(&self, mut playback: Box<Playback>) {
        playback.tracker = Tracker::default();
        self.0.store(Some(playback));
    }

    /// Waits for the end of the block that is being rendered.
    pub fn take_back(&self) -> Option<Box<Playback>> {
        let started = Instant::now();
        while started.elapsed() < LONGEST_BLOCK {
            if let Some(playback) = self.0.take() {
                return Some(playback);
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        None
    }
}
