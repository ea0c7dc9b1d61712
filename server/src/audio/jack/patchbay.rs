//! Reads JACK's graph, makes the links that a [`Patch`] asks for, and logs what is missing.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Instant;

use jack::{AudioOut, Client, PortFlags, PortSpec};
use tracing::{info, warn};

use super::patch::{Graph, Lack, Link, Patch, card_of};

/// What PipeWire puts in the place of the last card.
const DUMMY: &str = "Dummy Output";

/// Those of the outputs and the inputs. They outlive a client, so that a restarted server gets the same links.
#[derive(Clone, Default)]
pub struct Patches(Rc<RefCell<[Patch; 2]>>);

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Playback,
    Capture,
}

impl Side {
    pub fn physical_ports(self, client: &Client) -> Vec<String> {
        let direction = if self == Self::Playback { PortFlags::IS_INPUT } else { PortFlags::IS_OUTPUT };
        let flags = direction | PortFlags::IS_PHYSICAL;
        let mut ports = client.ports(None, Some(AudioOut::default().jack_port_type()), flags);
        ports.retain(|port| card_of(port) != DUMMY);
        ports
    }

    fn explain(self, lack: &Lack, count: usize) -> String {
        let (kind, own) =
            if self == Self::Playback { ("playback", "outputs") } else { ("capture", "inputs") };
        match lack {
            Lack::NoPorts => {
                format!("JACK has no {kind} ports yet: the {own} are connected when some appear")
            }
            Lack::Card(card) => {
                format!("the {kind} ports of `{card}` have gone: the {own} are connected when they are back")
            }
            Lack::FewPorts(found) => {
                format!(
                    "JACK has {kind} ports for only {found} of the {count} {own}: the rest are not connected"
                )
            }
        }
    }
}

pub struct Patchbay {
    rows: [Row; 2],
    patches: Patches,
}

impl Patchbay {
    /// Connects what it can at once. `own_ports` are the full names of the outputs, and of the inputs.
    pub fn open(client: &Client, own_ports: [Vec<String>; 2], patches: &Patches) -> Self {
        let [outputs, inputs] = own_ports;
        let mut rows = [Row::new(Side::Playback, outputs), Row::new(Side::Capture, inputs)];
        for (row, patch) in rows.iter_mut().zip(&mut *patches.0.borrow_mut()) {
            patch.start_again();
            row.graph = row.read(client);
            row.apply(client, patch);
        }
        Self { rows, patches: patches.clone() }
    }

    pub fn check(&mut self, client: &Client, new_ports: &BTreeSet<String>) {
        for (row, patch) in self.rows.iter_mut().zip(&mut *self.patches.0.borrow_mut()) {
            new_ports.iter().for_each(|port| patch.note_new_port(port));
            let graph = row.read(client);
            // A graph that is changing may show half a card.
            if graph == row.graph {
                row.apply(client, patch);
            }
            row.graph = graph;
        }
    }
}

/// Our outputs, or our inputs.
struct Row {
    side: Side,
    own_ports: Vec<String>,
    /// As it was last read.
    graph: Graph,
    logged_lack: Option<Lack>,
    logged_failures: BTreeSet<Link>,
}

impl Row {
    fn new(side: Side, own_ports: Vec<String>) -> Self {
        Self { side, own_ports, graph: Graph::default(), logged_lack: None, logged_failures: BTreeSet::new() }
    }

    fn read(&self, client: &Client) -> Graph {
        let ports = self.side.physical_ports(client);
        let mut links = BTreeSet::new();
        for (index, name) in self.own_ports.iter().enumerate() {
            let peers = client.port_by_name(name).map(|port| port.get_connections()).unwrap_or_default();
            links.extend(peers.into_iter().filter(|peer| ports.contains(peer)).map(|peer| (index, peer)));
        }
        Graph { ports, links }
    }

    /// Where the sound comes from, and where it goes.
    fn ends<'a>(&'a self, (index, peer): &'a Link) -> (&'a str, &'a str) {
        let own = &self.own_ports[*index];
        if self.side == Side::Playback { (own, peer) } else { (peer, own) }
    }

    fn apply(&mut self, client: &Client, patch: &mut Patch) {
        let count = self.own_ports.len();
        // Another microphone than the one that was chosen might hear the loudspeakers.
        let takes_stopgap = self.side == Side::Playback;
        let changes = patch.step(&self.graph, count, takes_stopgap, Instant::now());
        if changes.is_patched_by_hand {
            info!("the ports were patched by hand, and are connected like this from now on");
        }
        for (from, to) in changes.disconnect.iter().map(|link| self.ends(link)) {
            client.disconnect_ports_by_name(from, to).ok();
        }
        let mut has_failed = false;
        for link in &changes.connect {
            let is_news = !self.logged_failures.remove(link);
            let (from, to) = self.ends(link);
            match client.connect_ports_by_name(from, to) {
                Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => info!("connected {from} to {to}"),
                Err(error) => {
                    if is_news {
                        warn!("cannot connect {from} to {to}: {error}");
                    }
                    self.logged_failures.insert(link.clone());
                    patch.note_failure(link);
                    has_failed = true;
                }
            }
        }
        let lack = patch.lack(count);
        if !has_failed && lack != self.logged_lack {
            lack.iter().for_each(|lack| warn!("{}", self.side.explain(lack, count)));
            self.logged_lack = lack;
        }
    }
}
