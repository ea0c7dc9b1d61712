//! The daemon between emulated Morphs and a socket that stands for the server.

pub mod emulator;
pub mod firmware;

use std::collections::BTreeSet;
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use emulator::Emulator;
use firmware::{Finger, Firmware};
use rustix::process::{Pid, Signal, kill_process};
use stickslip_protocol::osc;
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(30);
pub const SERIAL: &str = "SM00000000001";

#[derive(Clone, Debug)]
pub struct Touch {
    pub address: String,
    pub id: u8,
    pub position: [f64; 2],
    pub pressure: f64,
    pub speed: [f64; 2],
}

pub struct Rig {
    folder: TempDir,
    pub socket: UdpSocket,
    daemon: Option<Child>,
    /// The ids of the touches that have begun and not been lifted.
    pub down: BTreeSet<u8>,
}

impl Rig {
    pub fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        Self { folder: TempDir::new().unwrap(), socket, daemon: None, down: BTreeSet::new() }
    }

    /// A running daemon, and a Morph that plays these frames and then rests these fingers.
    pub fn playing(config: &str, frames: Vec<Vec<u8>>, resting: &[Finger]) -> (Self, Emulator) {
        let mut rig = Self::new();
        let mut firmware = Firmware::new(SERIAL);
        firmware.script = frames.into_iter().map(|frame| (frame, None)).collect();
        firmware.resting = resting.to_vec();
        let morph = Emulator::plug(&rig.path("a"), firmware);
        rig.start(config, &["--device", rig.path("a").to_str().unwrap()]);
        (rig, morph)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn plug(&self, name: &str, serial: &str, resting: &[Finger]) -> Emulator {
        let mut firmware = Firmware::new(serial);
        firmware.resting = resting.to_vec();
        Emulator::plug(&self.path(name), firmware)
    }

    pub fn command(&self, config: impl AsRef<[u8]>, flags: &[&str]) -> Command {
        std::fs::write(self.path("sensel.toml"), config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_stickslip-sensel"));
        command.current_dir(&self.folder).args(["--config", "sensel.toml"]).args(flags);
        command.env("STICKSLIP_SERVER", self.socket.local_addr().unwrap().to_string());
        command
    }

    pub fn start(&mut self, config: &str, flags: &[&str]) {
        let log = std::fs::File::create(self.path("log")).unwrap();
        self.spawn(self.command(config, flags).stderr(log));
    }

    pub fn spawn(&mut self, command: &mut Command) {
        self.daemon = Some(command.spawn().unwrap());
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(self.daemon.as_ref().unwrap()), signal).unwrap();
    }

    pub fn wait_for_log(&self, text: &str) {
        wait_until(|| std::fs::read_to_string(self.path("log")).unwrap().contains(text));
    }

    pub fn stop(&mut self, signal: Signal) {
        self.signal(signal);
        let daemon = self.daemon.as_mut().unwrap();
        wait_until(|| daemon.try_wait().unwrap().is_some());
        assert!(daemon.wait().unwrap().success());
    }

    /// The touches in the next datagram.
    pub fn receive(&mut self) -> Vec<Touch> {
        let mut buffer = [0; 8192];
        self.socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let length = self.socket.recv(&mut buffer).expect("the daemon has gone quiet");
        let messages = osc::decode(&buffer[..length]).unwrap().remove(0).messages;
        let touches = messages.into_iter().map(|message| {
            let numbers: Vec<f64> = message.args.iter().map(|arg| arg.number().unwrap()).collect();
            let [id, x, y, pressure, vx, vy] = numbers[..] else { panic!("{message}") };
            assert!([x, y, pressure].iter().all(|value| (0.0..=1.0).contains(value)), "{message}");
            assert!(vx.is_finite() && vy.is_finite(), "{message}");
            let id = id as u8;
            if pressure > 0.0 {
                self.down.insert(id)
            } else {
                self.down.remove(&id)
            };
            Touch { address: message.address, id, position: [x, y], pressure, speed: [vx, vy] }
        });
        touches.collect()
    }

    /// Every touch up to the moment when exactly these are down.
    pub fn until_down(&mut self, ids: &[u8]) -> Vec<Touch> {
        let mut touches = Vec::new();
        wait_until(|| {
            touches.extend(self.receive());
            self.down.iter().eq(ids)
        });
        touches
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if let Some(daemon) = &mut self.daemon {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
    }
}

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_micros(200));
    }
}
