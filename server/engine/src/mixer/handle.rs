//! A voice as other threads see it: the mixer's own nodes, then the instrument's, under one numbering.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use super::{MAX_CHANNELS, Values, VoiceId};
use crate::instrument::Blueprint;
use crate::interface::{Argument, Command, Kind, Node, NodeId, Parameter, Range, Role, Taper};
use crate::voice::Mirror;

pub const GAIN: NodeId = 0;
pub const PAN: NodeId = 1;
pub const OUTPUT: NodeId = 2;
pub const RESET: NodeId = 3;
pub const RELOAD: NodeId = 4;
pub const LEVEL: NodeId = 5;
/// The number of the instrument's first node.
pub(super) const INSTRUMENT: NodeId = 6;

/// Seconds that gain, pan and routing take to arrive.
pub(super) const SMOOTHING: f64 = 0.01;

/// The nodes that every voice has, whatever its instrument.
pub fn strip_nodes() -> &'static [Node] {
    static NODES: LazyLock<[Node; INSTRUMENT]> = LazyLock::new(|| {
        let node = |path: &str, help, kind| Node { path: path.into(), help, kind };
        let setting = |range, default| {
            Kind::Parameter(Parameter {
                range,
                default,
                choices: &[],
                smoothing: SMOOTHING,
                role: Role::Setting,
            })
        };
        let command = |arguments, required| {
            Kind::Command(Command { arguments, required, continuous: false, grip: None, id: None })
        };
        let whole = |name, max| Argument { name, range: Range::new(1.0, max, "", Taper::Linear) };
        let channels = vec![whole("first", MAX_CHANNELS as f64), whole("count", 2.0)];
        [
            node("gain", "Linear gain into the mix", setting(Range::new(0.0, 16.0, "", Taper::Cubic), 1.0)),
            node(
                "pan",
                "From left to right, at constant power",
                setting(Range::new(-1.0, 1.0, "", Taper::Linear), 0.0),
            ),
            node("output", "Output channels, from 1: a pair unless count is 1", command(channels, 1)),
            node("reset", "Brings the instrument to rest", command(Vec::new(), 0)),
            node("reload", "Rereads the file, keeping gestures and routing", command(Vec::new(), 0)),
            node("level", "Linear RMS level after gain", Kind::Signal { unit: "" }),
        ]
    });
    &*NODES
}

/// The strip's own values, which outlive the audio stream.
#[derive(Default)]
pub(super) struct StripMirror {
    values: [AtomicU64; INSTRUMENT],
    output_count: AtomicU64,
    pub fault: AtomicBool,
}

impl StripMirror {
    pub fn get(&self, node: NodeId) -> f64 {
        f64::from_bits(self.values[node].load(Relaxed))
    }

    pub fn set(&self, node: NodeId, value: f64) {
        self.values[node].store(value.to_bits(), Relaxed);
    }

    pub fn set_output(&self, first: usize, count: usize) {
        self.set(OUTPUT, first as f64);
        self.output_count.store(count as u64, Relaxed);
    }
}

#[derive(Clone)]
pub struct VoiceHandle {
    pub id: VoiceId,
    pub name: Arc<str>,
    pub blueprint: Arc<Blueprint>,
    pub(super) strip: Arc<StripMirror>,
    pub(super) instrument: Arc<Mirror>,
}

impl VoiceHandle {
    /// Writing saved parameters back in this order restores them.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        strip_nodes().iter().chain(self.blueprint.interface().nodes()).enumerate()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        strip_nodes().get(id).unwrap_or_else(|| &self.blueprint.interface().nodes()[id - INSTRUMENT])
    }

    pub fn find(&self, path: &str) -> Option<NodeId> {
        let own = strip_nodes().iter().position(|node| node.path == path);
        own.or_else(|| Some(INSTRUMENT + self.blueprint.interface().find(path)?))
    }

    /// A parameter's target, the `level`, or both numbers of `output`. Other nodes give no number: an
    /// instrument's signals take a [`super::Snapshot`].
    pub fn mirrored(&self, id: NodeId) -> Values {
        match id {
            GAIN | PAN | LEVEL => Values::from_iter([self.strip.get(id)]),
            OUTPUT => Values::from_iter([self.strip.get(id), self.strip.output_count.load(Relaxed) as f64]),
            _ if matches!(self.node(id).kind, Kind::Parameter(_)) => {
                Values::from_iter([self.instrument.get(id - INSTRUMENT)])
            }
            _ => Values::default(),
        }
    }

    /// Turns what a snapshot captured for a shape or profile into metres.
    pub fn draw(&self, id: NodeId, captured: &[f32]) -> Vec<f32> {
        self.blueprint.draw(id - INSTRUMENT, captured)
    }

    /// Whether the voice failed and was reset since the last call.
    pub fn take_fault(&self) -> bool {
        self.strip.fault.swap(false, Relaxed)
    }
}
