//! A list of things to look at, all on one sample. It is sized elsewhere, so the audio thread only copies,
//! and only what someone has asked for.

use std::ops::Range;

use super::gesture::Values;
use super::handle::VoiceHandle;
use super::master::{self, Master};
use super::nodes::INSTRUMENT;
use super::rack::Rack;
use super::strip::Strip;
use crate::interface::{Kind, NodeId};

/// Goes to the mixer as a list of nodes, and comes back with their readings.
pub struct Snapshot {
    /// The sender's own mark.
    pub tag: u64,
    probes: Vec<Probe>,
    captured: Vec<f32>,
    master: [Values; master::COUNT],
}

struct Probe {
    voice: VoiceHandle,
    node: NodeId,
    found: bool,
    values: Values,
    span: Range<usize>,
}

/// What a snapshot found at one node.
pub enum Reading<'a> {
    /// A parameter's or signal's value, or both numbers of `output`.
    Numbers(Values),
    /// For [`VoiceHandle::draw`].
    Captured(&'a [f32]),
    /// The voice had left.
    Gone,
}

impl Snapshot {
    /// An empty list.
    pub fn new(tag: u64) -> Self {
        Self { tag, probes: Vec::new(), captured: Vec::new(), master: Default::default() }
    }

    /// Returns the index of its reading.
    pub fn watch(&mut self, voice: &VoiceHandle, node: NodeId) -> usize {
        let start = self.captured.len();
        if is_drawn(&voice.node(node).kind) {
            self.captured.resize(start + voice.blueprint.capture_size(node - INSTRUMENT), 0.0);
        }
        let span = start..self.captured.len();
        self.probes.push(Probe { voice: voice.clone(), node, found: false, values: Values::default(), span });
        self.probes.len() - 1
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.probes[..]) + size_of_val(&self.captured[..])
    }

    /// The reading whose index [`Self::watch`] returned.
    pub fn reading(&self, index: usize) -> (&VoiceHandle, NodeId, Reading<'_>) {
        let probe = &self.probes[index];
        let reading = if !probe.found {
            Reading::Gone
        } else if is_drawn(&probe.voice.node(probe.node).kind) {
            Reading::Captured(&self.captured[probe.span.clone()])
        } else {
            Reading::Numbers(probe.values)
        };
        (&probe.voice, probe.node, reading)
    }

    /// In the order in which they were asked for.
    pub fn readings(&self) -> impl Iterator<Item = (&VoiceHandle, NodeId, Reading<'_>)> {
        (0..self.probes.len()).map(|index| self.reading(index))
    }

    /// A node of the [`Master`]. Every snapshot reads them all.
    pub fn master(&self, node: NodeId) -> Values {
        self.master[node]
    }

    pub(super) fn fill(&mut self, rack: &Rack, master: &Master) {
        self.master = std::array::from_fn(|node| master.mirrored(node));
        let mut strip: Option<&Strip> = None;
        for probe in &mut self.probes {
            // A voice's probes come together.
            strip = strip.filter(|strip| strip.id() == probe.voice.id).or_else(|| rack.get(probe.voice.id));
            let Some(strip) = strip else { continue };
            probe.found = true;
            match &probe.voice.node(probe.node).kind {
                Kind::Signal { .. } => probe.values = Values::from_iter([strip.read(probe.node)]),
                kind if is_drawn(kind) => {
                    let length = strip.capture(probe.node, &mut self.captured[probe.span.clone()]);
                    probe.span.end = probe.span.start + length;
                }
                _ => probe.values = probe.voice.mirrored(probe.node),
            }
        }
    }
}

fn is_drawn(kind: &Kind) -> bool {
    matches!(kind, Kind::Shape { .. } | Kind::Profile)
}
