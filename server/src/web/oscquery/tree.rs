//! The part of the address space that a request asks for.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};
use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::VoiceHandle;

use super::listens::Mirrored;
use super::method::Method;
use super::signals::Signals;
use crate::sequencer::{Member, SERVER_COMMANDS};
use crate::serve::Handle;
use crate::status::Figure;

const CONTAINERS: [(&str, &str); 6] = [
    ("", "Bowed, rattling and rubbed instruments, simulated from their physics"),
    ("/server", "Commands: voices, questions, ramps, subscriptions and recording"),
    ("/status", "The server's load and counters"),
    ("/voice", "The voices"),
    ("/norm", "The same parameters from 0 to 1, over their range and taper"),
    ("/norm/voice", "The voices"),
];

pub struct Scope {
    pub path: Vec<String>,
    pub attribute: Option<&'static str>,
}

/// A node of a voice, below `/voice` or `/norm/voice`.
#[derive(Clone, Copy)]
pub struct VoiceNode<'a> {
    pub voice: &'a VoiceHandle,
    pub node: NodeId,
    pub normalised: bool,
}

impl<'a> VoiceNode<'a> {
    pub fn segments(self) -> impl Iterator<Item = &'a str> {
        let root = &["norm", "voice"][usize::from(!self.normalised)..];
        root.iter().copied().chain([&*self.voice.name]).chain(self.voice.node(self.node).path.split('/'))
    }

    pub fn kind(self) -> &'a Kind {
        &self.voice.node(self.node).kind
    }
}

impl Scope {
    /// As in OSC, capitals and a trailing slash make no difference.
    pub fn new(path: &str, attribute: Option<&'static str>) -> Self {
        let path = path.split('/').filter(|segment| !segment.is_empty()).map(str::to_ascii_lowercase);
        Self { path: path.collect(), attribute }
    }

    /// Whether an address is on the way to the one asked for, or below it.
    fn meets<'a>(&self, address: impl IntoIterator<Item = &'a str>) -> bool {
        self.path.iter().zip(address).all(|(asked, segment)| asked == segment)
    }

    fn wants_contents(&self) -> bool {
        matches!(self.attribute, None | Some("CONTENTS"))
    }

    fn roots<'a>(&'a self, voices: &'a [Member]) -> impl Iterator<Item = (&'a Member, bool)> {
        let is_near = move |depth| self.wants_contents() || self.path.len() > depth;
        let plain = voices.iter().filter(move |voice| is_near(1) && self.meets(["voice", voice.name()]));
        let faders =
            voices.iter().filter(move |voice| is_near(2) && self.meets(["norm", "voice", voice.name()]));
        plain.map(|voice| (voice, false)).chain(faders.map(|voice| (voice, true)))
    }

    pub fn nodes<'a>(&'a self, voices: &'a [Member]) -> impl Iterator<Item = VoiceNode<'a>> {
        let nodes = self.roots(voices).flat_map(|(Member { handle: voice, .. }, normalised)| {
            voice.nodes().map(move |(node, _)| VoiceNode { voice, node, normalised })
        });
        nodes.filter(|node| {
            (!node.normalised || matches!(node.kind(), Kind::Parameter(_))) && self.meets(node.segments())
        })
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub struct Node<'a> {
    full_path: String,
    #[serde(skip_serializing_if = "str::is_empty")]
    description: &'a str,
    #[serde(flatten)]
    pub method: Method,
    /// A container has them even when there are none, or it would pass for a method.
    #[serde(skip_serializing_if = "Option::is_none")]
    contents: Option<BTreeMap<&'a str, Node<'a>>>,
}

impl<'a> Node<'a> {
    /// Makes the containers on the way.
    fn at(&mut self, address: impl IntoIterator<Item = &'a str>) -> &mut Self {
        address.into_iter().fold(self, |parent, name| {
            let path = parent.full_path.trim_end_matches('/');
            let child = || Self { full_path: format!("{path}/{name}"), ..Self::default() };
            parent.contents.get_or_insert_default().entry(name).or_insert_with(child)
        })
    }

    fn add(&mut self, address: impl IntoIterator<Item = &'a str>, description: &'a str, method: Method) {
        let node = self.at(address);
        (node.description, node.method) = (description, method);
    }

    pub fn into_json(mut self, attribute: Option<&str>) -> Vec<u8> {
        match (attribute, self.contents.take()) {
            (None, contents) => serde_json::to_vec(&Self { contents, ..self }),
            (Some(name @ "CONTENTS"), Some(contents)) => {
                serde_json::to_vec(&BTreeMap::from([(name, contents)]))
            }
            (Some(name), _) => serde_json::to_vec(&match json!(self)[name].take() {
                Value::Null => json!({}),
                value => json!({ name: value }),
            }),
        }
        .expect("every key is a string")
    }
}

pub fn build<'a>(
    scope: &'a Scope,
    handle: &Handle,
    voices: &'a [Member],
    signals: &Signals,
) -> Option<Node<'a>> {
    let segments = |address: &'static str| address.split('/').skip(1);
    let mut root = Node { full_path: "/".into(), ..Node::default() };
    for (address, description) in CONTAINERS {
        let node = root.at(segments(address));
        (node.description, node.contents) = (description, Some(BTreeMap::new()));
    }
    if scope.meets(["server"]) {
        let instruments = handle.catalog().names();
        for command in &SERVER_COMMANDS {
            root.add(["server", command.name], command.help, Method::of_server(command, &instruments));
        }
    }
    for figure in Figure::ALL {
        let method = Method::of_figure(figure).with_value(&[handle.status().value(figure)]);
        root.add(segments(figure.address()), figure.help(), method);
    }
    for (voice, normalised) in scope.roots(voices) {
        let interface = voice.handle.blueprint.interface();
        let node = root.at(normalised.then_some("norm").into_iter().chain(["voice", voice.name()]));
        node.description = &interface.description;
    }
    for found in scope.nodes(voices) {
        let node = root.at(found.segments());
        let method =
            if found.normalised { Method::fader() } else { Method::of_node(found.voice, found.node) };
        node.description = found.voice.node(found.node).help;
        node.method = match Mirrored::of(found) {
            Some(mirrored) => method.with_value(&mirrored.read(handle)),
            None => method.with_value(signals.get(&node.full_path).map_or(&[], Vec::as_slice)),
        };
    }
    scope.path.iter().try_fold(root, |node, name| node.contents?.remove(name.as_str()))
}
