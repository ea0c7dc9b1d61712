//! `stickslip serve`: the live server and its web side, until a signal stops them.

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, RangedU64ValueParser};
use clap::{Args, ValueEnum, value_parser};
use stickslip_engine::instrument::Library;
use stickslip_engine::mixer::MAX_INPUTS;
use stickslip_protocol::score::Score;
use stickslip_protocol::{DEFAULT_PORT, Pattern};
use stickslip_sequencer::DEFAULT_HERTZ;

use super::flags::EngineArgs;
use crate::audio::{self, Backend};
use crate::live::{self, Server, StreamOption};
use crate::process::{announce, stop_signal, survive_size_limit};
use crate::storage::catalog::VoiceOption;
use crate::storage::read_score;
use crate::{limits, web};

const DEFAULT_VOICE: &str = "tromba";
const DEFAULT_INSTRUMENT: &str = "tromba-marina";
const DEMO_INSTRUMENT: &str = "trumscheit";

#[derive(Args, Debug, Clone)]
pub struct ServeArgs {
    /// The address to listen on. 0.0.0.0 opens the server to the network
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_parser = parse_host)]
    bind: IpAddr,
    /// The UDP and TCP port. 0 picks a free one
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
    /// Announce the server to OSCQuery clients and OSC controllers, by multicast DNS
    #[arg(long)]
    mdns: bool,
    /// Let a page from this site use the server, such as http://localhost:8000
    #[arg(long, value_name = "URL")]
    allow_origin: Vec<web::Origin>,
    /// Play a score or a saved scene
    #[arg(long, value_name = "SCORE")]
    load: Option<PathBuf>,
    /// Play a short piece in harmonics
    #[arg(long)]
    demo: bool,
    /// Reload a voice when its instrument file changes
    #[arg(long)]
    watch: bool,
    /// A TOML file whose keys are these flags
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// `auto` takes a running JACK server, else the default device, and keeps looking if there is neither
    #[arg(long, value_name = "BACKEND", default_value = "auto", ignore_case = true)]
    audio: Backend,
    /// A device that `stickslip devices` lists
    #[arg(long)]
    device: Option<String>,
    /// Input channels, for instruments that have an `input` part
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = RangedU64ValueParser::<usize>::new().range(0..=MAX_INPUTS as u64))]
    inputs: usize,
    /// An input that `stickslip devices` lists [default: that of --device, else the system's]
    #[arg(long, value_name = "DEVICE")]
    input_device: Option<String>,
    /// Frames in a block. JACK sets its own
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = value_parser!(u32).range(16..=8_192))]
    block: u32,
    /// The JACK client's name
    #[arg(long, value_name = "NAME", default_value = "stickslip")]
    jack_name: String,
    /// Leave the JACK ports unconnected
    #[arg(long)]
    no_connect: bool,
    /// Record from the start: the sound, and a score beside it
    #[arg(long, value_name = "OUT.wav")]
    record: Option<PathBuf>,
    /// Stream to a program that only listens
    #[arg(long, value_name = "PATTERN=HOST:PORT[@HZ]", value_parser = parse_stream)]
    stream: Vec<StreamOption>,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: &ServeArgs) -> Result<()> {
    args.engine.vectors.choose();
    survive_size_limit();
    stickslip_daemon::log::never_wait();
    // After the log's hook for panics, which would replace this one.
    stickslip_engine::mixer::defer_panic_reports();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .max_blocking_threads(limits::WEB_THREADS)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(async {
        let server = Server::start(options(args)?)?;
        // Until here a signal ends the program outright, even if a device or a disk hangs.
        let stop = stop_signal()?;
        let serve = async {
            server.handle.sync().await;
            let _web = web::start(&server, web_options(args))?;
            announce(format!("listening on udp://{}", server.address));
            server.failure().await
        };
        let outcome = tokio::select! {
            () = stop => Ok(()),
            failure = serve => failure,
        };
        server.stop();
        outcome
    });
    // A page may have asked for a file on a disk that hangs.
    runtime.shutdown_background();
    outcome
}

