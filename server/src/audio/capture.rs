//! The system's input. A thread keeps the device open, and the output plays on whether it is there or not.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::Result;
use tracing::{debug, info, warn};

use super::crossing::Receiver;
use super::options::Options;
use super::slot::Slot;
use super::stream::{CHECK_INTERVAL, RETRY_INTERVAL, STALL};
use super::system::{self, InputStream};

/// The device is closed when this is dropped.
pub struct Capture {
    /// Empty while the device is lost.
    pub slot: Slot<Receiver>,
    output_rate: Arc<AtomicU32>,
    _running: mpsc::Sender<()>,
}

impl Capture {
    /// `options.rate` is the output's.
    pub fn open(options: Options) -> Result<Self> {
        let (running, closing) = channel();
        let (report, opened) = channel();
        let slot = Slot::default();
        let output_rate = Arc::new(AtomicU32::new(options.rate));
        let keeper = Keeper { options, slot: slot.clone(), output_rate: Arc::clone(&output_rate), closing };
        std::thread::Builder::new().name("input".into()).spawn(move || {
            let _quiet = system::keep_quiet();
            match keeper.open("") {
                Ok(stream) => {
                    report.send(Ok(())).ok();
                    keeper.keep_open(stream);
                }
                Err(error) => drop(report.send(Err(error))),
            }
        })?;
        opened.recv()??;
        Ok(Self { slot, output_rate, _running: running })
    }

    /// The device is opened again if the output's rate has changed.
    pub fn follow(&self, output_rate: u32) {
        self.output_rate.store(output_rate, Relaxed);
    }
}

struct Keeper {
    options: Options,
    slot: Slot<Receiver>,
    output_rate: Arc<AtomicU32>,
    closing: mpsc::Receiver<()>,
}

impl Keeper {
    fn open(&self, again: &str) -> Result<InputStream> {
        let (stream, receiver) = system::open_input(&self.options)?;
        self.slot.put(Box::new(receiver));
        info!("sound comes from {}{again}, at {} Hz", stream.description, stream.rate);
        Ok(stream)
    }

    /// Reopens the device whenever it is lost. Ends when the server closes, or the audio thread hangs.
    fn keep_open(mut self, mut stream: InputStream) -> Option<()> {
        loop {
            self.watch(&stream)?;
            self.slot.take_back()?;
            drop(stream);
            stream = loop {
                self.wait(RETRY_INTERVAL)?;
                self.options.rate = self.output_rate.load(Relaxed);
                match self.open(" again") {
                    Ok(stream) => break stream,
                    Err(error) => debug!("{error:#}"),
                }
            };
        }
    }

    /// Waits for as long as the stream is of use.
    fn watch(&self, stream: &InputStream) -> Option<()> {
        let mut last_delivery = Instant::now();
        while self.output_rate.load(Relaxed) == self.options.rate {
            self.wait(CHECK_INTERVAL)?;
            if stream.has_delivered.swap(false, Relaxed) {
                last_delivery = Instant::now();
            }
            if stream.is_lost() || last_delivery.elapsed() > STALL {
                warn!("lost {}: playing on without input until it is back", stream.description);
                break;
            }
        }
        Some(())
    }

    /// Sleeps for `time`. Gives `None` if the server closes meanwhile.
    fn wait(&self, time: Duration) -> Option<()> {
        (self.closing.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then_some(())
    }
}
