//! Plays a live server through its UDP socket.

use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, ensure};
use stickslip_protocol::score::Line;
use stickslip_protocol::{Arg, Message, TimeTag, osc};

use super::performance::SECONDS;

pub struct UdpClient {
    pub socket: UdpSocket,
}

impl UdpClient {
    pub fn new(server: SocketAddr) -> Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.connect(server)?;
        socket.set_read_timeout(Some(Duration::from_secs(30)))?;
        Ok(Self { socket })
    }

    pub fn send(&self, address: &str, args: impl IntoIterator<Item = Arg>) -> Result<()> {
        Ok(self.socket.send(&osc::encode(&Message::new(address, args))).map(drop)?)
    }

    /// Bows the voice `probe`, and waits until the server has done all that it was told.
    pub fn bow(&self) -> Result<()> {
        self.send("/voice/probe/bow", [0.2, 0.5, 0.2].map(Arg::Float))?;
        self.sync()
    }

    pub fn sync(&self) -> Result<()> {
        self.send("/server/sync", [])?;
        let mut reply = [0; 2_048];
        self.socket.recv(&mut reply)?;
        ensure!(reply.starts_with(b"/server/synced"), "the server refused the benchmark's messages");
        Ok(())
    }

    /// Sends every round of a performance ahead, and returns as it begins.
    pub fn schedule(&self, performance: &[Line], rounds: u32) -> Result<Instant> {
        let first = TimeTag::from(SystemTime::now()).plus_seconds(1.0);
        let begins = Instant::now() + Duration::from_secs(1);
        for round in 0..rounds {
            for line in performance {
                let time = first.plus_seconds(f64::from(round) * SECONDS + line.seconds);
                self.socket.send(&osc::encode_bundle(time, std::slice::from_ref(&line.message)))?;
                sleep(Duration::from_micros(20));
            }
        }
        self.sync()?;
        sleep(begins.saturating_duration_since(Instant::now()));
        Ok(begins)
    }
}
