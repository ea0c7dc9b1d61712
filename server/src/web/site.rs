//! The state that the web's handlers share.

use std::net::SocketAddr;
use std::sync::Arc;

use stickslip_sequencer::budget::Tally;
use tokio::sync::Semaphore;

use crate::limits;
use crate::live::Handle;

/// What every request can see.
pub struct Site {
    pub handle: Handle,
    pub address: SocketAddr,
    /// This machine's name, in lower case.
    pub machine: String,
    pub websockets: Arc<Semaphore>,
    /// A large tree takes much memory to make, so they are made one at a time.
    pub tree_turn: Arc<Semaphore>,
    pub unread_bytes: Tally,
}

impl Site {
    pub fn new(handle: Handle, address: SocketAddr) -> Self {
        Self {
            handle,
            address,
            machine: gethostname::gethostname().to_string_lossy().to_lowercase(),
            websockets: Arc::new(Semaphore::new(limits::WEBSOCKETS)),
            tree_turn: Arc::new(Semaphore::new(1)),
            unread_bytes: Tally::default(),
        }
    }

    pub fn name(&self) -> String {
        format!("stickslip on {:.40} port {}", self.short_machine(), self.address.port())
    }

    pub fn short_machine(&self) -> &str {
        self.machine.split('.').next().unwrap_or_default()
    }

    /// The machine's own `.local` name belongs to the system's responder.
    pub fn mdns_host(&self) -> String {
        format!("stickslip-{:.50}.local", self.short_machine())
    }
}
