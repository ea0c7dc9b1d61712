//! Decides how the outputs, or the inputs, are connected to the sound cards' ports as those come and go.
//!
//! The links that there are count as wanted, whoever made them. One that goes with its card is made again when the
//! card is back. One that goes while the card stays was cut by the user, and is forgotten.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// A card's links go a moment before its ports do.
const UNPLUGGING: Duration = Duration::from_secs(1);

/// One of our ports, counted from 0, and the name of a card's port.
pub type Link = (usize, String);

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Graph {
    /// The cards' ports, in JACK's order.
    pub ports: Vec<String>,
    pub links: BTreeSet<Link>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Changes {
    pub connect: Vec<Link>,
    pub disconnect: Vec<Link>,
    /// The user has made a link since the last step.
    pub is_patched_by_hand: bool,
}

/// What keeps the sound from a card.
#[derive(Debug, Clone, PartialEq)]
pub enum Lack {
    NoPorts,
    Card(String),
    /// Only so many of our ports have found one.
    FewPorts(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Linked,
    /// Since then the link has gone, and its port has not.
    Cut(Instant),
    Unplugged,
}

#[derive(Default)]
pub struct Patch {
    wanted: BTreeMap<Link, Wanted>,
    /// Whether there has been a link. If none is wanted then, the user has cut them all.
    has_begun: bool,
    /// Links to another card, for as long as the wanted one is unplugged.
    stopgap: BTreeSet<Link>,
    /// The ports that were there, unused, beside the wanted card. They are never a stopgap: it might be a laptop's
    /// loudspeakers.
    passed_over: BTreeSet<String>,
    /// The card that was chosen here and not by the user, and how many of our ports have been dealt one.
    dealt: Option<(String, usize)>,
}

pub fn card_of(port: &str) -> &str {
    port.rsplit_once(':').map_or(port, |(card, _)| card)
}

impl Patch {
    /// For a new client, which has no links.
    pub fn start_again(&mut self) {
        let wanted: BTreeMap<_, _> =
            self.wanted.keys().map(|link| (link.clone(), Wanted::Unplugged)).collect();
        *self = Self { has_begun: !wanted.is_empty(), wanted, ..Self::default() };
    }

    /// The port is new. If a link to it is wanted, its card was replugged faster than anyone looked.
    pub fn note_new_port(&mut self, port: &str) {
        self.wanted
            .iter_mut()
            .filter(|((_, own), _)| own == port)
            .for_each(|(_, state)| *state = Wanted::Unplugged);
    }

    /// The link is tried again at the next step.
    pub fn note_failure(&mut self, link: &Link) {
        self.wanted.entry(link.clone()).and_modify(|state| *state = Wanted::Unplugged);
    }

    /// `count` is that of our ports. Only with `takes_stopgap` does another card stand in for an unplugged one.
    pub fn step(&mut self, graph: &Graph, count: usize, takes_stopgap: bool, now: Instant) -> Changes {
        self.passed_over.retain(|port| graph.ports.contains(port));
        self.stopgap.retain(|link| graph.links.contains(link));
        let is_patched_by_hand = self.adopt_links_made_by_hand(graph);
        let mut changes =
            Changes { connect: self.restore(graph, now), disconnect: Vec::new(), is_patched_by_hand };
        if !changes.connect.is_empty() {
            changes.disconnect.extend(std::mem::take(&mut self.stopgap));
            self.passed_over = graph.ports.iter().cloned().collect();
            self.dealt = None;
            return changes;
        }
        let is_stranded = self.unplugged().count() == self.wanted.len() && !self.wanted.is_empty();
        if graph.links.is_empty() && (!self.has_begun || is_stranded && takes_stopgap) {
            let free = graph.ports.iter().filter(|port| !self.passed_over.contains(*port));
            changes.connect = (0..count).zip(free.cloned()).collect();
            self.dealt = changes.connect.first().map(|(_, port)| (card_of(port).to_owned(), 0));
        } else if let Some((card, dealt)) = &self.dealt {
            // A card's ports come one by one.
            let of_the_card = graph.ports.iter().filter(|port| card_of(port) == card);
            changes.connect = (0..count).zip(of_the_card.cloned()).skip(*dealt).collect();
        }
        for link in &changes.connect {
            self.passed_over.extend(graph.ports.iter().cloned());
            self.has_begun = true;
            self.dealt.iter_mut().for_each(|(_, dealt)| *dealt += 1);
            if is_stranded {
                self.stopgap.insert(link.clone());
            } else {
                self.wanted.insert(link.clone(), Wanted::Linked);
            }
        }
        changes
    }

    pub fn lack(&self, count: usize) -> Option<Lack> {
        if !self.has_begun {
            return (count > 0).then_some(Lack::NoPorts);
        }
        if let Some((_, port)) = self.unplugged().next() {
            return Some(Lack::Card(card_of(port).to_owned()));
        }
        self.dealt.as_ref().filter(|(_, dealt)| *dealt < count).map(|(_, dealt)| Lack::FewPorts(*dealt))
    }

    fn unplugged(&self) -> impl Iterator<Item = &Link> {
        self.wanted.iter().filter(|(_, state)| **state == Wanted::Unplugged).map(|(link, _)| link)
    }

    /// Once the user has made a link, the patch is the one that they see. Returns whether they have.
    fn adopt_links_made_by_hand(&mut self, graph: &Graph) -> bool {
        let has_any =
            graph.links.iter().any(|link| !self.wanted.contains_key(link) && !self.stopgap.contains(link));
        if has_any {
            *self = Self {
                wanted: graph.links.iter().map(|link| (link.clone(), Wanted::Linked)).collect(),
                has_begun: true,
                passed_over: graph.ports.iter().cloned().collect(),
                ..Self::default()
            };
        }
        has_any
    }

    /// Returns the wanted links whose ports are back.
    fn restore(&mut self, graph: &Graph, now: Instant) -> Vec<Link> {
        let mut restored = Vec::new();
        self.wanted.retain(|link, state| {
            *state = match *state {
                _ if graph.links.contains(link) => Wanted::Linked,
                _ if !graph.ports.contains(&link.1) => Wanted::Unplugged,
                Wanted::Unplugged => {
                    restored.push(link.clone());
                    Wanted::Linked
                }
                Wanted::Linked => Wanted::Cut(now),
                Wanted::Cut(since) if now - since > UNPLUGGING => return false,
                Wanted::Cut(since) => Wanted::Cut(since),
            };
            true
        });
        restored
    }
}

#[cfg(test)]
mod tests;
