//! The state that the web's handlers share.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use stickslip_sequencer::budget::Tally;
use tokio::sync::{Mutex, Semaphore, watch};

use super::origin::Origin;
use crate::limits;
use crate::live::{Handle, Server};

pub struct Options {
    /// By multicast DNS.
    pub announce: bool,
    /// Other sites whose pages may use the server.
    pub origins: Vec<Origin>,
    pub record_directory: PathBuf,
    /// The user has chosen no voice, so a visitor is shown the instruments first.
    pub has_default_voice: bool,
}

/// What every request can see.
pub struct Site {
    pub handle: Handle,
    pub address: SocketAddr,
    pub options: Options,
    pub has_device: Arc<AtomicBool>,
    /// The text that tells a page what the server is in the middle of.
    pub state: watch::Sender<String>,
    /// This machine's name, in lower case.
    pub machine: String,
    pub websockets: Arc<Semaphore>,
    /// A large tree takes much memory to make, so they are made one at a time.
    pub tree_turn: Arc<Semaphore>,
    /// So does a list of the instruments, for which each one's file is parsed.
    pub gallery_turn: Arc<Semaphore>,
    /// A film cuts the blocks of every voice into samples, so only one is taken at a time.
    pub film_turn: Mutex<()>,
    pub unread_bytes: Tally,
}

impl Site {
    pub fn new(server: &Server, options: Options) -> Self {
        Self {
            handle: server.handle.clone(),
            address: server.address,
            options,
            has_device: server.has_device(),
            state: watch::Sender::default(),
            machine: gethostname::gethostname().to_string_lossy().to_lowercase(),
            websockets: Arc::new(Semaphore::new(limits::WEBSOCKETS)),
            tree_turn: Arc::new(Semaphore::new(1)),
            gallery_turn: Arc::new(Semaphore::new(1)),
            film_turn: Mutex::default(),
            unread_bytes: Tally::default(),
        }
    }

    pub fn name(&self) -> String {
        label("stickslip on ", self.short_machine(), &format!(" port {}", self.address.port()))
    }

    pub fn short_machine(&self) -> &str {
        self.machine.split('.').next().unwrap_or_default()
    }

    /// The machine's own `.local` name belongs to the system's responder.
    pub fn mdns_host(&self) -> String {
        label("stickslip-", &format!("{:.50}", self.short_machine()), "") + ".local"
    }

    /// A responder sends an address at most once a second, so of two services on one host name, one would be
    /// announced without it. Some clients never ask again.
    pub fn second_mdns_host(&self) -> String {
        label("stickslip-", self.short_machine(), "-osc") + ".local"
    }
}

/// Cuts the machine's name to make it fit one label of a DNS name.
fn label(before: &str, machine: &str, after: &str) -> String {
    const MOST_BYTES: usize = 63;
    let mut machine = machine.to_owned();
    while before.len() + machine.len() + after.len() > MOST_BYTES {
        machine.pop();
    }
    [before, &machine, after].concat()
}

#[cfg(test)]
mod tests {
    use super::label;

    #[test]
    fn a_long_machine_name_is_cut_to_fit_a_dns_label() {
        let name = |machine: &str| label("stickslip on ", machine, " port 44714");
        assert_eq!(name("studio"), "stickslip on studio port 44714");
        assert_eq!(name(&"a".repeat(40)), format!("stickslip on {} port 44714", "a".repeat(39)));
        assert_eq!(name(&"ü".repeat(40)), format!("stickslip on {} port 44714", "ü".repeat(19)));
    }
}
