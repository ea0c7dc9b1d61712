use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

use super::{Client, Folder, wait_until};

/// Is ended when it is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: i32) {
        // SAFETY: the child has not been waited for, so its id is still its own.
        unsafe { libc::kill(self.0.id() as i32, signal) };
    }

    pub fn stop(&mut self, signal: i32) -> ExitStatus {
        self.signal(signal);
        wait_until("the process ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // JACK leaves its shared memory behind unless it is asked nicely first.
        for signal in [libc::SIGTERM].into_iter().chain([0; 1_000]) {
            if self.0.try_wait().is_ok_and(|status| status.is_some()) {
                return;
            }
            self.signal(signal);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

pub struct Server {
    pub process: Process,
    pub port: u16,
    /// Its working directory. Takes and scenes are in `recordings`.
    pub folder: Folder,
}

impl Server {
    /// On the null back end, with these further flags.
    pub fn start(flags: &[&str]) -> Self {
        Self::start_in(Folder::new(), flags)
    }

    pub fn start_in(folder: Folder, flags: &[&str]) -> Self {
        let mut command = folder.stickslip("serve --audio null --port 0");
        Self::spawn(command.args(flags), folder)
    }

    pub fn spawn(command: &mut Command, folder: Folder) -> Self {
        let log = File::create(folder.path("log")).unwrap();
        let mut process = Process(command.stdout(Stdio::piped()).stderr(log).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(process.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("listening on udp://"), "the server did not start: {}", folder.read("log"));
        Self { process, port: line.trim().rsplit(':').next().unwrap().parse().unwrap(), folder }
    }

    pub fn client(&self) -> Client {
        Client::new(("127.0.0.1", self.port)).unwrap()
    }

    #[track_caller]
    pub fn wait_for_log(&self, words: &str) {
        self.wait_for_logs(1, words);
    }

    #[track_caller]
    pub fn wait_for_logs(&self, count: usize, words: &str) {
        wait_until(&format!("the log says `{words}`"), || {
            self.folder.read("log").matches(words).count() >= count
        });
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the server's log:\n{}", self.folder.read("log"));
        }
    }
}
