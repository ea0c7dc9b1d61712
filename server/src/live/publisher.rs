//! Sends what the sequencer has to say. Drawing shapes, the network and the log can all be slow, and here
//! they delay no gesture.

use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Instant;

use stickslip_protocol::{Message, osc};
use stickslip_sequencer::budget::Allowance;
use stickslip_sequencer::{Client, FAULT, Output};
use tracing::warn;

use super::Handle;
use super::network::Sockets;

const QUEUED_OUTPUTS: usize = 4_096;
/// With the address, a reply stays under 1,400 bytes.
const REASON_BYTES: usize = 1_000;
const LOG_LINES_PER_SECOND: f64 = 5.0;
const LOG_BURST: f64 = 50.0;

/// The thread ends when the sender is dropped.
pub fn start(sockets: Sockets, handle: Handle) -> io::Result<(SyncSender<Vec<Output>>, JoinHandle<()>)> {
    let (sender, outputs) = sync_channel::<Vec<Output>>(QUEUED_OUTPUTS);
    let log = Allowance::new(LOG_LINES_PER_SECOND, LOG_BURST);
    let mut publisher = Publisher { sockets, handle, log, started: Instant::now() };
    let run = move || outputs.iter().flatten().for_each(|output| publisher.publish(output));
    Ok((sender, std::thread::Builder::new().name("publisher".into()).spawn(run)?))
}

struct Publisher {
    sockets: Sockets,
    handle: Handle,
    log: Allowance,
    started: Instant,
}

impl Publisher {
    fn publish(&mut self, output: Output) {
        match output {
            Output::Reply { to, message } => self.send(&[to], &message),
            Output::Answer(answer) => answer.deliver(|to, message| self.send(to, &message)),
            Output::Refusal { to, address, reason } => {
                self.warn(&format!("{to}: {address}: {reason}"));
                self.send(&[to], &error(address, &reason));
            }
            Output::Fault { voice, listeners } => {
                self.warn(&format!("/voice/{voice}: {FAULT}"));
                self.send(&listeners, &error(format!("/voice/{voice}"), FAULT));
            }
            Output::Warning(line) => self.warn(&line),
            Output::Wait(wait) => wait(),
            _ => {}
        }
    }

    fn warn(&mut self, line: &str) {
        if self.log.spend(self.started.elapsed().as_secs_f64(), 1.0) {
            warn!("{}", line.replace(char::is_control, " "));
        }
    }

    fn send(&self, clients: &[Client], message: &Message) {
        let packet = osc::encode(message);
        for client in clients {
            match *client {
                Client::Udp(address) => self.sockets.send(&packet, address),
                Client::Local(connection) => self.handle.deliver(connection, &packet),
                // A score reads no answers.
                _ => {}
            }
        }
    }
}

fn error(address: String, reason: &str) -> Message {
    let end = (0..=REASON_BYTES.min(reason.len())).rfind(|&end| reason.is_char_boundary(end)).unwrap_or(0);
    Message::new("/error", [address.into(), reason[..end].into()])
}
