//! The addresses that the mixer gives to every voice, and their numbers.

use std::sync::LazyLock;

use super::config::MAX_CHANNELS;
use crate::interface::{Argument, Command, Interface, Kind, Node, NodeId, Parameter, Range, Role, Taper};
use crate::preset::PANNERS;

/// The voice's fader.
pub const GAIN: NodeId = 0;
/// Its place between its two channels.
pub const PAN: NodeId = 1;
/// Its first channel, and how many it takes.
pub const OUTPUT: NodeId = 2;
/// Brings it to rest.
pub const RESET: NodeId = 3;
/// Declared here, and carried out by whoever builds voices.
pub const RELOAD: NodeId = 4;
/// Its meter.
pub const LEVEL: NodeId = 5;
/// The number of the instrument's first node.
pub const INSTRUMENT: NodeId = 6;

/// Seconds that gain, pan and routing take to arrive.
pub const SMOOTHING: f64 = 0.01;

/// The nodes that every voice has, whatever its instrument.
pub fn strip_nodes() -> &'static [Node] {
    static NODES: LazyLock<[Node; INSTRUMENT]> = LazyLock::new(|| {
        let whole = |name, max| Argument { name, range: Range::new(1.0, max, "", Taper::Linear) };
        let channels = vec![whole("first", MAX_CHANNELS as f64), whole("count", MAX_CHANNELS as f64)];
        [
            node("gain", "Linear gain into the mix", setting(Range::new(0.0, 16.0, "", Taper::Cubic), 1.0)),
            node(
                "pan",
                "From left to right, at constant power",
                setting(Range::new(-1.0, 1.0, "", Taper::Linear), 0.0),
            ),
            node(
                "output",
                "Output channels, from 1: a pair unless count is given. Three or more are a ring",
                command(channels, 1),
            ),
            node("reset", "Brings the instrument to rest", command(Vec::new(), 0)),
            node(
                "reload",
                "Rereads the file, keeping gestures and routing. With the word `keep`, changed settings too",
                command(Vec::new(), 0),
            ),
            node("level", "Linear RMS level after gain", Kind::Signal { unit: "" }),
        ]
    });
    &*NODES
}

/// The nodes that are numbered after an instrument's, in this order.
pub const LATER_NODES: usize = 4;
/// The place of the send among them.
pub const ROOM: usize = 0;
/// Those of the ring. The panner comes after the azimuth, which engages it, so that a scene restores both.
pub const AZIMUTH: usize = 1;
pub const SPREAD: usize = 2;
pub const PANNER: usize = 3;

/// The further nodes of a voice. An instrument that has one of these names keeps it, and the voice lacks that node.
pub fn optional_strip_nodes() -> Vec<Node> {
    declare_later_nodes(0.0).into()
}

fn declare_later_nodes(room_send: f64) -> [Node; LATER_NODES] {
    let send = setting(Range::new(0.0, 1.0, "", Taper::Linear), room_send);
    let unit = Range::new(0.0, 1.0, "", Taper::Linear);
    let panner =
        Parameter { range: unit, default: 0.0, choices: PANNERS, smoothing: SMOOTHING, role: Role::Setting };
    [
        node(
            "room",
            "The send to the room, which at 1 is as loud as the voice. The file may give another default",
            send,
        ),
        node(
            "azimuth",
            "Its place on a ring of speakers, clockwise from the first. Further turns wrap round",
            setting(Range::CIRCLE, 0.0),
        ),
        node("spread", "The share of the ring that it fills", setting(unit, 0.0)),
        node("panner", "What places it on a ring. Writing the azimuth chooses that", Kind::Parameter(panner)),
    ]
}

/// Those that an instrument leaves a place for, with its defaults.
pub fn later_nodes(interface: &Interface, room_send: f64) -> [Option<Node>; LATER_NODES] {
    let is_free = |name: &str| interface.nodes().iter().all(|node| node.path.split('/').next() != Some(name));
    declare_later_nodes(room_send).map(|node| is_free(&node.path).then_some(node))
}

pub fn node(path: &str, help: &'static str, kind: Kind) -> Node {
    Node { path: path.into(), help, kind }
}

pub fn setting(range: Range, default: f64) -> Kind {
    Kind::Parameter(Parameter { range, default, choices: &[], smoothing: SMOOTHING, role: Role::Setting })
}

pub fn command(arguments: Vec<Argument>, required: usize) -> Kind {
    Kind::Command(Command { arguments, required, continuous: false, grip: None, id: None })
}
