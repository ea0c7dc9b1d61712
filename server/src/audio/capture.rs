//! The system's input. A thread keeps the device open, and the output plays on whether it is there or not.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::Result;
use tracing::{info, warn};

use super::cause::Cause;
use super::crossing::Receiver;
use super::options::Options;
use super::slot::Slot;
use super::stream::{CHECK_INTERVAL, RETRY_INTERVAL, STALL, State};
use super::system::{self, InputStream};

/// The device is closed when this is dropped.
pub struct Capture {
    /// Empty while the device is lost.
    pub slot: Slot<Receiver>,
    output_rate: Arc<AtomicU32>,
    _running: mpsc::Sender<()>,
}

impl Capture {
    /// The device must be there now. `options.rate` is the output's.
    pub fn open(options: Options) -> Result<Self> {
        let (report, opened) = channel();
        let capture = Self::start(options, move |keeper| match keeper.open(keeper.options.clone()) {
            Ok(input) => report.send(Ok(())).ok().map(|()| input),
            Err(error) => report.send(Err(error)).ok().and(None),
        });
        opened.recv()??;
        Ok(capture)
    }

    /// The device may come later.
    pub fn look_for(options: Options) -> Self {
        Self::start(options, InputKeeper::look)
    }

    fn start(
        options: Options,
        first: impl FnOnce(&mut InputKeeper) -> Option<InputStream> + Send + 'static,
    ) -> Self {
        let (running, closing) = channel();
        let slot = Slot::default();
        let output_rate = Arc::new(AtomicU32::new(options.rate));
        let mut keeper = InputKeeper {
            options,
            slot: slot.clone(),
            output_rate: Arc::clone(&output_rate),
            closing,
            again: "",
        };
        let run = move || {
            let _quiet = system::keep_quiet();
            first(&mut keeper).and_then(|input| keeper.keep_open(input));
        };
        if let Err(error) = std::thread::Builder::new().name("input".into()).spawn(run) {
            warn!("the inputs are silent: {error}");
        }
        Self { slot, output_rate, _running: running }
    }

    /// The device is opened again if the output's rate has changed.
    pub fn follow(&self, output_rate: u32) {
        self.output_rate.store(output_rate, Relaxed);
    }
}

struct InputKeeper {
    options: Options,
    slot: Slot<Receiver>,
    output_rate: Arc<AtomicU32>,
    closing: mpsc::Receiver<()>,
    /// For the log.
    again: &'static str,
}

impl InputKeeper {
    fn open(&mut self, options: Options) -> Result<InputStream> {
        let (input, receiver) = system::open_input(&options)?;
        self.slot.put(Box::new(receiver));
        info!("sound comes from {}{}, at {} Hz", input.stream.description, self.again, input.stream.rate);
        // As with the output, `auto` is to wait for a sound server that restarts.
        self.options.backend = input.stream.backend;
        self.again = " again";
        Ok(input)
    }

    /// Reopens the device whenever it is lost. Ends when the server closes, or the audio thread hangs.
    fn keep_open(&mut self, mut input: InputStream) -> Option<()> {
        loop {
            let state = self.watch(&mut input)?;
            self.slot.take_back()?;
            drop(input);
            let moved = match state {
                State::Moved(input_device) => {
                    self.open(Options { input_device, ..self.options.clone() }).ok()
                }
                State::Working | State::NewRate(_) | State::Lost => None,
            };
            input = moved.or_else(|| self.look())?;
        }
    }

    fn look(&mut self) -> Option<InputStream> {
        let mut cause = Cause::default();
        loop {
            self.wait(RETRY_INTERVAL)?;
            self.options.rate = self.output_rate.load(Relaxed);
            match self.open(self.options.clone()) {
                Ok(input) => return Some(input),
                Err(error) => cause.log("no input yet, but the server keeps looking", &error),
            }
        }
    }

    /// Waits for as long as the stream is of use.
    fn watch(&self, input: &mut InputStream) -> Option<State> {
        let mut last_delivery = Instant::now();
        loop {
            self.wait(CHECK_INTERVAL)?;
            let output_rate = self.output_rate.load(Relaxed);
            if output_rate != self.options.rate {
                return Some(State::NewRate(output_rate));
            }
            if input.has_delivered.swap(false, Relaxed) {
                last_delivery = Instant::now();
            }
            match input.stream.running.check() {
                State::Working if last_delivery.elapsed() < STALL => {}
                moved @ State::Moved(_) => return Some(moved),
                State::Working | State::NewRate(_) | State::Lost => {
                    warn!("lost {}: playing on without input until it is back", input.stream.description);
                    return Some(State::Lost);
                }
            }
        }
    }

    /// Sleeps for `time`. Gives `None` if the server closes meanwhile.
    fn wait(&self, time: Duration) -> Option<()> {
        (self.closing.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then_some(())
    }
}
