//! Sound devices: JACK, the system's own, and one without sound. The `keeper`'s thread keeps one open.

mod capture;
mod cause;
mod clock;
mod crossing;
mod device;
mod input_faults;
mod jack;
mod keeper;
mod null;
mod options;
mod playback;
mod priorities;
mod slot;
mod stream;
mod system;

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use anyhow::Result;
pub use stickslip_priority as priority;

pub use clock::Clock;
pub use options::{Backend, Options};
pub use playback::{Observer, Playback};
pub use system::keep_quiet;

use keeper::{ChangeRate, Keeper};
use priorities::Priorities;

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

pub struct Audio {
    rate: u32,
    has_device: Arc<AtomicBool>,
    start: Sender<(Box<Playback>, ChangeRate)>,
    open: Sender<Infallible>,
    thread: std::thread::JoinHandle<()>,
    _priorities: Priorities,
}

impl Audio {
    /// The device plays silence until [`Audio::start`].
    pub fn open(options: Options) -> Result<Self> {
        let (report, opened) = channel();
        let (start, started) = channel::<(Box<Playback>, ChangeRate)>();
        let (open, closing) = channel();
        let has_device = Arc::default();
        let priorities = Priorities::keep(Arc::clone(&has_device))?;
        let keepers_flag = Arc::clone(&has_device);
        let thread = std::thread::Builder::new().name("devices".into()).spawn(move || {
            let _quiet = keep_quiet();
            let mut keeper = Keeper::new(options, closing, keepers_flag);
            match keeper.open_first() {
                Err(error) => drop(report.send(Err(error))),
                Ok(device) => {
                    report.send(Ok(keeper.rate())).ok();
                    if let Ok((playback, change_rate)) = started.recv() {
                        keeper.run(device, playback, &change_rate);
                    }
                }
            }
        })?;
        Ok(Self { rate: opened.recv()??, has_device, start, open, thread, _priorities: priorities })
    }

    /// The rate at the start.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Whether the sound goes anywhere that it can be heard.
    pub fn has_device(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.has_device)
    }

    pub fn start(&self, playback: Box<Playback>, change_rate: ChangeRate) {
        self.start.send((playback, change_rate)).ok();
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Does not wait for ever on a device that hangs.
    pub fn close(self) {
        drop((self.start, self.open));
        let deadline = Instant::now() + Duration::from_secs(2);
        while !self.thread.is_finished() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}
