//! What travels to the audio thread, and back.

use super::gesture::Gesture;
use super::handle::VoiceId;
use super::master::Master;
use super::nodes::OUTPUT;
use super::snapshot::Snapshot;
use super::strip::Strip;
use super::tap::{Tap, TapSlot};

/// An action, and when to take it.
pub struct Event {
    /// In samples. A time that has passed, such as 0, means the start of the next block.
    pub time: u64,
    pub action: Action,
}

/// All that the mixer can be asked to do.
pub enum Action {
    /// Changes one node of a voice, or of the [`Master`].
    Play { voice: VoiceId, gesture: Gesture },
    /// Brings a voice in.
    Start {
        voice: VoiceId,
        /// The mixer takes it out.
        strip: Option<Box<Strip>>,
        replaces: Option<VoiceId>,
        /// Whether it takes over the gestures and routing of the voice that it replaces.
        inherit: bool,
        /// Seconds to cross over. With 0 the new voice starts at full level, and the old one fades briefly.
        fade: f64,
    },
    /// Fades a voice out, and retires it.
    Stop {
        voice: VoiceId,
        /// Seconds. The fade is never so short that it clicks.
        fade: f64,
    },
    /// Silences every voice, and empties the room.
    Panic {
        /// Whether to drop the gestures that wait for a later sample.
        cancel: bool,
    },
    /// Comes back filled in.
    Snapshot(Box<Snapshot>),
    /// Does nothing but come back.
    Mark(u64),
    /// Comes back with the tap that was in the slot.
    Tap { slot: TapSlot, tap: Option<Box<Tap>> },
}

impl Action {
    /// Whether a voice can apply it alone, on whichever thread renders it.
    pub(super) fn is_local(&self) -> bool {
        matches!(self, Self::Play { voice, gesture } if *voice != Master::ID && gesture.node() != OUTPUT)
    }
}

/// Reports come in the order in which things happened.
pub enum Report {
    /// Its time is now the sample on which it took effect.
    Done(Event),
    /// A panic cancelled it, or its voice had left.
    Dropped(Event),
    /// A voice has faded out, and is to be freed.
    Retired(Box<Strip>),
}
