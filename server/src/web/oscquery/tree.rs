//! The tree of nodes that answers a request.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use stickslip_engine::mixer::Master;
use stickslip_sequencer::{Figure, Member, dirt_command, server_commands, voice_commands};

use super::method::Method;
use super::mirrored::Mirrored;
use super::scope::Scope;
use super::signals::Signals;
use crate::live::Handle;

const CONTAINERS: [(&str, &str); 10] = [
    ("", "Bowed, rattling and rubbed instruments, simulated from their physics"),
    ("/server", "Commands: voices, questions, ramps, subscriptions and recording"),
    ("/server/room", "The room that the voices share"),
    ("/dirt", "For Tidal and Strudel"),
    ("/status", "The server's load and counters"),
    ("/voice", "The voices"),
    ("/norm", "The same parameters from 0 to 1, over their range and taper"),
    ("/norm/server", "The mix's own settings"),
    ("/norm/server/room", "The room that the voices share"),
    ("/norm/voice", "The voices"),
];

/// Chataigne has a switch of this name in each container. It would delete that for a plain method, and go on using it.
const SHOWN_AS_CONTAINER: &str = "/server/sync";

/// Chataigne labels nodes by their descriptions, and merges containers whose labels agree. So each begins with its name.
#[derive(Default)]
struct Description<'a> {
    name: &'a str,
    help: &'a str,
}

impl Description<'_> {
    fn is_empty(&self) -> bool {
        self.help.is_empty()
    }
}

impl Serialize for Description<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{}: {}", self.name, self.help))
    }
}

#[derive(Default, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub struct Node<'a> {
    full_path: String,
    #[serde(skip_serializing_if = "Description::is_empty")]
    description: Description<'a>,
    #[serde(flatten)]
    pub method: Method,
    /// A container has them even when there are none, or it would pass for a method.
    #[serde(skip_serializing_if = "Option::is_none")]
    contents: Option<BTreeMap<&'a str, Node<'a>>>,
}

impl<'a> Node<'a> {
    fn new(full_path: String, name: &'a str) -> Self {
        let contents = (full_path == SHOWN_AS_CONTAINER).then(BTreeMap::new);
        Self { full_path, description: Description { name, help: "" }, contents, ..Self::default() }
    }

    /// Makes the containers on the way.
    fn at(&mut self, address: impl IntoIterator<Item = &'a str>) -> &mut Self {
        address.into_iter().fold(self, |parent, name| {
            let path = parent.full_path.trim_end_matches('/');
            let child = || Self::new(format!("{path}/{name}"), name);
            parent.contents.get_or_insert_default().entry(name).or_insert_with(child)
        })
    }

    fn add(&mut self, address: impl IntoIterator<Item = &'a str>, help: &'a str, method: Method) {
        let node = self.at(address);
        node.description.help = help;
        node.method = method;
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
    let mut root = Node::new("/".into(), "stickslip");
    for (address, help) in CONTAINERS {
        let node = root.at(segments(address));
        node.description.help = help;
        node.contents = Some(BTreeMap::new());
    }
    if scope.meets(["server"]) {
        let instruments = handle.catalog().names();
        for command in server_commands() {
            root.add(["server", command.name()], command.help(), Method::of_server(command, &instruments));
        }
    }
    let dirt = dirt_command();
    root.add(["dirt", dirt.name()], dirt.help(), Method::of_server(dirt, &[]));
    for (node, normalised) in Mirrored::of_master() {
        let declared = &Master::nodes()[node];
        let address =
            normalised.then_some("norm").into_iter().chain(["server"]).chain(declared.path.split('/'));
        let method = if normalised { Method::fader() } else { Method::of_master(node) };
        root.add(
            address,
            declared.help,
            method.with_value(&Mirrored::Master { node, normalised }.read(handle)),
        );
    }
    for &figure in Figure::ALL {
        let method = Method::of_figure(figure).with_value(&[handle.status().value(figure)]);
        root.add(segments(figure.address()), figure.help(), method);
    }
    for (voice, normalised) in scope.roots(voices) {
        let interface = voice.handle.blueprint.interface();
        let node = root.at(normalised.then_some("norm").into_iter().chain(["voice", voice.name()]));
        node.description.help = &interface.description;
        for command in
            voice_commands().iter().filter(|command| !normalised && command.is_offered_by(&voice.handle))
        {
            let mut method = Method::of_server(command, &[]);
            if command.name() == "tuning" {
                method = method.with_name(voice.tuning().names().first().map_or("", String::as_str));
            }
            node.add([command.name()], command.help(), method);
        }
    }
    for found in scope.nodes(voices) {
        let node = root.at(found.segments());
        let method =
            if found.normalised { Method::fader() } else { Method::of_node(found.voice, found.node) };
        node.description.help = found.voice.node(found.node).help;
        node.method = match Mirrored::of(found) {
            Some(mirrored) => method.with_value(&mirrored.read(handle)),
            None => method.with_value(signals.get(&node.full_path).map_or(&[], Vec::as_slice)),
        };
    }
    scope.path.iter().try_fold(root, |node, name| node.contents?.remove(name.as_str()))
}
