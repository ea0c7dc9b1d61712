//! The outputs that the driver has not taken yet, and what is remembered about those who get them.

use core::net::SocketAddr;
use std::collections::HashMap;

use crate::budget::Allowance;
use crate::client::Client;
use crate::limits;
use crate::output::Output;

const ERRORS_PER_SECOND: f64 = 50.0;
const ERROR_BURST: f64 = 200.0;
/// With so many senders of errors, all their counts start again.
const ERROR_SENDERS: usize = 1_024;

struct ReplyPort {
    port: u16,
    last_used: f64,
}

#[derive(Default)]
pub struct Replies {
    outputs: Vec<Output>,
    /// UDP never says goodbye, so the senders that were idle longest make room for new ones.
    reply_ports: HashMap<SocketAddr, ReplyPort>,
    errors: HashMap<Client, Allowance>,
    names: Option<Allowance>,
}

impl Replies {
    pub fn push(&mut self, output: Output) {
        self.outputs.push(output);
    }

    pub fn take(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    pub fn set_reply_port(&mut self, client: &Client, port: u16, now: f64) {
        let Client::Udp(sender) = client else { return };
        self.reply_ports.insert(*sender, ReplyPort { port, last_used: now });
        if self.reply_ports.len() > limits::REPLY_PORTS {
            let idlest = self.reply_ports.iter().min_by(|(_, a), (_, b)| a.last_used.total_cmp(&b.last_used));
            let idlest = idlest.map(|(sender, _)| *sender);
            self.reply_ports.retain(|sender, _| Some(*sender) != idlest);
        }
    }

    /// Where a client listens: at `port`, at its reply port, or where it sends from. Always on its own host.
    pub fn destination(&mut self, client: &Client, port: Option<u16>, now: f64) -> Client {
        let Client::Udp(mut address) = *client else { return client.clone() };
        let reply_port = self.reply_ports.get_mut(&address).map(|reply_port| {
            reply_port.last_used = now;
            reply_port.port
        });
        address.set_port(port.or(reply_port).unwrap_or(address.port()));
        Client::Udp(address)
    }

    /// Counts the names of one list. They are made faster than they can be sent, and must not pile up.
    pub fn may_send_names(&mut self, count: usize, now: f64) -> bool {
        let full = || Allowance::new(limits::NAMES_PER_SECOND, limits::NAMES_PER_SECOND);
        self.names.get_or_insert_with(full).spend(now, count as f64)
    }

    /// Counts one error. A flood of bad messages must not be answered by a flood.
    pub fn may_send_error(&mut self, client: &Client, now: f64) -> bool {
        if self.errors.len() >= ERROR_SENDERS {
            self.errors.clear();
        }
        let sender = match client {
            Client::Line { source, .. } => Client::source(source),
            _ => client.clone(),
        };
        let allowance =
            self.errors.entry(sender).or_insert_with(|| Allowance::new(ERRORS_PER_SECOND, ERROR_BURST));
        allowance.spend(now, 1.0)
    }
}
