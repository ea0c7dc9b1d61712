//! The firmware on a pseudo-terminal, behind a link that comes and goes as a USB device's does.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::JoinHandle;
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use super::firmware::Firmware;

struct Shared {
    firmware: Mutex<Firmware>,
    /// When each frame began to be written.
    frame_times: Mutex<Vec<Instant>>,
    unplugged: AtomicBool,
}

/// Dropping it pulls the plug.
pub struct Emulator {
    shared: Arc<Shared>,
    link: PathBuf,
    thread: Option<JoinHandle<()>>,
}

impl Emulator {
    pub fn plug(link: &Path, firmware: Firmware) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        // Held open, so that the terminal outlives the daemon's closing and reopening it.
        let slave =
            rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        std::os::unix::fs::symlink(name, link).unwrap();
        let shared = Arc::new(Shared {
            firmware: firmware.into(),
            frame_times: Mutex::default(),
            unplugged: false.into(),
        });
        let thread = std::thread::spawn({
            let shared = shared.clone();
            move || {
                serve(master.into(), &shared);
                drop(slave);
            }
        });
        Self { shared, link: link.to_owned(), thread: Some(thread) }
    }

    pub fn firmware(&self) -> MutexGuard<'_, Firmware> {
        self.shared.firmware.lock().unwrap()
    }

    #[allow(dead_code, reason = "the benchmark uses it")]
    pub fn frame_times(&self) -> Vec<Instant> {
        self.shared.frame_times.lock().unwrap().clone()
    }
}

fn serve(mut master: File, shared: &Shared) {
    while !shared.unplugged.load(Ordering::Relaxed) {
        let wait = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
        if poll(&mut [PollFd::new(&master, PollFlags::IN)], Some(&wait)) != Ok(1) {
            continue;
        }
        let mut firmware = shared.firmware.lock().unwrap();
        let answer = firmware.answer(&mut master).unwrap();
        if !firmware.silent {
            drop(firmware);
            if answer.starts_with(&[3, 0x26]) {
                shared.frame_times.lock().unwrap().push(Instant::now());
            }
            master.write_all(&answer).unwrap();
        }
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        // The link goes first: the terminal's number may be given to someone else at once.
        let _ = std::fs::remove_file(&self.link);
        self.shared.unplugged.store(true, Ordering::Relaxed);
        let _ = self.thread.take().unwrap().join();
    }
}
