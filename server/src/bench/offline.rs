//! Times the whole way from messages to stereo blocks, as `render` takes it, without the file.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};
use stickslip_engine::mixer::Config;
use stickslip_protocol::Message;
use stickslip_protocol::score::Line;

use super::{SECONDS, usage};
use crate::catalog::Catalog;
use crate::render::{Offline, Sink};
use crate::sequencer::Client;

pub struct Rig {
    offline: Offline,
    client: Client,
    ear: Ear,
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
        let offline = Offline::new(config, reference, Arc::clone(catalog));
        Self { offline, client: Client::source("the benchmark"), ear: Ear::default(), voices: 0 }
    }

    pub fn hashing(mut self) -> Self {
        self.ear.digest = Some(0);
        self
    }

    /// Returns the seconds until they were ready to sound.
    pub fn add(&mut self, instrument: &str, voices: usize) -> Result<f64> {
        let started = Instant::now();
        for _ in 0..voices {
            self.voices += 1;
            let add = Message::new("/server/add", [format!("v{}", self.voices).into(), instrument.into()]);
            self.offline.submit(&self.client, self.offline.mixer.position(), add, &mut self.ear)?;
        }
        Ok(started.elapsed().as_secs_f64())
    }

    pub fn play(&mut self, performance: &[Line]) -> Result<Played> {
        let (start, rate) = (self.offline.mixer.position(), self.offline.mixer.config().rate);
        let (processor, wall) = (usage::process_seconds(), Instant::now());
        for line in performance.iter().filter(|line| line.seconds < SECONDS) {
            self.offline.submit(
                &self.client,
                start + line.sample(rate),
                line.message.clone(),
                &mut self.ear,
            )?;
        }
        self.offline.play_until(start + (SECONDS * f64::from(rate)) as u64, &mut self.ear)?;
        let (processor, wall) = (usage::process_seconds() - processor, wall.elapsed().as_secs_f64());
        ensure!(self.ear.heard, "the performance was silent, so its cost means nothing");
        Ok(Played { processor, wall, digest: self.ear.digest })
    }
}

#[derive(Default)]
struct Ear {
    heard: bool,
    digest: Option<u64>,
}

impl Sink for Ear {
    fn write(&mut self, samples: &[f32], _: &Offline) -> Result<()> {
        self.heard = self.heard || samples.iter().any(|sample| sample.abs() > 1e-4);
        let mix =
            |digest: u64, sample: &f32| (digest ^ u64::from(sample.to_bits())).wrapping_mul(0x100_0000_01b3);
        self.digest = self.digest.map(|digest| samples.iter().fold(digest, mix));
        Ok(())
    }
}
