//! Values that are read without asking the audio thread.

use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::{Master, OUTPUT, VoiceHandle};
use stickslip_protocol::Arg;
use stickslip_sequencer::{Figure, master_message, node_args};

use super::scope::VoiceNode;
use crate::live::Handle;

/// A value that any thread can read.
pub enum Mirrored {
    Status(Figure),
    Master { node: NodeId, normalised: bool },
    Node { voice: VoiceHandle, node: NodeId, normalised: bool },
}

impl Mirrored {
    pub fn of(found @ VoiceNode { voice, node, normalised }: VoiceNode) -> Option<Self> {
        let is_mirrored = matches!(found.kind(), Kind::Parameter(_)) || node == OUTPUT && !normalised;
        is_mirrored.then(|| Self::Node { voice: voice.clone(), node, normalised })
    }

    /// The mix's own settings, and their faders below `/norm`.
    pub fn of_master() -> impl Iterator<Item = (NodeId, bool)> {
        let has_fader = |node: NodeId| matches!(Master::nodes()[node].kind, Kind::Parameter(_));
        let both = (0..Master::nodes().len()).flat_map(|node| [(node, false), (node, true)]);
        both.filter(move |&(node, normalised)| !normalised || has_fader(node))
    }

    pub fn read(&self, handle: &Handle) -> Vec<Arg> {
        match self {
            Self::Status(figure) => vec![handle.status().value(*figure)],
            Self::Master { node, normalised } => {
                master_message(*node, &handle.master(*node), *normalised).args
            }
            Self::Node { voice, node, normalised } => {
                match (&voice.node(*node).kind, voice.mirrored(*node)) {
                    (Kind::Parameter(parameter), values) if *normalised => {
                        vec![parameter.range.fader_of(values[0]).into()]
                    }
                    (_, values) => node_args(voice, *node, &values),
                }
            }
        }
    }
}
