//! What the program has from the system that runs it: standard output, cores and signals.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;

use crate::limits;

/// Unlike `println`, this does not panic on a closed pipe.
pub fn print_line(line: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(limits::THREADS))
}

/// Resolves when the program is asked to end.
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
