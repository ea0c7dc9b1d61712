use std::cell::OnceCell;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Folder, Process, Server, wait_until};

/// Keeps a test's programs to sound servers of its own, and away from the machine's.
pub struct Studio {
    name: String,
    pub folder: Folder,
    jack_turn: OnceCell<MutexGuard<'static, ()>>,
}

impl Studio {
    pub fn new(test: &str) -> Self {
        let folder = Folder::new();
        folder.write("alsa.conf", "");
        Self { name: format!("{test}{}", std::process::id()), folder, jack_turn: OnceCell::new() }
    }

    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .env("JACK_DEFAULT_SERVER", &self.name)
            .env("JACK_NO_AUDIO_RESERVATION", "1")
            .env("JACK_NO_START_SERVER", "1");
        command.env("PULSE_SERVER", format!("unix:{}", self.folder.path("pulse/native").display()));
        command.env("ALSA_CONFIG_PATH", self.folder.path("alsa.conf")).env_remove("PULSE_RUNTIME_PATH");
        // Given a whole path, PipeWire's clients try no other.
        command.env("PIPEWIRE_REMOTE", self.folder.path("pipewire-0")).env_remove("PIPEWIRE_RUNTIME_DIR");
        for (variable, socket) in
            [("DBUS_SYSTEM_BUS_ADDRESS", "bus"), ("DBUS_SESSION_BUS_ADDRESS", "session")]
        {
            command.env(variable, format!("unix:path={}", self.folder.path(socket).display()));
        }
        command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_STATE_HOME").env_remove("DISPLAY");
        command.env("HOME", self.folder.path("")).env("XDG_RUNTIME_DIR", self.folder.path(""))
    }

    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        self.enter(&mut command).args(words).current_dir(self.folder.path(""));
        command
    }

    pub fn daemon(&self, command: &mut Command, check: &str) -> Process {
        let daemon = Process(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        wait_until("the sound server runs", || self.command(check).output().unwrap().status.success());
        daemon
    }

    /// In synchronous mode a late client delays the graph, and no block is lost on a busy machine.
    pub fn jack(&self, rate: u32, block: u32) -> Process {
        // JACK names a client's socket after the client alone, whatever its server.
        static TURN: Mutex<()> = Mutex::new(());
        self.jack_turn.get_or_init(|| TURN.lock().unwrap_or_else(PoisonError::into_inner));
        let line = format!("jackd -n {} -r -S -t 5000 -d dummy -r {rate} -p {block}", self.name);
        self.daemon(&mut self.command(&line), "jack_lsp")
    }

    pub fn pulse(&self) -> Process {
        let mut command =
            self.command("pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --realtime=no");
        command.args([
            "-L",
            "module-null-sink rate=48000 norewinds=1",
            "-L",
            "module-native-protocol-unix auth-anonymous=1",
        ]);
        self.daemon(&mut command, "pactl info")
    }

    pub fn serve(&self, flags: &str) -> Server {
        self.serve_under("env", flags)
    }

    /// The `launcher`, such as `pw-jack`, runs the program in its own process.
    pub fn serve_under(&self, launcher: &str, flags: &str) -> Server {
        let folder = Folder::new();
        let program = folder.stickslip(&format!("serve --port 0 {flags}"));
        let mut command = self.command(launcher);
        for (unset, _) in program.get_envs().filter(|(_, value)| value.is_none()) {
            command.env_remove(unset);
        }
        command.arg(program.get_program()).args(program.get_args()).current_dir(folder.path(""));
        Server::spawn(&mut command, folder)
    }
}
