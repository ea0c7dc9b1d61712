//! A daemon that turns the contacts on Sensel Morphs into `touch` messages. It knows nothing of instruments.

mod bindings;
mod bridge;
mod config_file;
mod morph;
mod ports;
mod server;
mod session;
mod settings;
mod stopping;
mod touches;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use settings::{Flags, Settings};

fn main() -> ExitCode {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(false).with_target(false).init();
    match run(Flags::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("stickslip-sensel: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(flags: Flags) -> anyhow::Result<()> {
    if let Some(shell) = flags.completions {
        clap_complete::generate(shell, &mut Flags::command(), "stickslip-sensel", &mut std::io::stdout());
        return Ok(());
    }
    let settings = Settings::new(&flags)?;
    if flags.list {
        bridge::list(&settings);
        return Ok(());
    }
    ctrlc::set_handler(stopping::request)?;
    bridge::run(&settings)
}
