//! Times the whole way from messages to stereo blocks, as `render` takes it, without the file.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};
use stickslip_engine::mixer::Config;
use stickslip_protocol::Message;
use stickslip_protocol::score::Line;
use stickslip_sequencer::Client;

use super::performance::SECONDS;
use super::usage;
use crate::offline::{Offline, Sink};
use crate::storage::catalog::Catalog;

pub struct Rig {
    offline: Offline,
    client: Client,
    meter: Meter,
    voices: usize,
}

pub struct Played {
    pub processor: f64,
    pub wall: f64,
    pub digest: Option<u64>,
}

impl Rig {
    pub fn new(catalog: &Arc<Catalog>, rate: u32, threads: usize, reference: bool) -> Self {
        let config = Config { rate, channels: 2, threads, limiter: true, prepare_worker: || {} };
        let offline = Offline::new(config, reference, catalog);
        Self { offline, client: Client::source("the benchmark"), meter: Meter::default(), voices: 0 }
    }

    pub fn hashing(mut self) -> Self {
        self.meter.digest = Some(0);
        self
    }

    /// Adds voices of one copy. Returns the seconds until they were ready to sound.
    pub fn add(&mut self, instrument: &str, voices: usize) -> Result<f64> {
        let started = Instant::now();
        (0..voices).try_for_each(|_| self.add_copies(instrument, 1))?;
        Ok(started.elapsed().as_secs_f64())
    }

    /// Adds one voice.
    pub fn add_copies(&mut self, instrument: &str, count: usize) -> Result<()> {
        self.voices += 1;
        let name = format!("v{}", self.voices);
        self.send(Message::new("/server/add", [name.into(), instrument.into(), (count as i32).into()]))
    }

    pub fn send(&mut self, message: Message) -> Result<()> {
        self.offline.submit(&self.client, self.offline.mixer.position(), message, &mut self.meter)
    }

    pub fn play(&mut self, performance: &[Line]) -> Result<Played> {
        let (start, rate) = (self.offline.mixer.position(), self.offline.mixer.config().rate);
        let (processor, wall) = (usage::process_seconds(), Instant::now());
        for line in performance.iter().filter(|line| line.seconds < SECONDS) {
            self.offline.submit(
                &self.client,
                start + line.sample(rate),
                line.message.clone(),
                &mut self.meter,
            )?;
        }
        self.offline.play_until(start + (SECONDS * f64::from(rate)) as u64, &mut self.meter)?;
        let (processor, wall) = (usage::process_seconds() - processor, wall.elapsed().as_secs_f64());
        ensure!(self.meter.heard, "the performance was silent, so its cost means nothing");
        Ok(Played { processor, wall, digest: self.meter.digest })
    }
}

#[derive(Default)]
struct Meter {
    heard: bool,
    digest: Option<u64>,
}

impl Sink for Meter {
    fn write(&mut self, samples: &[f32], _: &Offline) -> Result<()> {
        self.heard = self.heard || samples.iter().any(|sample| sample.abs() > 1e-4);
        let mix =
            |digest: u64, sample: &f32| (digest ^ u64::from(sample.to_bits())).wrapping_mul(0x100_0000_01b3);
        self.digest = self.digest.map(|digest| samples.iter().fold(digest, mix));
        Ok(())
    }
}
