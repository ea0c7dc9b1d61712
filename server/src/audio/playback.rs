//! The one wrapper around every device's callback: it runs the mixer, and keeps the clock and the load.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use stickslip_engine::mixer::Mixer;

use super::clock::{Clock, Tracker};
use crate::status::{Figure, Status};

const LOAD_SECONDS: f64 = 0.3;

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

/// Lives in a device's callback. The playback comes in once the device runs, and goes back when the
/// callback is dropped, so that the voices outlive the device.
pub struct Stage {
    entrance: HeapCons<Box<Playback>>,
    playback: Option<Box<Playback>>,
    exit: SyncSender<Box<Playback>>,
}

pub struct StageDoor {
    entrance: HeapProd<Box<Playback>>,
    exit: Receiver<Box<Playback>>,
}

impl Stage {
    pub fn new() -> (Self, StageDoor) {
        let (way_in, entrance) = HeapRb::new(1).split();
        let (exit, way_out) = sync_channel(1);
        (Self { entrance, playback: None, exit }, StageDoor { entrance: way_in, exit: way_out })
    }

    /// `asked` is when the device asked for these interleaved frames.
    pub fn fill(&mut self, out: &mut [f32], asked: Instant) {
        if self.playback.is_none() {
            self.playback = self.entrance.try_pop();
        }
        match &mut self.playback {
            Some(playback) if !out.is_empty() => playback.fill(out, asked),
            _ => out.fill(0.0),
        }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if let Some(playback) = self.playback.take().or_else(|| self.entrance.try_pop()) {
            self.exit.try_send(playback).ok();
        }
    }
}

impl StageDoor {
    pub fn hand_over(&mut self, mut playback: Box<Playback>) {
        playback.tracker = Tracker::default();
        self.entrance.try_push(playback).ok();
    }

    pub fn take_back(self) -> Option<Box<Playback>> {
        self.exit.recv_timeout(Duration::from_secs(10)).ok()
    }
}
