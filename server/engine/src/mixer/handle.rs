//! A voice as other threads see it: the mixer's first nodes, the instrument's, and the mixer's later ones,
//! under one numbering.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::crashes::Crash;
use super::gesture::Values;
use super::nodes::{AZIMUTH, GAIN, INSTRUMENT, LATER_NODES, LEVEL, OUTPUT, PAN, PANNER, strip_nodes};
use crate::instrument::Blueprint;
use crate::interface::{Kind, Node, NodeId};
use crate::voice::{Mirror, Mishap};

const NO_RING: &str = "`azimuth` has no effect without a ring of three or more channels, such as `output 1 4` with --channels 4";

/// Never used twice, so an event cannot reach a later voice of the same name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VoiceId(u64);

impl VoiceId {
    pub(super) const OF_NO_VOICE: Self = Self(u64::MAX);

    pub(super) fn unused() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// The strip's own values, which outlive the audio stream.
#[derive(Default)]
pub(super) struct StripMirror {
    values: [AtomicU64; INSTRUMENT],
    output_count: AtomicU64,
    later: [AtomicU64; LATER_NODES],
    pub fault: AtomicBool,
    /// What crashes have done to it that nobody has been told of.
    pub was_reset: AtomicBool,
    pub was_muted: AtomicBool,
    /// It has sounded with an azimuth and no ring; and whether that has been said.
    pub lacks_ring: AtomicBool,
    has_warned_of_ring: AtomicBool,
}

impl StripMirror {
    pub fn get(&self, node: NodeId) -> f64 {
        f64::from_bits(self.values[node].load(Relaxed))
    }

    pub fn set(&self, node: NodeId, value: f64) {
        self.values[node].store(value.to_bits(), Relaxed);
    }

    pub fn set_later(&self, place: usize, value: f64) {
        self.later[place].store(value.to_bits(), Relaxed);
    }

    pub fn set_output(&self, first: usize, count: usize) {
        self.set(OUTPUT, first as f64);
        self.output_count.store(count as u64, Relaxed);
    }
}

/// Names a voice's nodes, and reads their values without disturbing the audio thread.
#[derive(Clone)]
pub struct VoiceHandle {
    pub id: VoiceId,
    pub name: Arc<str>,
    pub blueprint: Arc<Blueprint>,
    pub(super) strip: Arc<StripMirror>,
    pub(super) instrument: Arc<Mirror>,
    pub(super) later_nodes: Arc<[Option<Node>; LATER_NODES]>,
}

impl VoiceHandle {
    /// Writing saved parameters back in this order restores them.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        strip_nodes().iter().chain(self.blueprint.interface().nodes()).enumerate().chain(self.later())
    }

    fn first_later(&self) -> NodeId {
        INSTRUMENT + self.blueprint.interface().nodes().len()
    }

    fn later(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        (self.first_later()..)
            .zip(self.later_nodes.iter())
            .filter_map(|(id, node)| Some((id, node.as_ref()?)))
    }

    /// Whether a write must spell the node's name out. A wildcard that was written for other nodes must not
    /// begin to reach a newer one.
    pub fn is_written_by_name_only(&self, id: NodeId) -> bool {
        id >= self.first_later()
            || (id >= INSTRUMENT && self.blueprint.interface().needs_its_name(id - INSTRUMENT))
    }

    /// See [`Interface::parameter_behind`](crate::interface::Interface::parameter_behind).
    pub fn parameter_behind(&self, command: NodeId) -> Option<NodeId> {
        Some(INSTRUMENT + self.blueprint.interface().parameter_behind(command.checked_sub(INSTRUMENT)?)?)
    }

    /// A node's kind, but for a row that of its members, which says whether it is a setting or a gesture.
    pub fn kind_as_played(&self, id: NodeId) -> &Kind {
        if self.is_of_the_instrument(id) {
            self.blueprint.interface().kind_as_played(id - INSTRUMENT)
        } else {
            &self.node(id).kind
        }
    }

    /// Whether the instrument declares a node, and not the mixer.
    pub fn is_of_the_instrument(&self, id: NodeId) -> bool {
        (INSTRUMENT..self.first_later()).contains(&id)
    }

    /// The settings that writing one number to a node changes, each with its new value. A row stands for its
    /// members, and a control for itself and all that it drives. Nothing if the node is no setting.
    pub fn settings_set_by(&self, id: NodeId, value: f64) -> Vec<(NodeId, f64)> {
        match &self.node(id).kind {
            Kind::Parameter(_) if self.is_of_the_instrument(id) => {
                let settings = self.blueprint.settings_set_by(id - INSTRUMENT, value);
                settings.into_iter().map(|(node, value)| (INSTRUMENT + node, value)).collect()
            }
            Kind::Parameter(parameter) => {
                let chooses_panner = id == self.first_later() + AZIMUTH && self.later_nodes[PANNER].is_some();
                let panner = chooses_panner.then_some((self.first_later() + PANNER, 1.0));
                [(id, parameter.range.clamp(value))].into_iter().chain(panner).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A node's declaration.
    pub fn node(&self, id: NodeId) -> &Node {
        if id < INSTRUMENT {
            return &strip_nodes()[id];
        }
        let later = id.checked_sub(self.first_later()).and_then(|place| self.later_nodes[place].as_ref());
        later.unwrap_or_else(|| &self.blueprint.interface().nodes()[id - INSTRUMENT])
    }

    /// The node at a path below the voice, such as `bow/force`.
    pub fn find(&self, path: &str) -> Option<NodeId> {
        let own = strip_nodes().iter().position(|node| node.path == path);
        own.or_else(|| Some(INSTRUMENT + self.blueprint.interface().find(path)?))
            .or_else(|| self.later().find(|(_, node)| node.path == path).map(|(id, _)| id))
    }

    /// A parameter's target, the `level`, or both numbers of `output`. Other nodes give no number: an
    /// instrument's signals take a [`Snapshot`](super::Snapshot).
    pub fn mirrored(&self, id: NodeId) -> Values {
        match id {
            GAIN | PAN | LEVEL => Values::from_iter([self.strip.get(id)]),
            OUTPUT => Values::from_iter([self.strip.get(id), self.strip.output_count.load(Relaxed) as f64]),
            _ if id >= self.first_later() => {
                Values::from_iter([f64::from_bits(self.strip.later[id - self.first_later()].load(Relaxed))])
            }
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

    /// Something that the player should be told, such as that a write had no effect. Each comes only once.
    pub fn take_warning(&self) -> Option<&'static str> {
        if self.strip.lacks_ring.load(Relaxed) && !self.strip.has_warned_of_ring.swap(true, Relaxed) {
            return Some(NO_RING);
        }
        self.instrument.take_warning().map(|warning| crate::notes::warning::WARNINGS[warning])
    }

    /// How many MIDI notes have had this mishap in the voice's life.
    pub fn mishaps(&self, mishap: Mishap) -> u64 {
        self.instrument.mishaps(mishap)
    }

    /// What has become of the voice, if its code has panicked since the last call.
    pub fn take_crash(&self) -> Option<Crash> {
        let was_reset = self.strip.was_reset.swap(false, Relaxed);
        if self.strip.was_muted.swap(false, Relaxed) {
            Some(Crash::Mute)
        } else {
            was_reset.then_some(Crash::Reset)
        }
    }

    /// Whether the voice failed and was reset since the last call.
    pub fn take_fault(&self) -> bool {
        self.strip.fault.swap(false, Relaxed)
    }
}
