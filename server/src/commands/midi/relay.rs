//! From a port's bytes to the server's socket.

use std::io::{self, ErrorKind};
use std::net::UdpSocket;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use stickslip_protocol::{Message, TimeTag, osc};
use stickslip_sequencer::midi::{Mapper, Mapping};

/// Keeps a bundle within one packet of a network.
const MESSAGES_PER_BUNDLE: usize = 12;

/// Everything between a port's bytes and the socket.
pub struct Translator(Mapper);

impl Translator {
    /// The server's voices are not known here, so without `--channel` every channel plays them all.
    pub fn new(mapping: &Mapping, ports: usize) -> Self {
        Self(Mapper::new(mapping, ports, |_| Some("*".into())))
    }

    pub fn datagrams(&mut self, port: usize, midi: &[u8]) -> Vec<Vec<u8>> {
        bundles(&self.0.map(port, midi))
    }

    pub fn release(&mut self, port: usize) -> Vec<Vec<u8>> {
        bundles(&self.0.release(port))
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (unheard, channel) in self.0.unheard().zip((1..=16).cycle()) {
            if unheard.unrouted > 0 {
                warnings.push(format!(
                    "channel {channel} has notes and no voice. To play them, add --channel {channel}=VOICE"
                ));
            }
            if unheard.muted > 0 {
                warnings.push(format!(
                    "channel {channel} has notes while its volume, expression or breath is at 0. To ignore those, \
                     add --cc 7= --cc 11= --cc 2="
                ));
            }
        }
        warnings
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
    has_missed_the_server: AtomicBool,
}

impl Relay {
    pub fn new(translator: Translator, socket: UdpSocket) -> Self {
        Self { translator: Mutex::new(translator), socket, has_missed_the_server: AtomicBool::new(false) }
    }

    pub fn send(&self, translate: impl FnOnce(&mut Translator) -> Vec<Vec<u8>>) {
        let mut translator = self.translator.lock().unwrap_or_else(PoisonError::into_inner);
        for datagram in translate(&mut translator) {
            // After the server was away, one send fails for the sake of the one before it.
            self.socket
                .send(&datagram)
                .inspect_err(|error| self.note(error))
                .or_else(|_| self.socket.send(&datagram))
                .ok();
        }
    }

    /// Whether any datagram has found nothing listening.
    pub fn has_missed_the_server(&self) -> bool {
        self.has_missed_the_server.load(Relaxed)
    }

    fn note(&self, error: &io::Error) {
        self.has_missed_the_server.fetch_or(error.kind() == ErrorKind::ConnectionRefused, Relaxed);
    }

    /// A line for each channel that has had notes which made no sound.
    pub fn warnings(&self) -> Vec<String> {
        self.translator.lock().unwrap_or_else(PoisonError::into_inner).warnings()
    }

    /// The last `/error` that the server has sent since the last call.
    pub fn refusal(&self) -> Option<Message> {
        let mut buffer = [0; 1500];
        let replies = std::iter::from_fn(|| {
            let length = self.socket.recv(&mut buffer).inspect_err(|error| self.note(error)).ok()?;
            osc::decode(&buffer[..length]).ok()
        });
        let messages = replies.take(256).flatten().flat_map(|bundle| bundle.messages);
        messages.filter(|message| message.address == "/error").last()
    }
}
