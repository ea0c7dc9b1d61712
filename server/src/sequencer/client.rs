//! Who sent a message, and what the sequencer has to tell them.

use std::collections::HashMap;
use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;

use stickslip_protocol::Message;

use super::Answer;
use crate::budget::Allowance;
use crate::limits;

const ERRORS_PER_SECOND: f64 = 50.0;
const ERROR_BURST: f64 = 200.0;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Client {
    Udp(SocketAddr),
    /// A connection within this process.
    Local(u64),
    /// A line of a score. Line 0 stands for a source without lines, such as a flag.
    Line {
        source: Arc<str>,
        number: usize,
    },
}

impl Client {
    pub fn source(source: &str) -> Self {
        Self::Line { source: source.into(), number: 0 }
    }

    pub fn is_score(&self) -> bool {
        matches!(self, Self::Line { .. })
    }
}

impl fmt::Display for Client {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Udp(address) => write!(out, "{address}"),
            Self::Local(number) => write!(out, "connection {number}"),
            Self::Line { source, number: 0 } => write!(out, "{source}"),
            Self::Line { source, number } => write!(out, "{source}: line {number}"),
        }
    }
}

pub const FAULT: &str = "the simulation failed, and the voice was reset";

/// These must be dealt with in order, since `/server/synced` vouches for all that came before it.
pub enum Output {
    Reply {
        to: Client,
        message: Message,
    },
    Refusal {
        to: Client,
        address: String,
        reason: String,
    },
    Answer(Answer),
    /// A voice turned non-finite and was reset.
    Fault {
        voice: Arc<str>,
        listeners: Vec<Client>,
    },
    Warning(String),
    /// The thread that is closing a take's files.
    Closing(JoinHandle<()>),
}

/// What is remembered about senders. UDP never says goodbye, so the oldest make room for the newest.
#[derive(Default)]
pub struct Clients {
    reply_ports: HashMap<SocketAddr, (u16, f64)>,
    complaints: HashMap<Client, Allowance>,
}

impl Clients {
    pub fn set_reply_port(&mut self, client: &Client, port: u16, now: f64) {
        let Client::Udp(sender) = client else { return };
        self.reply_ports.insert(*sender, (port, now));
        if self.reply_ports.len() > limits::REPLY_PORTS {
            let idlest =
                self.reply_ports.iter().min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map(|(sender, _)| *sender);
            self.reply_ports.retain(|sender, _| Some(*sender) != idlest);
        }
    }

    /// Where a client listens: at `port`, at its reply port, or where it sends from. Always on its own host.
    pub fn destination(&mut self, client: &Client, port: Option<u16>, now: f64) -> Client {
        let Client::Udp(mut address) = *client else { return client.clone() };
        let reply_port = self.reply_ports.get_mut(&address).map(|(port, used)| {
            *used = now;
            *port
        });
        address.set_port(port.or(reply_port).unwrap_or(address.port()));
        Client::Udp(address)
    }

    pub fn may_complain_to(&mut self, client: &Client, now: f64) -> bool {
        if self.complaints.len() >= limits::REPLY_PORTS {
            self.complaints.clear();
        }
        let key = match client {
            Client::Line { source, .. } => Client::source(source),
            _ => client.clone(),
        };
        self.complaints
            .entry(key)
            .or_insert_with(|| Allowance::new(ERRORS_PER_SECOND, ERROR_BURST))
            .spend(now, 1.0)
    }
}