fn options(args: &ServeArgs) -> Result<live::Options> {
    let engine = &args.engine;
    let scores = opening_scores(args)?;
    let mut voices = engine.voice.clone();
    if voices.is_empty() && scores.is_empty() {
        voices.push(VoiceOption::single(DEFAULT_VOICE, DEFAULT_INSTRUMENT));
    }
    Ok(live::Options {
        bind: args.bind,
        port: args.port,
        audio: audio::Options {
            backend: args.audio,
            device: args.device.clone(),
            follows_move: false,
            rate: engine.rate(),
            is_rate_given: engine.given_rate.is_some(),
            channels: engine.channels,
            inputs: args.inputs,
            input_device: args.input_device.clone(),
            block: args.block,
            jack_name: args.jack_name.clone(),
            connect: !args.no_connect,
        },
        threads: engine.threads,
        memory: engine.memory_limit(limits::MEMORY_BYTES),
        limiter: !engine.no_limiter,
        reference: engine.reference,
        instruments: engine.instruments.clone(),
        voices,
        scores,
        watch: args.watch,
        record: args.record.clone(),
        folders: engine.folders()?,
        streams: args.stream.clone(),
        observer: None,
    })
}

fn web_options(args: &ServeArgs) -> web::Options {
    web::Options {
        announce: args.mdns,
        origins: args.allow_origin.clone(),
        record_directory: args.engine.record_dir.clone(),
        has_default_voice: args.engine.voice.is_empty() && args.load.is_none() && !args.demo,
    }
}

fn opening_scores(args: &ServeArgs) -> Result<Vec<(String, Score)>> {
    let mut scores = Vec::new();
    if let Some(path) = &args.load {
        scores.push((path.display().to_string(), read_score(path)?));
    }
    if args.demo {
        let demo = Library::demo(DEMO_INSTRUMENT).context("the demo is missing")?;
        scores.push(("the demo".into(), Score::read(demo.as_bytes())?));
    }
    Ok(scores)
}

impl ValueEnum for Backend {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Auto, Self::Jack, Self::Alsa, Self::Pulse, Self::Null]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::Auto => "auto",
            Self::Jack => "jack",
            Self::Alsa => "alsa",
            Self::Pulse => "pulse",
            Self::Null => "null",
        }))
    }
}

fn parse_host(text: &str) -> Result<IpAddr, &'static str> {
    if text.eq_ignore_ascii_case("localhost") {
        return Ok(Ipv4Addr::LOCALHOST.into());
    }
    text.trim_matches(['[', ']'])
        .parse()
        .map_err(|_| "give one of this machine's IP addresses, or 0.0.0.0 for all")
}

fn parse_stream(text: &str) -> Result<StreamOption, String> {
    let (pattern, rest) = text.split_once('=').ok_or("write PATTERN=HOST:PORT or PATTERN=HOST:PORT@HZ")?;
    let pattern = Pattern::parse(pattern).map_err(|error| error.to_string())?;
    if !pattern
        .segments()
        .first()
        .is_some_and(|root| ["voice", "norm", "status"].iter().any(|name| root.matches(name)))
    {
        return Err("only addresses below /voice, /norm and /status can be streamed".into());
    }
    let (destination, hertz) = match rest.split_once('@') {
        Some((destination, hertz)) => (destination, hertz.parse().ok()),
        None => (rest, Some(DEFAULT_HERTZ)),
    };
    let (slowest, fastest) = limits::STREAM_HERTZ.into_inner();
    let hertz = hertz.filter(|hertz| limits::STREAM_HERTZ.contains(hertz));
    let hertz =
        hertz.ok_or(format!("the rate is a number from {slowest} to {fastest}, with a decimal point"))?;
    Ok(StreamOption { pattern, destination: destination.into(), hertz })
}
