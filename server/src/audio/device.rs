//! Opens an output, on whichever back end the options name.

use anyhow::{Result, anyhow, ensure};

use super::jack::{self, Patches};
use super::options::{Backend, Options};
use super::playback::PlaybackSlot;
use super::stream::Stream;
use super::{null, priorities, system};
use crate::limits;

pub struct Device {
    pub stream: Stream,
    pub slot: PlaybackSlot,
}

impl Device {
    pub fn open(options: &Options, patches: &Patches) -> Result<Self> {
        let jack = || Self::with(|slot| jack::open(options, slot, patches));
        let system = || Self::with(|slot| system::open(options, slot));
        match options.backend {
            Backend::Null => Self::with(|slot| null::open(options, slot)),
            Backend::Jack => jack(),
            Backend::Auto if options.takes_any_device() => {
                jack().or_else(|of_jack| system().map_err(|error| anyhow!("{of_jack:#}, and {error:#}")))
            }
            Backend::Auto | Backend::Alsa | Backend::Pulse => system(),
        }
    }

    fn with(open: impl FnOnce(PlaybackSlot) -> Result<Stream>) -> Result<Self> {
        let slot = PlaybackSlot::default();
        let stream = open(slot.clone());
        // Opening may have set a limit, even if it has failed.
        priorities::survive_time_limit();
        let stream = stream?;
        let (lowest, highest) = limits::RATES.into_inner();
        ensure!(
            limits::RATES.contains(&stream.rate),
            "{} runs at {} Hz, and stickslip needs {lowest} to {highest}",
            stream.description,
            stream.rate
        );
        Ok(Self { stream, slot })
    }
}
