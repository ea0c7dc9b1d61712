//! Starts the threads of a live server, and stops them.

use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use stickslip_engine::instrument::{Library, Setup};
use stickslip_engine::mixer::{self, Config};
use stickslip_protocol::Message;
use stickslip_sequencer::{Client, Sequencer, TakeFiles};

use super::control::Control;
use super::inbox::{self, Input};
use super::network::Sockets;
use super::{Handle, Options, publisher, watch};
use crate::audio::{Audio, Clock, Playback, priority};
use crate::driver::SystemDriver;
use crate::heap;
use crate::process::cores;
use crate::storage::catalog::Catalog;
use crate::storage::take::NewTake;
use crate::storage::take_files::{OpenFiles, TakeSetup};
use crate::storage::wav;

/// How long stopping waits for the fade and for the files. A disk that hangs must not keep the program from ending.
const CLOSING_PATIENCE: Duration = Duration::from_secs(30);

pub struct Server {
    pub handle: Handle,
    pub address: SocketAddr,
    /// The same addresses and port as the UDP sockets.
    pub listeners: Vec<TcpListener>,
    audio: Audio,
    control: JoinHandle<()>,
    publisher: JoinHandle<()>,
}

impl Server {
    /// Whatever the options got wrong is found before any sound is made or file is created.
    pub fn start(options: Options) -> Result<Self> {
        heap::limit_beside(options.memory);
        let limit = |library: Library| library.with_memory(options.memory).with_quick_builds();
        let (catalog, adds) = Catalog::with_voices(options.instruments.as_deref(), &options.voices, limit)?;
        let (sockets, listeners) = Sockets::bind(options.bind, options.port)?;
        let streams =
            options.streams.iter().map(|stream| Ok((sockets.resolve(&stream.destination)?, stream)));
        let streams = streams.collect::<Result<Vec<_>>>()?;
        let channels = options.audio.channels;
        let inputs = options.audio.inputs;
        let audio = Audio::open(options.audio)?;
        let setup = Setup { rate: audio.rate(), reference: options.reference };
        let take = compile_instruments(&catalog, &adds, setup).and_then(|()| {
            let setup = TakeSetup { reference: options.reference, inputs };
            options.record.as_deref().map(|path| create_take(path, setup)).transpose()
        });
        let take = match take {
            Ok(take) => take,
            Err(error) => {
                audio.close();
                return Err(error);
            }
        };

        let (inbox, received) = inbox::new();
        let handle = Handle::new(inbox.clone(), Arc::clone(&catalog), channels);
        let config = Config {
            rate: audio.rate(),
            channels,
            // One core is left for messages, so that an overloaded server still answers.
            threads: options.threads.unwrap_or(cores().saturating_sub(1).max(1)),
            limiter: options.limiter,
            prepare_worker: priority::follow,
        };
        let (mixer, link) = mixer::with_inputs(config, inputs);
        let driver = SystemDriver::new(&catalog, options.reference, inputs, options.folders);
        let mut sequencer = Sequencer::new(config, link, driver, Arc::clone(handle.status()));
        take.into_iter().for_each(|files| sequencer.record_into(files));
        sequencer.submit(&Client::source("--voice"), None, adds);
        for (source, score) in options.scores {
            sequencer.play(&source, score);
        }
        for (destination, stream) in streams {
            sequencer.stream(Client::Udp(destination), stream.pattern.clone(), stream.hertz);
        }

        let clock = Arc::new(Clock::default());
        let mut playback = Playback::new(mixer, Arc::clone(&clock), Arc::clone(handle.status()));
        playback.observer = options.observer;
        audio.start(playback, Box::new(move |playback, rate| inbox.change_rate(playback, rate)));

        let address = sockets.address();
        sockets.read_into(&handle)?;
        let (outputs, publisher) = publisher::start(sockets, handle.clone())?;
        let control = Control::new(sequencer, clock, handle.clone(), outputs).start(received)?;
        if options.watch {
            watch::start(handle.clone(), options.reference)?;
        }
        Ok(Self { handle, address, listeners, audio, control, publisher })
    }

    /// Whether the sound goes anywhere that it can be heard. That changes as devices come and go.
    pub fn has_device(&self) -> Arc<AtomicBool> {
        self.audio.has_device()
    }

    /// Resolves if one of the threads has died.
    pub async fn failure(&self) -> Result<()> {
        while !(self.audio.has_failed() || self.control.is_finished() || self.publisher.is_finished()) {
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
        bail!("the server cannot go on")
    }

    /// Fades out, and closes the files and the device.
    pub fn stop(self) {
        self.handle.inbox.send(Input::Stop);
        let asked = Instant::now();
        while !(self.control.is_finished() && self.publisher.is_finished()) {
            if asked.elapsed() > CLOSING_PATIENCE {
                tracing::error!("the disk does not answer, so a take, scene or preset may not be whole");
                break;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        self.audio.close();
    }
}

/// A broken instrument is to end the start, and not only to be logged.
fn compile_instruments(catalog: &Catalog, adds: &[Message], setup: Setup) -> Result<()> {
    for instrument in adds.iter().filter_map(|add| add.args[1].text()) {
        catalog.load(instrument, setup)?;
    }
    Ok(())
}

fn create_take(path: &Path, setup: TakeSetup) -> Result<Box<dyn TakeFiles>> {
    anyhow::ensure!(
        !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("score")),
        "--record names the sound, such as take.wav: its score goes beside it"
    );
    if !wav::suits_name(path) {
        tracing::warn!(
            "{} will hold WAV, whatever its name says: render the take's score for FLAC",
            path.display()
        );
    }
    OpenFiles::create(path, setup).map(NewTake::in_files).map_err(|reason| anyhow!("--record: {reason}"))
}
