//! The command line. Each subcommand has a file or folder here, with its flags and its `run`.

mod bench;
mod completions;
mod devices;
mod fit;
mod flags;
mod instruments;
mod midi;
mod reference;
mod render;
mod send;
mod serve;
mod settings;

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};

/// Simulates bowed, rattling and rubbed instruments from their physics, played over OSC
#[derive(Parser)]
#[command(name = "stickslip", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play live, and listen for OSC
    Serve(serve::ServeArgs),
    /// Render a score or a MIDI file to a WAV file
    Render(render::RenderArgs),
    /// List the instruments, or print one's file, ready to edit
    Instruments(instruments::InstrumentsArgs),
    /// Print every OSC address, or those of one instrument
    Reference(instruments::InstrumentsArgs),
    /// Turn a recorded tap of any object into a `modes` part
    Fit(fit::FitArgs),
    /// Measure each instrument's CPU cost
    Bench(bench::BenchArgs),
    /// List the sound devices
    Devices,
    /// Send one OSC message to a server, and print its answers
    Send(send::SendArgs),
    /// Play a running server from a MIDI or MPE port
    Midi(midi::MidiArgs),
    /// Print a completion script for a shell
    Completions(completions::CompletionsArgs),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Serve(args) => serve::run(&args),
            Self::Render(args) => render::run(&args),
            Self::Instruments(args) => instruments::run(&args),
            Self::Reference(args) => reference::run(&args),
            Self::Fit(args) => fit::run(&args),
            Self::Bench(args) => bench::run(&args),
            Self::Devices => devices::run(),
            Self::Send(args) => send::run(&args),
            Self::Midi(args) => midi::run(&args),
            Self::Completions(args) => completions::run(&args, Cli::command()),
        }
    }
}

/// Reads the command line, with the defaults that the config file and the environment give.
pub fn parse() -> Result<Command> {
    Ok(settings::parse::<Cli>(settings_of)?.command)
}

/// The flags of a subcommand that the config file and the environment may set too.
fn settings_of(subcommand: &str) -> clap::Command {
    let blank = clap::Command::new("");
    match subcommand {
        "serve" => serve::ServeArgs::augment_args(blank),
        "render" => flags::EngineArgs::augment_args(blank),
        "bench" => flags::VectorsArgs::augment_args(blank),
        "instruments" | "reference" => instruments::InstrumentsArgs::augment_args(blank),
        "send" | "midi" => flags::Remote::augment_args(blank),
        _ => blank,
    }
}
