//! Drives the sequencer and the mixer in turn, on one thread and without a clock.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, bail};
use stickslip_engine::mixer::{self, Config, MAX_BLOCK, MAX_EVENTS, Mixer};
use stickslip_protocol::Message;
use stickslip_sequencer::{Client, FAULT, Output, Sequencer, Time};

use crate::driver::{Folders, SystemDriver};
use crate::storage::catalog::Catalog;
use crate::storage::input_file::InputFile;

/// Takes each block as it is made.
pub trait Sink {
    /// The position, further on than the mixer's, at which it wants to look at the voices. A block ends there.
    fn next_look(&self) -> Option<u64> {
        None
    }

    fn write(&mut self, samples: &[f32], offline: &Offline) -> Result<()>;
}

pub struct Offline {
    pub sequencer: Sequencer,
    pub mixer: Mixer,
    pub input: Option<InputFile>,
    /// The last sample for which the mixer may be given events.
    horizon: u64,
    /// A score may replace a voice again and again, and each new one would repeat its warnings.
    warned: HashSet<String>,
}

impl Offline {
    pub fn new(config: Config, reference: bool, catalog: &Arc<Catalog>) -> Self {
        Self::with_input(config, reference, catalog, Folders::default(), None)
    }

    pub fn with_input(
        config: Config,
        reference: bool,
        catalog: &Arc<Catalog>,
        folders: Folders,
        input: Option<InputFile>,
    ) -> Self {
        let (mixer, link) = mixer::with_inputs(config, input.as_ref().map_or(0, InputFile::channels));
        let driver = SystemDriver::new(catalog, reference, mixer.inputs(), folders);
        let sequencer = Sequencer::new(config, link, driver, Arc::default());
        let mut offline = Self { sequencer, mixer, input, horizon: 0, warned: HashSet::new() };
        offline.sequencer.advance(offline.time());
        offline
    }

    fn time(&self) -> Time {
        let mut time = Time::default();
        time.position = self.mixer.position();
        time.now = time.position as f64 / f64::from(self.mixer.config().rate);
        time.horizon = self.horizon as f64 / f64::from(self.mixer.config().rate);
        time
    }

    /// Lets the sequencer send what it holds back up to this sample: the ends of whole notes.
    fn look_ahead_to(&mut self, sample: u64) {
        if sample > self.horizon {
            self.horizon = sample;
            self.sequencer.advance(self.time());
        }
    }

    /// Blocks until every message so far has taken effect. None may lie in the future.
    fn finish_jobs(&mut self) -> Result<()> {
        // A preset may be waiting for the mixer, to store it first.
        self.settle()?;
        while self.sequencer.is_waiting() {
            // The driver unparks this thread after each build and each file.
            std::thread::park();
            self.sequencer.advance(self.time());
            self.settle()?;
        }
        Ok(())
    }

    /// Messages must come in time order. Time stands still while a voice is built.
    pub fn submit(
        &mut self,
        client: &Client,
        sample: u64,
        message: Message,
        sink: &mut impl Sink,
    ) -> Result<()> {
        // A sink that looks at the voices must not find the roster ahead of the mixer.
        let early = if sink.next_look().is_some() { 0 } else { sample % MAX_BLOCK as u64 };
        self.play_until(sample - early, sink)?;
        if message.address == "/server/add" || message.address.ends_with("/reload") {
            // The voices that have left by now must have given their memory back, whichever thread is quicker.
            self.play_until(sample, sink)?;
            self.settle()?;
        }
        self.look_ahead_to(sample.max(self.mixer.position()));
        let seconds = sample.max(self.mixer.position()) as f64 / f64::from(self.mixer.config().rate);
        self.sequencer.submit(client, Some(seconds), [message]);
        if self.sequencer.is_waiting() || self.sequencer.unfinished() > MAX_EVENTS / 4 {
            self.play_until(sample, sink)?;
            self.finish_jobs()?;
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
        let (block, channels) = (MAX_BLOCK as u64, self.mixer.config().channels);
        let mut samples = Vec::new();
        let mut incoming = Vec::new();
        while self.mixer.position() < end {
            let stop = end.min(sink.next_look().unwrap_or(end));
            let frames = (block - self.mixer.position() % block).min(stop - self.mixer.position());
            samples.resize(frames as usize * channels, 0.0);
            if let Some(input) = &mut self.input {
                incoming.resize(frames as usize * input.channels(), 0.0);
                input.read(&mut incoming)?;
            }
            self.look_ahead_to(self.mixer.position() + frames - 1);
            self.mixer.process_with_input(&incoming, &mut samples);
            self.sequencer.advance(self.time());
            self.take_outputs()?;
            sink.write(&samples, self)?;
        }
        Ok(())
    }

    /// A score's questions are answered on standard output, and its first mistake ends the render.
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
                Output::Warning(line) if !self.warned.contains(&line) => {
                    tracing::warn!("{:.3} s: {line}", self.time().now);
                    self.warned.insert(line);
                }
                Output::Reply { message, .. } if message.address != "/server/synced" => {
                    crate::process::print_line(message)?;
                }
                // A score has no take to wait for.
                _ => {}
            }
        }
        Ok(())
    }
}
