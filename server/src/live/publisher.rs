//! Sends what the sequencer has to say. Drawing shapes and the network can be slow, and here
//! they delay no gesture.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use stickslip_protocol::{Message, osc};
use stickslip_sequencer::budget::Allowance;
use stickslip_sequencer::{Client, FAULT, Figure, Output};
use tracing::warn;

use super::Handle;
use super::network::Sockets;

const QUEUED_OUTPUTS: usize = 4_096;
/// With the address, a reply stays under 1,400 bytes.
const REASON_BYTES: usize = 1_000;
const LOG_LINES_PER_SECOND: f64 = 5.0;
const LOG_BURST: f64 = 50.0;
/// How often to look whether a take has been closed.
const CLOSING_INTERVAL: Duration = Duration::from_millis(2);

/// The thread ends when the sender is dropped.
pub fn start(sockets: Sockets, handle: Handle) -> io::Result<(SyncSender<Vec<Output>>, JoinHandle<()>)> {
    let (sender, outputs) = sync_channel::<Vec<Output>>(QUEUED_OUTPUTS);
    let log = Allowance::new(LOG_LINES_PER_SECOND, LOG_BURST);
    let publisher = Publisher { sockets, handle, log, started: Instant::now(), held: VecDeque::new() };
    let run = move || publisher.run(&outputs);
    Ok((sender, std::thread::Builder::new().name("publisher".into()).spawn(run)?))
}

struct Publisher {
    sockets: Sockets,
    handle: Handle,
    log: Allowance,
    started: Instant,
    /// Takes that are being closed, and the answers that vouch for them. No other answer waits for the disk.
    held: VecDeque<Held>,
}

enum Held {
    Closing(JoinHandle<()>),
    Synced { to: Client, message: Message },
}

impl Publisher {
    fn run(mut self, outputs: &Receiver<Vec<Output>>) {
        loop {
            let wait = if self.held.is_empty() { Duration::MAX } else { CLOSING_INTERVAL };
            match outputs.recv_timeout(wait) {
                Ok(outputs) => outputs.into_iter().for_each(|output| self.publish(output)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) if self.held.is_empty() => return,
                Err(RecvTimeoutError::Disconnected) => std::thread::sleep(wait),
            }
            self.send_held();
        }
    }

    fn send_held(&mut self) {
        while !matches!(self.held.front(), Some(Held::Closing(thread)) if !thread.is_finished()) {
            match self.held.pop_front() {
                Some(Held::Synced { to, message }) => self.send(&[to], &message),
                Some(Held::Closing(_)) => {}
                None => return,
            }
        }
    }

    fn publish(&mut self, output: Output) {
        match output {
            Output::Reply { to, message } if !self.held.is_empty() && message.address == "/server/synced" => {
                if self.held.len() < QUEUED_OUTPUTS {
                    self.held.push_back(Held::Synced { to, message });
                } else {
                    self.handle.status().bump(Figure::Overflow);
                }
            }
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
            Output::Wait(wait) => self.held.push_back(Held::Closing(std::thread::spawn(wait))),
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
