//! `LISTEN` and `IGNORE`. A value that is mirrored is watched from here and sent when it changes, which costs
//! the audio thread nothing. A signal becomes a subscription.

use std::collections::BTreeMap;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::Master;
use stickslip_protocol::{Arg, Message, osc};
use stickslip_sequencer::{Figure, Member};

use super::mirrored::Mirrored;
use super::scope::VoiceNode;
use crate::live::{Connection, Handle};
use crate::{heap, limits};

enum Listen {
    Watched { value: Mirrored, sent: Vec<Arg> },
    Subscribed,
}

impl Listen {
    fn find(address: &str, voices: &[Member]) -> Result<Self, &'static str> {
        const MISSING: &str = "no such method";
        const UNREADABLE: &str = "this method holds no value to listen to";
        let watched = |value| Self::Watched { value, sent: Vec::new() };
        if let Some(&figure) = Figure::ALL.iter().find(|figure| figure.address() == address) {
            return Ok(watched(Mirrored::Status(figure)));
        }
        let plain = address.strip_prefix("/norm").unwrap_or(address);
        let is_there = |&(node, normalised): &(usize, bool)| {
            normalised == (plain != address)
                && plain.strip_prefix("/server/") == Some(&Master::nodes()[node].path)
        };
        if let Some((node, normalised)) = Mirrored::of_master().find(is_there) {
            return Ok(watched(Mirrored::Master { node, normalised }));
        }
        let below = plain.strip_prefix("/voice/").and_then(|below| below.split_once('/'));
        let (name, path) = below.ok_or(if plain.starts_with("/server/") { UNREADABLE } else { MISSING })?;
        let voice = &voices[voices.binary_search_by_key(&name, Member::name).map_err(|_| MISSING)?].handle;
        let found = VoiceNode { voice, node: voice.find(path).ok_or(MISSING)?, normalised: plain != address };
        match Mirrored::of(found) {
            Some(value) => Ok(watched(value)),
            None if found.normalised || matches!(found.kind(), Kind::Command(_)) => Err(UNREADABLE),
            None => Ok(Self::Subscribed),
        }
    }
}

#[derive(Default)]
pub struct Listens(BTreeMap<String, Listen>);

impl Listens {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn listen(&mut self, address: &str, voices: &[Member], server: &Connection) -> Result<(), String> {
        if self.0.len() >= limits::LISTENS && !self.0.contains_key(address) {
            return Err(format!("one connection listens to at most {} addresses", limits::LISTENS));
        }
        if heap::is_short() {
            return Err(heap::SHORT.into());
        }
        let listen = Listen::find(address, voices)?;
        if matches!(listen, Listen::Subscribed) {
            tell(server, "/server/subscribe", address);
        }
        self.0.insert(address.to_owned(), listen);
        Ok(())
    }

    pub fn ignore(&mut self, address: &str, server: &Connection) {
        if matches!(self.0.remove(address), Some(Listen::Subscribed)) {
            tell(server, "/server/unsubscribe", address);
        }
    }

    /// A listen carries over to a voice that takes another's place, and ends with its address.
    pub fn follow(&mut self, voices: &[Member], server: &Connection) {
        let mut gone = Vec::new();
        for (address, listen) in &mut self.0 {
            match (listen, Listen::find(address, voices)) {
                (Listen::Watched { value, .. }, Ok(Listen::Watched { value: new, .. })) => *value = new,
                (Listen::Subscribed, Ok(Listen::Subscribed)) => {}
                _ => gone.push(address.clone()),
            }
        }
        gone.iter().for_each(|address| self.ignore(address, server));
    }

    /// The values that have changed since they were last sent, and those never sent.
    pub fn news(&mut self, handle: &Handle) -> Vec<Message> {
        let news = self.0.iter_mut().filter_map(|(address, listen)| {
            let Listen::Watched { value, sent } = listen else { return None };
            let present = value.read(handle);
            (present != *sent).then(|| {
                sent.clone_from(&present);
                Message::new(address, present)
            })
        });
        news.collect()
    }
}

fn tell(server: &Connection, command: &str, address: &str) {
    server.submit(&osc::encode(&Message::new(command, [address.into()])));
}
