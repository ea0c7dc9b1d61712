//! From a port's bytes to the server's socket.

use std::net::UdpSocket;
use std::sync::{Mutex, PoisonError};

use stickslip_protocol::{Message, TimeTag, osc};
use stickslip_sequencer::midi::{Mapper, Mapping};

/// Keeps a bundle within one packet of a network.
const MESSAGES_PER_BUNDLE: usize = 12;

/// Everything between a port's bytes and the socket.
pub struct Translator(Mapper);

impl Translator {
    /// The server's voices are not known here, so without `--channel` every channel plays them all.
    pub fn new(mapping: &Mapping) -> Self {
        Self(Mapper::new(mapping, |_| Some("*".into())))
    }

    pub fn datagrams(&mut self, midi: &[u8]) -> Vec<Vec<u8>> {
        bundles(&self.0.map(midi))
    }

    pub fn release_all(&mut self) -> Vec<Vec<u8>> {
        bundles(&self.0.release_all())
    }
}

fn bundles(messages: &[Message]) -> Vec<Vec<u8>> {
    messages
        .chunks(MESSAGES_PER_BUNDLE)
        .map(|chunk| osc::encode_bundle(TimeTag::IMMEDIATELY, chunk))
        .collect()
}

/// The port's own thread sends through this, so an event waits for nothing.
pub struct Relay {
    translator: Mutex<Translator>,
    socket: UdpSocket,
}

impl Relay {
    pub fn new(translator: Translator, socket: UdpSocket) -> Self {
        Self { translator: Mutex::new(translator), socket }
    }

    pub fn send(&self, translate: impl FnOnce(&mut Translator) -> Vec<Vec<u8>>) {
        let mut translator = self.translator.lock().unwrap_or_else(PoisonError::into_inner);
        for datagram in translate(&mut translator) {
            // After the server was away, one send fails for the sake of the one before it.
            self.socket.send(&datagram).or_else(|_| self.socket.send(&datagram)).ok();
        }
    }

    /// The last `/error` that the server has sent since the last call.
    pub fn refusal(&self) -> Option<Message> {
        let mut buffer = [0; 1500];
        let replies = std::iter::from_fn(|| {
            let length = self.socket.recv(&mut buffer).ok()?;
            osc::decode(&buffer[..length]).ok()
        });
        let messages = replies.take(256).flatten().flat_map(|bundle| bundle.messages);
        messages.filter(|message| message.address == "/error").last()
    }
}
