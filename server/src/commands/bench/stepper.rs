//! Runs the sequencer and the mixer in turn, and times the mixer alone: what would be the audio thread's work.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use stickslip_engine::mixer::{self, Config, Mixer};
use stickslip_sequencer::{Client, FAULT, Output, Sequencer, Time};

use super::performance::lines;
use super::usage;
use crate::driver::{Folders, SystemDriver};
use crate::storage::catalog::Catalog;

pub struct Stepper {
    sequencer: Sequencer,
    mixer: Mixer,
    samples: Vec<f32>,
    /// The mixer's CPU seconds since the last block ended.
    spent: f64,
    /// For scenes, presets and takes.
    _records: tempfile::TempDir,
}

impl Stepper {
    pub fn new(catalog: &Arc<Catalog>, rate: u32, block: usize) -> Result<Self> {
        let config = Config { rate, channels: 2, threads: 1, limiter: true, prepare_worker: || {} };
        let (mixer, link) = mixer::new(config);
        let records = tempfile::tempdir()?;
        let mut folders = Folders::default();
        records.path().clone_into(&mut folders.records);
        let driver = SystemDriver::new(catalog, false, 0, folders);
        let sequencer = Sequencer::new(config, link, driver, Arc::default());
        Ok(Self {
            sequencer,
            mixer,
            samples: vec![0.0; config.channels * block],
            spent: 0.0,
            _records: records,
        })
    }

    /// Sends the lines as one bundle, for the next block. Time stands still while it waits for builds and files.
    pub fn send(&mut self, bundle: &str) -> Result<()> {
        let now = self.advance()?;
        let score: String = bundle.lines().map(|line| format!("0 {line}\n")).collect();
        let messages = lines(&score)?.into_iter().map(|line| line.message);
        self.sequencer.submit(&Client::Local(0), Some(now), messages);
        while self.sequencer.is_waiting() {
            if self.sequencer.unfinished() > 0 {
                self.mix(0);
            } else {
                std::thread::park_timeout(Duration::from_millis(10));
            }
            self.advance()?;
        }
        Ok(())
    }

    /// Returns each block's CPU seconds.
    pub fn play(&mut self, blocks: usize) -> Result<Vec<f64>> {
        let play_one = |_| {
            self.advance()?;
            self.mix(self.samples.len());
            Ok(std::mem::take(&mut self.spent))
        };
        (0..blocks).map(play_one).collect()
    }

    fn mix(&mut self, samples: usize) {
        let started = usage::thread_seconds();
        self.mixer.process(&mut self.samples[..samples]);
        self.spent += usage::thread_seconds() - started;
    }

    /// Returns the time that it has come to.
    fn advance(&mut self) -> Result<f64> {
        let mut time = Time::default();
        time.position = self.mixer.position();
        time.now = time.position as f64 / f64::from(self.mixer.config().rate);
        time.horizon = f64::INFINITY;
        self.sequencer.advance(time);
        for output in self.sequencer.take_outputs() {
            match output {
                Output::Refusal { address, reason, .. } => bail!("{address}: {reason}"),
                Output::Fault { voice, .. } => bail!("/voice/{voice}: {FAULT}"),
                Output::Wait(work) => work(),
                _ => {}
            }
        }
        Ok(time.now)
    }
}
