//! A thread that keeps the others at their priorities, and tells the user if the system grants none.

mod rtkit;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use stickslip_priority as priority;
use tracing::{info, warn};

use super::stream::CHECK_INTERVAL;
use rtkit::Rtkit;

/// PipeWire raises its thread a moment after it has started.
const SETTLING: Duration = Duration::from_secs(1);

/// Makes sure that an overloaded real-time thread does not get the program killed.
pub fn survive_time_limit() {
    #[cfg(target_os = "linux")]
    priority::time_limit::survive();
}

/// The thread ends when this is dropped.
pub struct Priorities {
    _running: Sender<Infallible>,
}

impl Priorities {
    /// rtkit allows a user only a few threads, so it is not asked before there has been a device.
    pub fn keep(has_device: Arc<AtomicBool>) -> io::Result<Self> {
        survive_time_limit();
        let (running, closing) = channel();
        let mut supervisor = Supervisor::default();
        std::thread::Builder::new().name("priorities".into()).spawn(move || {
            while closing.recv_timeout(CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                supervisor.may_ask_rtkit |= has_device.load(Relaxed);
                supervisor.check();
            }
        })?;
        Ok(Self { _running: running })
    }
}

#[derive(Default)]
struct Supervisor {
    rtkit: Rtkit,
    may_ask_rtkit: bool,
    shortfall: Option<(Shortfall, Instant)>,
    logged: Option<Shortfall>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shortfall {
    NoPriority,
    WorkersBelowAudio,
}

impl Supervisor {
    fn check(&mut self) {
        // The audio thread comes first, since the workers take whatever it has.
        if self.may_ask_rtkit {
            self.rtkit.grant(&priority::refused());
        }
        let workers = priority::align_followers();
        let are_aligned = workers.is_empty() || self.may_ask_rtkit && self.rtkit.grant(&workers);
        // Only Linux tells which thread that is.
        if cfg!(target_os = "linux") && !priority::has_leader() {
            return;
        }
        self.report(match (priority::is_granted(), are_aligned) {
            (false, _) => Some(Shortfall::NoPriority),
            (true, false) => Some(Shortfall::WorkersBelowAudio),
            (true, true) => None,
        });
    }

    /// Logs a shortfall once, if it lasts.
    fn report(&mut self, found: Option<Shortfall>) {
        if found != self.shortfall.map(|(shortfall, _)| shortfall) {
            self.shortfall = found.map(|shortfall| (shortfall, Instant::now()));
        }
        let is_settled = self.shortfall.is_none_or(|(_, since)| since.elapsed() > SETTLING);
        if !is_settled || found == std::mem::replace(&mut self.logged, found) {
            return;
        }
        let cause = self.rtkit.refusal().map(|refusal| format!(" ({refusal})")).unwrap_or_default();
        match found {
            Some(Shortfall::NoPriority) => {
                info!("the system grants no real-time priority{cause}: see docs/studio.md");
            }
            Some(Shortfall::WorkersBelowAudio) => {
                warn!(
                    "the voices' threads cannot have the audio thread's priority{cause}: see docs/studio.md"
                );
            }
            None => info!("the sound has real-time priority now"),
        }
    }
}
