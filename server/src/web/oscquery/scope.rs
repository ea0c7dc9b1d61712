//! The part of the address space that a request asks for.

use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::VoiceHandle;
use stickslip_sequencer::Member;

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
    pub fn meets<'a>(&self, address: impl IntoIterator<Item = &'a str>) -> bool {
        self.path.iter().zip(address).all(|(asked, segment)| asked == segment)
    }

    fn wants_contents(&self) -> bool {
        matches!(self.attribute, None | Some("CONTENTS"))
    }

    /// The voices in it, each with whether it is the one below `/norm`.
    pub fn roots<'a>(&'a self, voices: &'a [Member]) -> impl Iterator<Item = (&'a Member, bool)> {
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
