//! The `stickslip` program: command line, sockets, sound devices and files.

mod audio;
mod builders;
mod commands;
mod driver;
mod file_thread;
mod heap;
mod limits;
mod live;
mod offline;
mod process;
mod resampler;
mod storage;
mod take_maker;
mod web;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use stickslip_daemon::log::{FlushAtEnd, Log};
use tracing::level_filters::LevelFilter;

fn main() -> ExitCode {
    let _flush = FlushAtEnd;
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
            Log.write_all(format!("stickslip: {error:#}\n").as_bytes()).ok();
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let command = commands::parse()?;
    start_logging()?;
    process::economise_on_address_space();
    command.run()
}

fn start_logging() -> Result<()> {
    let level =
        std::env::var("STICKSLIP_LOG").ok().filter(|level| !level.is_empty()).unwrap_or("info".into());
    let level: LevelFilter =
        level.parse().map_err(|_| anyhow!("STICKSLIP_LOG is off, error, warn, info or debug"))?;
    let logger = tracing_subscriber::fmt().with_writer(|| Log).with_ansi(io::stderr().is_terminal());
    logger.with_max_level(level).with_target(false).log_internal_errors(false).init();
    Ok(())
}
