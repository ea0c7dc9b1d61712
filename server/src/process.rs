//! What the program has from the system that runs it: standard output, cores and signals.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};

use anyhow::Result;

use crate::limits;

/// Unlike `println`, this does not panic on a closed pipe.
pub fn print_line(line: impl Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

/// Prints a line after the log so far, and neither waits for a reader nor minds if there is none.
pub fn announce(line: String) {
    std::thread::spawn(move || {
        stickslip_daemon::log::flush();
        print_line(line).ok();
    });
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(limits::THREADS))
}

/// Resolves when the program is asked to end.
#[cfg(unix)]
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    survive_size_limit();
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let is_under_nohup = stickslip_daemon::hangup::is_ignored();
    let mut hangup = (!is_under_nohup).then(|| signal(SignalKind::hangup())).transpose()?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            Some(()) = async { hangup.as_mut()?.recv().await } => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}

/// A limit on the size of files is to stop the writing with an error, and not the program.
pub fn survive_size_limit() {
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Standard output, kept for bytes that no text may come between.
pub struct StandardOutput {
    pub file: File,
    /// It is an empty file, in which a header can be rewritten.
    pub can_seek: bool,
}

impl StandardOutput {
    /// All that is printed from now on goes to standard error.
    #[cfg(unix)]
    pub fn take() -> Result<Self> {
        use std::io::IsTerminal;
        use std::os::fd::AsFd;

        anyhow::ensure!(
            !io::stdout().is_terminal(),
            "standard output is a terminal: pipe the sound into a program"
        );
        let file = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        // SAFETY: neither call touches memory, and both descriptors stay open.
        let (flags, redirected) = unsafe {
            (
                libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFL),
                libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO),
            )
        };
        if redirected < 0 {
            return Err(io::Error::last_os_error().into());
        }
        let is_empty_file = file.metadata().is_ok_and(|found| found.is_file() && found.len() == 0);
        Ok(Self { file, can_seek: is_empty_file && flags & libc::O_APPEND == 0 })
    }

    #[cfg(not(unix))]
    pub fn take() -> Result<Self> {
        anyhow::bail!("sound cannot be piped on this system: give a file")
    }
}
