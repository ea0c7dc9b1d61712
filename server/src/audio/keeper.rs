//! Keeps an output open. While there is none the mixer plays on into nothing, paced by the clock.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tracing::{error, info, warn};

use super::capture::Capture;
use super::cause::Cause;
use super::clock::Clock;
use super::device::Device;
use super::input_faults::Reporter;
use super::jack::Patches;
use super::options::{Backend, Options};
use super::playback::Playback;
use super::stream::{CHECK_INTERVAL, RETRY_INTERVAL, STALL, State};
use crate::limits;

const LOOKING: &str = "no sound yet, but the server keeps looking";

/// Gives the playback for a rate, in exchange for the one before it.
pub type ChangeRate = Box<dyn Fn(Box<Playback>, u32) -> Option<Box<Playback>> + Send>;

/// Its methods give `None` when the server closes, or cannot go on.
pub struct Keeper {
    /// With the rate that the voices have.
    options: Options,
    /// Nothing is ever sent. The sender is dropped when the server closes.
    closing: Receiver<Infallible>,
    has_device: Arc<AtomicBool>,
    patches: Patches,
    capture: Option<Capture>,
    cause: Cause,
    input_faults: Reporter,
}

impl Keeper {
    pub fn new(options: Options, closing: Receiver<Infallible>, has_device: Arc<AtomicBool>) -> Self {
        Self {
            options,
            closing,
            has_device,
            patches: Patches::default(),
            capture: None,
            cause: Cause::default(),
            input_faults: Reporter::default(),
        }
    }

    pub fn rate(&self) -> u32 {
        self.options.rate
    }

    /// What the user has named must be there at the start, and so must the input of an output that is there.
    pub fn open_first(&mut self) -> Result<Option<Device>> {
        let device = match Device::open(&self.options, &self.patches) {
            Ok(device) => device,
            Err(error) if self.options.takes_any_device() => {
                self.cause.log(LOOKING, &error);
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        self.options.rate = device.stream.rate;
        if self.needs_capture(&device) {
            self.capture = Some(Capture::open(self.options.clone())?);
        } else {
            let is_named = self.options.input_device.is_some();
            ensure!(!is_named, "--input-device needs --inputs, and is not for `jack` or `null`");
        }
        if self.options.device.is_some() && matches!(device.stream.backend, Backend::Jack | Backend::Null) {
            warn!("--device is ignored: it is not for `jack` or `null`");
        }
        if device.stream.backend == Backend::Null && self.options.inputs > 0 {
            warn!("the inputs are silent on the null back end");
        }
        self.settle_on(&device, None);
        Ok(Some(device))
    }

    pub fn run(
        mut self,
        first: Option<Device>,
        playback: Box<Playback>,
        change_rate: &ChangeRate,
    ) -> Option<Infallible> {
        let (mut device, mut playback) = match first {
            Some(device) => (device, playback),
            None => self.replace(None, State::Lost, playback, change_rate)?,
        };
        loop {
            playback.input_faults = Arc::clone(&self.input_faults.faults);
            if let Some(capture) = &self.capture {
                capture.follow(self.options.rate);
                playback.capture = capture.slot.clone();
            }
            let clock = playback.clock();
            device.slot.hand_over(playback);
            let state = self.watch(&mut device, &clock)?;
            playback = take_back(&device)?;
            if let State::NewRate(rate) = state
                && limits::RATES.contains(&rate)
            {
                playback = self.follow_rate(playback, rate, change_rate)?;
                info!("sound goes to {}, now at {rate} Hz", device.stream.description);
            } else {
                (device, playback) = self.replace(Some(device), state, playback, change_rate)?;
            }
        }
    }

    /// Waits for as long as the device works.
    fn watch(&mut self, device: &mut Device, clock: &Clock) -> Option<State> {
        let mut position = clock.position();
        let mut last_progress = Instant::now();
        while last_progress.elapsed() < STALL || clock.is_rendering() {
            self.wait(CHECK_INTERVAL)?;
            self.input_faults.report();
            match device.stream.running.check() {
                State::Working => {}
                state => return Some(state),
            }
            if clock.position() != position {
                position = clock.position();
                last_progress = Instant::now();
            }
        }
        Some(State::Lost)
    }

    /// Plays on the null back end until there is a device to take the place of the `old` one.
    fn replace(
        &mut self,
        old: Option<Device>,
        state: State,
        playback: Box<Playback>,
        change_rate: &ChangeRate,
    ) -> Option<(Device, Box<Playback>)> {
        let stand_in =
            Device::open(&Options { backend: Backend::Null, ..self.options.clone() }, &self.patches);
        let stand_in = stand_in.inspect_err(|error| error!("{error:#}")).ok()?;
        stand_in.slot.hand_over(playback);
        self.has_device.store(false, Relaxed);
        let former = old.as_ref().map(|old| old.stream.description.clone());
        if let Some(lost) = former.as_ref().filter(|_| !matches!(state, State::Moved(_))) {
            warn!("lost {lost}: playing on without sound until it is back");
        }
        // Closing a device that hangs takes as long as it hangs, so the voices have left it first.
        drop(old);
        let moved = match state {
            State::Moved(device) => {
                Device::open(&Options { device, follows_move: true, ..self.options.clone() }, &self.patches)
                    .ok()
            }
            State::Working | State::NewRate(_) | State::Lost => None,
        };
        let device = moved.or_else(|| self.look())?;
        let playback = self.follow_rate(take_back(&stand_in)?, device.stream.rate, change_rate)?;
        // First, so that the input is looked for on the same back end.
        self.settle_on(&device, former.as_deref());
        if self.capture.is_none() && self.needs_capture(&device) {
            self.capture = Some(Capture::look_for(self.options.clone()));
        }
        Some((device, playback))
    }

    fn look(&mut self) -> Option<Device> {
        loop {
            self.wait(RETRY_INTERVAL)?;
            match Device::open(&self.options, &self.patches) {
                Ok(device) => return Some(device),
                Err(error) => self.cause.log(LOOKING, &error),
            }
        }
    }

    fn follow_rate(
        &mut self,
        playback: Box<Playback>,
        rate: u32,
        change_rate: &ChangeRate,
    ) -> Option<Box<Playback>> {
        let is_new = std::mem::replace(&mut self.options.rate, rate) != rate;
        if is_new { change_rate(playback, rate) } else { Some(playback) }
    }

    /// JACK's own callback brings its input.
    fn needs_capture(&self, device: &Device) -> bool {
        self.options.inputs > 0 && !matches!(device.stream.backend, Backend::Jack | Backend::Null)
    }

    fn settle_on(&mut self, device: &Device, former: Option<&str>) {
        // Were `auto` to take the sound card while a sound server restarts, that server would find it in use.
        self.options.backend = device.stream.backend;
        self.cause = Cause::default();
        self.has_device.store(device.stream.backend != Backend::Null, Relaxed);
        let again = if former == Some(&device.stream.description) { " again" } else { "" };
        info!("sound goes to {}{again}, at {} Hz", device.stream.description, device.stream.rate);
    }

    fn wait(&self, time: Duration) -> Option<()> {
        (self.closing.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then_some(())
    }
}

fn take_back(device: &Device) -> Option<Box<Playback>> {
    let playback = device.slot.take_back();
    if playback.is_none() {
        error!("the audio device does not let go");
    }
    playback
}
