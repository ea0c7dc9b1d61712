//! The command line. Each setting is declared here once: `settings` reads the same names from the config
//! file and the environment.

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use clap::builder::RangedU64ValueParser;
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};
use clap_complete::Shell;
use stickslip_engine::mixer::{self, MAX_CHANNELS};
use stickslip_protocol::{DEFAULT_PORT, Message, Pattern};

use crate::audio::Backend;
use crate::catalog::{Catalog, VoiceOption};
use crate::limits;
use crate::sequencer::DEFAULT_HERTZ;

/// Simulates bowed, rattling and rubbed instruments from their physics, played over OSC
#[derive(Parser)]
#[command(name = "stickslip", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play live, and listen for OSC
    Serve(ServeArgs),
    /// Render a score or a MIDI file to a WAV file
    Render(crate::render::RenderArgs),
    /// List the instruments, or print one's file, ready to edit
    Instruments(crate::instruments::InstrumentsArgs),
    /// Print every OSC address, or those of one instrument
    Reference(crate::instruments::InstrumentsArgs),
    /// Measure each instrument's CPU cost
    Bench(crate::bench::BenchArgs),
    /// List the sound devices
    Devices,
    /// Send one OSC message to a server, and print its answers
    Send(crate::send::SendArgs),
    /// Play a running server from a MIDI or MPE port
    Midi(crate::midi::LiveArgs),
    /// Print a completion script for a shell
    Completions { shell: Shell },
}

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "stickslip", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// What `serve` and `render` share.
#[derive(Args, Debug, Clone)]
pub struct EngineArgs {
    /// Start a voice. The instrument is a name or a path, and COUNT is its polyphony
    #[arg(long, value_name = "NAME=INSTRUMENT[:COUNT]")]
    pub voice: Vec<VoiceOption>,
    /// Offer each DIR/NAME.toml as the instrument NAME
    #[arg(long, value_name = "DIR")]
    pub instruments: Option<PathBuf>,
    /// Samples a second. JACK and some devices set their own
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = rate_parser())]
    pub rate: u32,
    /// Output channels
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = from_one_to(MAX_CHANNELS))]
    pub channels: usize,
    /// Threads for the voices [default: every core to render, all but one to serve]
    #[arg(long, value_name = "N", value_parser = from_one_to(limits::THREADS))]
    pub threads: Option<usize>,
    /// Use the plain double-precision path, which keeps an energy ledger
    #[arg(long)]
    pub reference: bool,
    /// Let the output pass full scale
    #[arg(long)]
    pub no_limiter: bool,
}

impl EngineArgs {
    pub fn mixer(&self, rate: u32, threads: usize, prepare_worker: fn()) -> mixer::Config {
        mixer::Config { rate, channels: self.channels, threads, limiter: !self.no_limiter, prepare_worker }
    }

    /// The catalog, and the messages that start `voices` from it.
    pub fn catalog(&self, voices: &[VoiceOption]) -> anyhow::Result<(Arc<Catalog>, Vec<Message>)> {
        let mut catalog = Catalog::new(self.instruments.as_deref())?;
        let adds = voices.iter().map(|voice| catalog.admit(voice)).collect();
        Ok((Arc::new(catalog), adds))
    }
}

#[derive(Args, Debug, Clone)]
pub struct ServeArgs {
    /// The address to listen on. 0.0.0.0 opens the server to the network
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_parser = parse_host)]
    pub bind: IpAddr,
    /// The UDP and TCP port. 0 picks a free one
    #[arg(long, default_value_t = DEFAULT_PORT)]
    pub port: u16,
    /// Announce the server to OSCQuery clients, by multicast DNS
    #[arg(long)]
    pub mdns: bool,
    /// Play a score or a saved scene
    #[arg(long, value_name = "SCORE")]
    pub load: Option<PathBuf>,
    /// Play a short piece in harmonics
    #[arg(long)]
    pub demo: bool,
    /// Reload a voice when its instrument file changes
    #[arg(long)]
    pub watch: bool,
    /// A TOML file whose keys are these flags
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// `auto` takes a running JACK server, else the default device, else `null`
    #[arg(long, value_name = "BACKEND", default_value = "auto", ignore_case = true)]
    pub audio: Backend,
    /// A device that `stickslip devices` lists
    #[arg(long)]
    pub device: Option<String>,
    /// Frames in a block. JACK sets its own
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = value_parser!(u32).range(16..=8_192))]
    pub block: u32,
    /// The JACK client's name
    #[arg(long, value_name = "NAME", default_value = "stickslip")]
    pub jack_name: String,
    /// Leave the JACK ports unconnected
    #[arg(long)]
    pub no_connect: bool,
    /// Record from the start: the sound, and a score beside it
    #[arg(long, value_name = "OUT.wav")]
    pub record: Option<PathBuf>,
    /// Where /server/record, save and load keep their files
    #[arg(long, value_name = "DIR", default_value = "recordings")]
    pub record_dir: PathBuf,
    /// Stream to a program that only listens
    #[arg(long, value_name = "PATTERN=HOST:PORT[@HZ]")]
    pub stream: Vec<StreamOption>,
    #[command(flatten)]
    pub engine: EngineArgs,
}

pub fn rate_parser() -> RangedU64ValueParser<u32> {
    RangedU64ValueParser::new().range(u64::from(*limits::RATES.start())..=u64::from(*limits::RATES.end()))
}

fn from_one_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

fn parse_host(text: &str) -> Result<IpAddr, &'static str> {
    if text.eq_ignore_ascii_case("localhost") {
        return Ok(Ipv4Addr::LOCALHOST.into());
    }
    text.trim_matches(['[', ']'])
        .parse()
        .map_err(|_| "give one of this machine's IP addresses, or 0.0.0.0 for all")
}

#[derive(Debug, Clone)]
pub struct StreamOption {
    pub pattern: Pattern,
    pub destination: String,
    pub hertz: f64,
}

impl FromStr for StreamOption {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (pattern, rest) =
            text.split_once('=').ok_or("write PATTERN=HOST:PORT or PATTERN=HOST:PORT@HZ")?;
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
        Ok(Self { pattern, destination: destination.into(), hertz })
    }
}
