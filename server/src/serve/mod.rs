//! The live server. Its threads, and what each may wait for:
//!
//! - network: reads datagrams into the inbox, and waits for nothing else;
//! - control: runs the sequencer;
//! - audio: runs the mixer, and waits for nothing;
//! - publisher: turns answers into packets, and sends them;
//! - the main thread: signals, and the web.

mod control;
mod handle;
mod inbox;
mod network;
mod publisher;
mod reader;
mod wall_clock;
mod watch;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use stickslip_engine::instrument::{Library, Setup};
use stickslip_protocol::score::Score;

pub use handle::{Connection, Handle};

use crate::audio::{self, Audio, Clock, Observer, Playback, priority};
use crate::catalog::VoiceOption;
use crate::cli::ServeArgs;
use crate::render::read_score;
use crate::sequencer::{self, Client, Player, Sequencer, TakeFiles};
use control::Control;
use inbox::Input;
use network::Sockets;

const DEFAULT_VOICE: &str = "tromba";
const DEFAULT_INSTRUMENT: &str = "tromba-marina";

pub fn run(args: &ServeArgs) -> Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let stop = stop_signal()?;
        let server = Server::start(args, None)?;
        let serve = async {
            server.handle.sync().await;
            let _web = crate::web::start(&server, args.mdns)?;
            crate::print_line(format_args!("listening on udp://{}", server.address))?;
            if !priority::is_granted() {
                tracing::info!("the system grants no real-time priority: see docs/studio.md");
            }
            server.failure().await
        };
        let outcome = tokio::select! {
            () = stop => Ok(()),
            failure = serve => failure,
        };
        server.stop();
        outcome
    })
}

#[cfg(unix)]
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // A file size limit is to stop the recording with an error, and not the program.
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}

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
    /// Whatever the command line got wrong is found before any sound is made or file is created.
    pub fn start(args: &ServeArgs, observer: Option<Observer>) -> Result<Self> {
        let scores = opening_scores(args)?;
        let mut voices = args.engine.voice.clone();
        if voices.is_empty() && scores.is_empty() {
            voices.push(VoiceOption {
                name: DEFAULT_VOICE.into(),
                instrument: DEFAULT_INSTRUMENT.into(),
                count: 1,
            });
        }
        let (catalog, adds) = args.engine.catalog(&voices)?;
        let (sockets, listeners) = Sockets::bind(args.bind, args.port)?;
        let streams = args.stream.iter().map(|stream| Ok((sockets.resolve(&stream.destination)?, stream)));
        let streams = streams.collect::<Result<Vec<_>>>()?;
        let audio = Audio::open(audio::Options {
            backend: args.audio,
            device: args.device.clone(),
            rate: args.engine.rate,
            channels: args.engine.channels,
            block: args.block,
            jack_name: args.jack_name.clone(),
            connect: !args.no_connect,
        })?;
        let setup = Setup { rate: audio.rate(), reference: args.engine.reference };
        let take = (|| {
            for instrument in adds.iter().filter_map(|add| add.args[1].text()) {
                catalog.load(instrument, setup)?;
            }
            args.record
                .as_deref()
                .map(TakeFiles::create)
                .transpose()
                .map_err(|reason| anyhow!("--record: {reason}"))
        })();
        let take = match take {
            Ok(take) => take,
            Err(error) => {
                audio.close();
                return Err(error);
            }
        };

        let (inbox, inputs) = inbox::new();
        let handle = Handle::new(inbox.clone(), Arc::clone(&catalog), args.engine.channels);
        // One core is left for messages, so that an overloaded server still answers.
        let threads = args.engine.threads.unwrap_or(crate::cores().saturating_sub(1).max(1));
        let options = sequencer::Options {
            mixer: args.engine.mixer(audio.rate(), threads, priority::for_sound),
            reference: args.engine.reference,
            record_directory: args.record_dir.clone(),
        };
        let (mut sequencer, mixer) = Sequencer::new(options, catalog, Arc::clone(handle.status()));
        take.into_iter().for_each(|files| sequencer.record_into(files));
        sequencer.submit(&Client::source("--voice"), None, adds);
        scores.into_iter().for_each(|score| sequencer.play(score));
        for (destination, stream) in streams {
            sequencer.stream(Client::Udp(destination), stream.pattern.clone(), stream.hertz);
        }

        let clock = Arc::new(Clock::default());
        let mut playback = Playback::new(mixer, Arc::clone(&clock), Arc::clone(handle.status()));
        playback.observer = observer;
        let retuner = inbox.clone();
        audio.start(playback, Box::new(move |playback, rate| retuner.retune(playback, rate)));

        let address = sockets.address();
        sockets.read_into(&handle)?;
        let (letters, publisher) = publisher::start(sockets, handle.clone())?;
        let control = Control::new(sequencer, clock, handle.clone(), letters).start(inputs)?;
        if args.watch {
            watch::start(handle.clone(), args.engine.reference)?;
        }
        Ok(Self { handle, address, listeners, audio, control, publisher })
    }

    async fn failure(&self) -> Result<()> {
        while !(self.audio.has_failed() || self.control.is_finished() || self.publisher.is_finished()) {
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
        bail!("the server cannot go on")
    }

    /// Fades out, and closes the files and the device.
    pub fn stop(self) {
        self.handle.inbox.send(Input::Stop);
        self.control.join().ok();
        self.publisher.join().ok();
        self.audio.close();
    }
}

fn opening_scores(args: &ServeArgs) -> Result<Vec<Player>> {
    let mut scores = Vec::new();
    if let Some(path) = &args.load {
        scores.push(Player::new(&path.display().to_string(), read_score(path)?));
    }
    if args.demo {
        let demo = Library::demo(DEFAULT_INSTRUMENT).context("the demo is missing")?;
        scores.push(Player::new("the demo", Score::read(demo.as_bytes())?));
    }
    Ok(scores)
}
