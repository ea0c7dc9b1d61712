//! The settings of the mix as a whole, and their addresses below `/server`.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use super::config::MAX_CHANNELS;
use super::gesture::Values;
use super::handle::VoiceId;
use super::nodes::{command, node, setting};
use crate::interface::{Argument, Kind, Node, NodeId, Range, Taper};
use crate::notes::A4;

pub const ROOM_DECAY: NodeId = 0;
pub const ROOM_SIZE: NodeId = 1;
pub const ROOM_DAMPING: NodeId = 2;
pub const ROOM_GAIN: NodeId = 3;
pub const ROOM_OUTPUT: NodeId = 4;
pub const MASTER_GAIN: NodeId = 5;
pub const MASTER_A4: NodeId = 6;
pub const COUNT: usize = 7;

/// The mix's own settings, as other threads see them. A gesture for [`Master::ID`] changes one.
#[derive(Clone)]
pub struct Master {
    values: Arc<[[AtomicU64; 2]; COUNT]>,
}

impl Master {
    /// Stands for the whole mix in an [`Action::Play`](super::Action::Play). No voice has it.
    pub const ID: VoiceId = VoiceId::OF_NO_VOICE;

    /// The master level's node.
    pub const GAIN: NodeId = MASTER_GAIN;

    /// By number. All are settings, and their paths lie below `/server`.
    pub fn nodes() -> &'static [Node] {
        static NODES: LazyLock<[Node; COUNT]> = LazyLock::new(|| {
            let whole =
                |name, min| Argument { name, range: Range::new(min, MAX_CHANNELS as f64, "", Taper::Linear) };
            [
                node(
                    "room/decay",
                    "The time in which the room's sound falls by 60 dB, from 125 to 1,000 Hz",
                    setting(Range::new(0.2, 30.0, "s", Taper::Logarithmic), 1.4),
                ),
                node(
                    "room/size",
                    "The room's length. A larger one answers later",
                    setting(Range::new(4.0, 60.0, "m", Taper::Logarithmic), 20.0),
                ),
                node(
                    "room/damping",
                    "How much sooner the room's treble dies",
                    setting(Range::new(0.0, 1.0, "", Taper::Linear), 0.5),
                ),
                node(
                    "room/gain",
                    "The room's linear gain into the mix",
                    setting(Range::new(0.0, 4.0, "", Taper::Cubic), 1.0),
                ),
                node(
                    "room/output",
                    "The room's channels, from 1: a pair unless count is given. 0 follows the voices that feed it",
                    command(vec![whole("first", 0.0), whole("count", 1.0)], 1),
                ),
                node(
                    "gain",
                    "The master level: the linear gain of the whole mix, before the limiter",
                    setting(Range::new(0.0, 16.0, "", Taper::Cubic), 1.0),
                ),
                node(
                    "a4",
                    "The pitch that every voice tunes its strings and notes to",
                    setting(Range::new(380.0, 500.0, "Hz", Taper::Logarithmic), A4),
                ),
            ]
        });
        &*NODES
    }

    /// What a node holds in a new mixer.
    pub fn default(node: NodeId) -> Values {
        match &Self::nodes()[node].kind {
            Kind::Parameter(parameter) => Values::from_iter([parameter.default]),
            // The only command is the room's output. A first channel of 0 follows the voices.
            _ => Values::from_iter([0.0, 2.0]),
        }
    }

    /// A setting's target, or how far its ramp has come.
    pub fn mirrored(&self, node: NodeId) -> Values {
        let numbers = self.values[node].iter().map(|bits| f64::from_bits(bits.load(Relaxed)));
        numbers.take(Self::default(node).len()).collect()
    }

    pub(super) fn new() -> Self {
        let master = Self { values: Arc::default() };
        (0..COUNT).for_each(|node| master.publish(node, &Self::default(node)));
        master
    }

    pub(super) fn publish(&self, node: NodeId, values: &[f64]) {
        self.values[node].iter().zip(values).for_each(|(bits, value)| bits.store(value.to_bits(), Relaxed));
    }

    /// Of a node's first number.
    pub(super) fn range(node: NodeId) -> Range {
        match &Self::nodes()[node].kind {
            Kind::Parameter(parameter) => parameter.range,
            _ => Range::new(0.0, MAX_CHANNELS as f64, "", Taper::Linear),
        }
    }
}
