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

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use stickslip_daemon::hangup;
use stickslip_daemon::log::{self, FlushAtEnd, Log};

use settings::{Flags, Settings};

fn main() -> ExitCode {
    let _flush = FlushAtEnd;
    tracing_subscriber::fmt().with_writer(|| Log).with_ansi(false).with_target(false).init();
    match run(Flags::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            Log.write_all(format!("stickslip-sensel: {error:#}\n").as_bytes()).ok();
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
    log::never_wait();
    let is_under_nohup = hangup::is_ignored();
    ctrlc::set_handler(stopping::request)?;
    if is_under_nohup {
        hangup::ignore();
    }
    bridge::run(&settings)
}
