//! Sound devices. A thread keeps one open: when it goes away the mixer plays on into nothing, paced by the
//! clock, until the device is back.

mod capture;
mod clock;
mod crossing;
mod input_faults;
mod jack;
mod null;
mod options;
mod playback;
mod slot;
mod stream;
mod system;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
pub use stickslip_priority as priority;
use tracing::{debug, info, warn};

pub use clock::Clock;
pub use options::{Backend, Options};
pub use playback::{Observer, Playback};
pub use system::keep_quiet;

use crate::limits;
use capture::Capture;
use input_faults::Reporter;
use playback::PlaybackSlot;
use stream::{CHECK_INTERVAL, InputSource, RETRY_INTERVAL, STALL, Stream};

type Opener = fn(&Options, PlaybackSlot, Arc<AtomicBool>) -> Result<Stream>;

struct Device {
    stream: Stream,
    slot: PlaybackSlot,
    lost: Arc<AtomicBool>,
}

impl Device {
    fn open(opener: Opener, options: &Options) -> Result<Self> {
        let (slot, lost) = (PlaybackSlot::default(), Arc::default());
        let stream = opener(options, slot.clone(), Arc::clone(&lost))?;
        let (lowest, highest) = limits::RATES.into_inner();
        ensure!(
            limits::RATES.contains(&stream.rate),
            "{} runs at {} Hz, and stickslip needs {lowest} to {highest}",
            stream.description,
            stream.rate
        );
        Ok(Self { stream, slot, lost })
    }

    fn take_back(&self) -> Result<Box<Playback>> {
        self.slot.take_back().context("the audio device does not let go")
    }
}

fn open_first(options: &Options) -> Result<(Opener, Device)> {
    let open = |opener: Opener| Device::open(opener, options).map(|device| (opener, device));
    match options.backend {
        Backend::Null => open(null::open),
        Backend::Jack => open(jack::open),
        Backend::Alsa | Backend::Pulse => open(system::open),
        Backend::Auto if options.device.is_some() || options.input_device.is_some() => open(system::open),
        Backend::Auto => open(jack::open).or_else(|_| open(system::open)).or_else(|error| {
            debug!("{error:#}");
            warn!("no JACK server and no sound card: running on the null back end, without sound");
            open(null::open)
        }),
    }
}

/// Opens the system's input, if that is where the inputs of this output come from.
fn open_capture(output: &Stream, options: &Options) -> Result<Option<Capture>> {
    match output.input {
        InputSource::Device if options.inputs > 0 => {
            return Capture::open(Options { rate: output.rate, ..options.clone() }).map(Some);
        }
        InputSource::Nowhere if options.inputs > 0 => warn!("the inputs are silent on the null back end"),
        InputSource::Device | InputSource::Nowhere | InputSource::Ports => {}
    }
    ensure!(options.input_device.is_none(), "--input-device needs --inputs, and is not for `jack` or `null`");
    Ok(None)
}

/// One line for each output and input that `serve` could use.
pub fn devices() -> Vec<String> {
    let null = "--audio null  (no sound, paced by the clock)".to_owned();
    jack::describe()
        .into_iter()
        .chain(system::describe())
        .chain([null])
        .chain(system::describe_inputs())
        .collect()
}

/// Gives the playback for a rate, in exchange for the one before it.
pub type ChangeRate = Box<dyn Fn(Box<Playback>, u32) -> Option<Box<Playback>> + Send>;

pub struct Audio {
    rate: u32,
    has_device: bool,
    start: Sender<(Box<Playback>, ChangeRate)>,
    thread: std::thread::JoinHandle<()>,
}

impl Audio {
    /// The device plays silence until [`Audio::start`].
    pub fn open(options: Options) -> Result<Self> {
        let (report, opened) = channel();
        let (start, orders) = channel();
        let thread = std::thread::spawn(move || {
            let _quiet = keep_quiet();
            let with_capture = |(opener, device): (Opener, Device)| {
                Ok((opener, open_capture(&device.stream, &options)?, device))
            };
            match open_first(&options).and_then(with_capture) {
                Err(error) => drop(report.send(Err(error))),
                Ok((opener, capture, device)) => {
                    info!("sound goes to {}, at {} Hz", device.stream.description, device.stream.rate);
                    // Only the null back end has nowhere to take inputs from.
                    let has_device = !matches!(device.stream.input, InputSource::Nowhere);
                    report.send(Ok((device.stream.rate, has_device))).ok();
                    if let Err(error) = supervise(opener, device, capture, options, &orders) {
                        tracing::error!("{error:#}");
                    }
                }
            }
        });
        let (rate, has_device) = opened.recv()??;
        Ok(Self { rate, has_device, start, thread })
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Whether the sound goes anywhere that it can be heard.
    pub fn has_device(&self) -> bool {
        self.has_device
    }

    pub fn start(&self, playback: Box<Playback>, change_rate: ChangeRate) {
        self.start.send((playback, change_rate)).ok();
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Does not wait for ever on a device that hangs.
    pub fn close(self) {
        drop(self.start);
        let deadline = Instant::now() + Duration::from_secs(2);
        while !self.thread.is_finished() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

/// Returns whether they have the audio thread's priority. A refusal is logged once.
fn align_workers(were_aligned: bool) -> bool {
    let outcome = priority::align_followers();
    if let (Err(error), true) = (&outcome, were_aligned) {
        warn!("the voices' threads cannot have the audio thread's priority: {error}; see docs/studio.md");
    }
    outcome.is_ok()
}

fn supervise(
    opener: Opener,
    mut device: Device,
    capture: Option<Capture>,
    mut options: Options,
    orders: &Receiver<(Box<Playback>, ChangeRate)>,
) -> Result<()> {
    let Ok((mut playback, change_rate)) = orders.recv() else { return Ok(()) };
    let is_closing = |wait| !matches!(orders.recv_timeout(wait), Err(RecvTimeoutError::Timeout));
    let mut reporter = Reporter::default();
    let mut were_aligned = true;
    loop {
        options.rate = device.stream.rate;
        playback.input_faults = Arc::clone(&reporter.faults);
        if let Some(capture) = &capture {
            capture.follow(options.rate);
            playback.capture = capture.slot.clone();
        }
        let clock = playback.clock();
        device.slot.hand_over(playback);
        let mut progress = (clock.position(), Instant::now());
        while !device.lost.load(Relaxed) && (progress.1.elapsed() < STALL || clock.is_rendering()) {
            if is_closing(CHECK_INTERVAL) {
                return Ok(());
            }
            reporter.report();
            were_aligned = align_workers(were_aligned);
            if clock.position() != progress.0 {
                progress = (clock.position(), Instant::now());
            }
        }
        warn!("lost {}: playing on without sound until it is back", device.stream.description);
        let stand_in = Device::open(null::open, &options)?;
        stand_in.slot.hand_over(device.take_back()?);
        // Closing a device that hangs takes as long as it hangs, so the voices have left it first.
        drop(device);
        device = loop {
            if is_closing(RETRY_INTERVAL) {
                return Ok(());
            }
            match Device::open(opener, &options) {
                Ok(device) => break device,
                Err(error) => debug!("{error:#}"),
            }
        };
        playback = stand_in.take_back()?;
        if device.stream.rate != options.rate {
            let Some(replaced) = change_rate(playback, device.stream.rate) else { return Ok(()) };
            playback = replaced;
        }
        info!("sound goes to {} again, at {} Hz", device.stream.description, device.stream.rate);
    }
}
