//! A device without sound, paced by the clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use stickslip_priority as priority;

use super::options::{Backend, Options};
use super::playback::PlaybackSlot;
use super::stream::{Running, State, Stream};

/// Time lost beyond this is not caught up.
const PATIENCE: Duration = Duration::from_millis(500);

struct Pacer(Arc<AtomicBool>);

impl Running for Pacer {
    fn check(&mut self) -> State {
        State::Working
    }
}

impl Drop for Pacer {
    fn drop(&mut self) {
        self.0.store(false, Relaxed);
    }
}

pub fn open(options: &Options, slot: PlaybackSlot) -> Result<Stream> {
    let (rate, block) = (options.rate, options.block);
    let mut out = vec![0.0; block as usize * options.channels];
    let running = Arc::new(AtomicBool::new(true));
    let guard = Pacer(Arc::clone(&running));
    thread::Builder::new().name("audio".into()).spawn(move || {
        priority::for_sound();
        let (mut start, mut frames) = (Instant::now(), 0);
        while running.load(Relaxed) {
            let due = start + Duration::from_secs(frames) / rate;
            thread::sleep(due.saturating_duration_since(Instant::now()));
            let began = Instant::now();
            slot.fill(&mut out, due);
            frames += u64::from(block);
            if began.elapsed() > Duration::from_secs(block.into()) / rate {
                // An overloaded real-time thread would otherwise never leave its core.
                thread::sleep(began.elapsed() / 4);
            }
            if due.elapsed() > PATIENCE {
                (start, frames) = (Instant::now(), 0);
            }
        }
    })?;
    Ok(Stream {
        description: "the null back end".into(),
        rate,
        backend: Backend::Null,
        running: Box::new(guard),
    })
}
