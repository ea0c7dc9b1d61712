//! The `stickslip` program: command line, sockets, sound devices and files.

mod audio;
mod bench;
mod budget;
mod catalog;
mod cli;
mod instruments;
mod limits;
mod midi;
mod reference;
mod remote;
mod render;
mod send;
mod sequencer;
mod serve;
mod settings;
mod status;
mod wav;
mod web;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use tracing::level_filters::LevelFilter;

use cli::Command;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        // The reader of our output, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("stickslip: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let cli = settings::parse()?;
    start_logging()?;
    match cli.command {
        Command::Serve(args) => serve::run(&args),
        Command::Render(args) => render::run(&args),
        Command::Instruments(args) => instruments::run(&args),
        Command::Reference(args) => reference::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Devices => audio::devices().into_iter().try_for_each(print_line),
        Command::Send(args) => send::run(&args),
        Command::Midi(args) => midi::run(&args),
        Command::Completions { shell } => print_line(cli::completions(shell)),
    }
}

fn start_logging() -> Result<()> {
    let level =
        std::env::var("STICKSLIP_LOG").ok().filter(|level| !level.is_empty()).unwrap_or("info".into());
    let level: LevelFilter =
        level.parse().map_err(|_| anyhow!("STICKSLIP_LOG is off, error, warn, info or debug"))?;
    let logger = tracing_subscriber::fmt().with_writer(io::stderr).with_ansi(io::stderr().is_terminal());
    logger.with_max_level(level).with_target(false).log_internal_errors(false).init();
    Ok(())
}

/// Unlike `println`, this does not panic on a closed pipe.
fn print_line(line: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(limits::THREADS))
}
