//! All that a live server is started with.

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

use stickslip_protocol::Pattern;
use stickslip_protocol::score::Score;

use crate::audio::{self, Observer};
use crate::driver::Folders;
use crate::limits;
use crate::storage::catalog::VoiceOption;

pub struct Options {
    pub bind: IpAddr,
    /// For UDP and TCP. 0 picks a free one.
    pub port: u16,
    pub audio: audio::Options,
    /// For the voices. Without a number, every core but one.
    pub threads: Option<usize>,
    /// The bytes that voices and instruments may take.
    pub memory: usize,
    pub limiter: bool,
    /// Whether voices take the reference path.
    pub reference: bool,
    /// A directory of the user's own instrument files.
    pub instruments: Option<PathBuf>,
    pub voices: Vec<VoiceOption>,
    /// To play from the start, each with the name that its errors give.
    pub scores: Vec<(String, Score)>,
    /// Whether a voice is reloaded when its file changes.
    pub watch: bool,
    /// The sound file of a take that runs from the start.
    pub record: Option<PathBuf>,
    pub folders: Folders,
    pub streams: Vec<StreamOption>,
    pub observer: Option<Observer>,
}

/// A server without voices or a sound card, on a free port of this machine.
impl Default for Options {
    fn default() -> Self {
        Self {
            bind: Ipv4Addr::LOCALHOST.into(),
            port: 0,
            audio: audio::Options::default(),
            threads: None,
            memory: limits::MEMORY_BYTES,
            limiter: true,
            reference: false,
            instruments: None,
            voices: Vec::new(),
            scores: Vec::new(),
            watch: false,
            record: None,
            folders: Folders::default(),
            streams: Vec::new(),
            observer: None,
        }
    }
}

/// A subscription on behalf of a program that only listens.
#[derive(Debug, Clone)]
pub struct StreamOption {
    pub pattern: Pattern,
    /// `HOST:PORT`.
    pub destination: String,
    pub hertz: f64,
}
