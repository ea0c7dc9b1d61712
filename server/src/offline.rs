//! Drives the sequencer and the mixer in turn, on one thread and without a clock.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use stickslip_engine::mixer::{Config, MAX_BLOCK, MAX_EVENTS, Mixer};
use stickslip_protocol::Message;

use crate::sequencer::{Client, FAULT, Options, Output, Sequencer, Time};
use crate::storage::catalog::Catalog;

/// Takes each block as it is made.
pub trait Sink {
    /// The most frames in one block.
    fn block(&self) -> usize {
        MAX_BLOCK
    }

    fn write(&mut self, samples: &[f32], offline: &Offline) -> Result<()>;
}

pub struct Offline {
    pub sequencer: Sequencer,
    pub mixer: Mixer,
}

impl Offline {
    pub fn new(mixer: Config, reference: bool, catalog: Arc<Catalog>) -> Self {
        let options = Options { mixer, reference, record_directory: PathBuf::new() };
        let (sequencer, mixer) = Sequencer::new(options, catalog, Arc::default());
        let mut offline = Self { sequencer, mixer };
        offline.sequencer.advance(offline.time());
        offline
    }

    fn time(&self) -> Time {
        let position = self.mixer.position();
        let now = position as f64 / f64::from(self.mixer.config().rate);
        Time { now, origin: 0.0, position, horizon: f64::INFINITY }
    }

    /// Messages must come in time order. Time stands still while a voice is built.
    pub fn submit(
        &mut self,
        client: &Client,
        sample: u64,
        message: Message,
        sink: &mut impl Sink,
    ) -> Result<()> {
        self.play_until(sample - sample % sink.block() as u64, sink)?;
        let seconds = sample.max(self.mixer.position()) as f64 / f64::from(self.mixer.config().rate);
        self.sequencer.submit(client, Some(seconds), [message]);
        if self.sequencer.finish_builds() || self.sequencer.unfinished() > MAX_EVENTS / 4 {
            self.play_until(sample, sink)?;
            self.settle()?;
        }
        self.take_outputs()
    }

    /// Applies every event without advancing time. None may lie in the future.
    pub fn settle(&mut self) -> Result<()> {
        while self.sequencer.unfinished() > 0 {
            self.mixer.process(&mut []);
            self.sequencer.advance(self.time());
        }
        self.take_outputs()
    }

    pub fn play_until(&mut self, end: u64, sink: &mut impl Sink) -> Result<()> {
        let (block, channels) = (sink.block() as u64, self.mixer.config().channels);
        let mut samples = Vec::new();
        while self.mixer.position() < end {
            let frames = (block - self.mixer.position() % block).min(end - self.mixer.position());
            samples.resize(frames as usize * channels, 0.0);
            self.mixer.process(&mut samples);
            self.sequencer.advance(self.time());
            self.take_outputs()?;
            sink.write(&samples, self)?;
        }
        Ok(())
    }

    /// A score's `get` is answered on standard output, and its first mistake ends the render.
    fn take_outputs(&mut self) -> Result<()> {
        for output in self.sequencer.take_outputs() {
            match output {
                Output::Refusal { to, address, reason } => bail!("{to}: {address}: {reason}"),
                Output::Fault { voice, .. } => {
                    tracing::warn!("{:.3} s: /voice/{voice}: {FAULT}", self.time().now)
                }
                Output::Answer(answer) => {
                    answer.deliver(|_, message| drop(crate::process::print_line(message)))
                }
                Output::Reply { .. } | Output::Warning(_) | Output::Closing(_) => {}
            }
        }
        Ok(())
    }
}
