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

/// The bytes that `ulimit -v` leaves to the program, if it sets a cap.
pub fn address_space_cap() -> Option<usize> {
    #[cfg(unix)]
    {
        let mut cap = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only writes to `cap`.
        if unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut cap) } == 0 && cap.rlim_cur != libc::RLIM_INFINITY {
            return usize::try_from(cap.rlim_cur).ok();
        }
    }
    None
}

/// glibc sets 64 MB of addresses aside for each thread, and what one has freed is of no use to the others. Under a
/// cap, 64 threads would leave nothing for the voices, so there they share one heap.
pub fn economise_on_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space_cap().is_some() {
        // SAFETY: it changes a setting of the allocator, before any other thread has started.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Resolves when the program is asked to end.
#[cfg(unix)]
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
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
