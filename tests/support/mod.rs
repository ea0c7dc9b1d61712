//! A server on a free port, a client for it, and ways to judge a sound.

mod client;
mod server;
mod sound;
mod studio;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub use client::{Client, bundle_of, message};
pub use server::{Process, Server};
pub use sound::{Sound, peak, pitch, rms};
pub use studio::Studio;

/// Far more than anything needs, so that a loaded machine passes.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// The tromba's second harmonic.
pub const BOWED_HERTZ: f64 = 73.7;

/// The program that was just built, unless `TESTED_PROGRAM` names another.
pub fn stickslip() -> Command {
    let program = std::env::var_os("TESTED_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_stickslip").into());
    let mut command = Command::new(program);
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("STICKSLIP_")) {
        command.env_remove(name);
    }
    // The machine's own rtkit is not to be asked.
    command.env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/dev/null");
    command
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[track_caller]
pub fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Its standard output.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{command:?}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// Checks for a non-zero exit, and for one line that holds all the words.
#[track_caller]
pub fn fails_with(command: &mut Command, words: &[&str]) {
    let Output { status, stderr, .. } = command.env("STICKSLIP_LOG", "warn").output().unwrap();
    let said = String::from_utf8_lossy(&stderr);
    assert_eq!((status.code(), said.lines().count()), (Some(1), 1), "{command:?}: {said}");
    assert!(words.iter().all(|word| said.contains(word)), "{said} lacks one of {words:?}");
}

/// A temporary folder, in which the program is run.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn sound(&self, name: &str) -> Sound {
        Sound::read(&self.path(name))
    }

    pub fn stickslip(&self, line: &str) -> Command {
        let mut command = stickslip();
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Renders a score to `out.wav`.
    #[track_caller]
    pub fn render(&self, score: impl AsRef<[u8]>, flags: &str) -> Sound {
        self.write("in.score", score);
        succeeds(&mut self.stickslip(&format!("render in.score -o out.wav {flags}")));
        self.sound("out.wav")
    }
}

#[track_caller]
pub fn render(score: &str, flags: &str) -> Sound {
    Folder::new().render(score, flags)
}

pub fn instruments() -> Vec<String> {
    let listing = succeeds(stickslip().arg("instruments"));
    listing.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}
