//! Sound cards without a sound server in between, through cpal: ALSA on Linux, Core Audio on a Mac.

mod callbacks;
mod config;
#[cfg(target_os = "linux")]
mod converted;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use cpal::Device;
use cpal::traits::{DeviceTrait, HostTrait};

use super::frames::{Reader, Writer};
use super::host::{Direction, Host, Listed};
use crate::audio::crossing::Receiver;
use crate::audio::options::{Backend, Options};
use crate::audio::playback::PlaybackSlot;
use crate::audio::stream::Stream;

const BACKEND: Backend = if cfg!(target_os = "linux") { Backend::Alsa } else { Backend::Auto };

/// While this lives, ALSA does not print its complaints about devices that this thread tries.
pub fn keep_quiet() -> impl Sized {
    #[cfg(target_os = "linux")]
    alsa::Output::local_error_handler()
}

pub struct Cards;

impl Host for Cards {
    fn backend(&self) -> Backend {
        BACKEND
    }

    fn is_running(&self) -> bool {
        host().is_some()
    }

    fn list(&self, direction: Direction) -> Vec<Listed> {
        devices(direction)
            .iter()
            .map(|device| Listed { id: id_of(device), label: device.to_string() })
            .collect()
    }

    fn open(&self, id: Option<&str>, options: &Options, slot: PlaybackSlot) -> Result<Stream> {
        let device = find(id, Direction::Output).context("there is no sound card")?;
        let description = Direction::Output.describe(&id_of(&device));
        let start = || -> Result<_> {
            #[cfg(target_os = "linux")]
            if let Some(card) = converted::Card::open(&id_of(&device), Direction::Output, options)? {
                let writer = Writer::new(slot, options.channels, card.width);
                return Ok((card.rate, card.play(writer)?));
            }
            let (config, format) = config::choose(&device, Direction::Output, options)?;
            let writer = Writer::new(slot, options.channels, config.channels.into());
            Ok((config.sample_rate, callbacks::play(&device, config, format, writer)?))
        };
        let (rate, running) = start().with_context(|| format!("cannot open {description}"))?;
        Ok(Stream { description, rate, backend: BACKEND, running })
    }

    fn open_input(
        &self,
        id: Option<&str>,
        options: &Options,
        has_delivered: Arc<AtomicBool>,
    ) -> Result<(Stream, Receiver)> {
        let device = find(id, Direction::Input).context("there is no default input device")?;
        let description = Direction::Input.describe(&id_of(&device));
        let start = || -> Result<_> {
            #[cfg(target_os = "linux")]
            if let Some(card) = converted::Card::open(&id_of(&device), Direction::Input, options)? {
                let (reader, receiver) = Reader::new(card.rate, card.width, options, has_delivered)?;
                return Ok((card.rate, card.record(reader)?, receiver));
            }
            let (config, format) = config::choose(&device, Direction::Input, options)?;
            let rate = config.sample_rate;
            let (reader, receiver) = Reader::new(rate, config.channels.into(), options, has_delivered)?;
            Ok((rate, callbacks::record(&device, config, format, reader)?, receiver))
        };
        let (rate, running, receiver) = start().with_context(|| format!("cannot open {description}"))?;
        Ok((Stream { description, rate, backend: BACKEND, running }, receiver))
    }
}

fn host() -> Option<cpal::Host> {
    cpal::available_hosts().into_iter().find_map(|id| cpal::host_from_id(id).ok())
}

fn id_of(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

fn devices(direction: Direction) -> Vec<Device> {
    let Some(host) = host() else { return Vec::new() };
    match direction {
        Direction::Output => host.output_devices().into_iter().flatten().collect(),
        Direction::Input => host.input_devices().into_iter().flatten().collect(),
    }
}

fn find(id: Option<&str>, direction: Direction) -> Option<Device> {
    match (id, direction) {
        (Some(id), _) => devices(direction).into_iter().find(|device| id_of(device) == id),
        (None, Direction::Output) => host()?.default_output_device(),
        (None, Direction::Input) => host()?.default_input_device(),
    }
}
