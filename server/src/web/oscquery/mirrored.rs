//! Values that are read without asking the audio thread.

use stickslip_engine::interface::{Kind, NodeId};
use stickslip_engine::mixer::{OUTPUT, VoiceHandle};
use stickslip_protocol::Arg;
use stickslip_sequencer::{Figure, node_args};

use super::scope::VoiceNode;
use crate::live::Handle;

/// A value that any thread can read.
pub enum Mirrored {
    Status(Figure),
    Node { voice: VoiceHandle, node: NodeId, normalised: bool },
}

impl Mirrored {
    pub fn of(found @ VoiceNode { voice, node, normalised }: VoiceNode) -> Option<Self> {
        let is_mirrored = matches!(found.kind(), Kind::Parameter(_)) || node == OUTPUT && !normalised;
        is_mirrored.then(|| Self::Node { voice: voice.clone(), node, normalised })
    }

    pub fn read(&self, handle: &Handle) -> Vec<Arg> {
        match self {
            Self::Status(figure) => vec![handle.status().value(*figure)],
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
