//! What travels to the audio thread, and back.

use std::ops::Deref;

use super::{OUTPUT, Snapshot, Strip, Tap, TapSlot};
use crate::interface::{MAX_ARGUMENTS, NodeId};
use crate::voice::Curve;

/// Never used twice, so an event cannot reach a later voice of the same name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VoiceId(pub(super) u64);

pub struct Event {
    /// In samples. A time that has passed, such as 0, means the start of the next block.
    pub time: u64,
    pub action: Action,
}

pub enum Action {
    Play {
        voice: VoiceId,
        gesture: Gesture,
    },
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
    Stop {
        voice: VoiceId,
        /// Seconds. The fade is never so short that it clicks.
        fade: f64,
    },
    Panic {
        /// Whether to drop the gestures that wait for a later sample.
        cancel: bool,
    },
    Snapshot(Box<Snapshot>),
    /// Does nothing but come back.
    Mark(u64),
    /// Comes back with the tap that was in the slot.
    Tap {
        slot: TapSlot,
        tap: Option<Box<Tap>>,
    },
}

impl Action {
    /// Whether a voice can apply it alone, on whichever thread renders it.
    pub(super) fn is_local(&self) -> bool {
        matches!(self, Self::Play { gesture, .. } if gesture.node() != OUTPUT)
    }
}

/// Nodes are numbered as in [`super::VoiceHandle`]. The values are finite, in range, and as many as the
/// node takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Gesture {
    Write { node: NodeId, values: Values },
    Ramp { node: NodeId, target: f64, seconds: f64, curve: Curve },
}

impl Gesture {
    pub fn write(node: NodeId, values: &[f64]) -> Self {
        Self::Write { node, values: values.iter().copied().collect() }
    }

    pub fn node(&self) -> NodeId {
        let (Self::Write { node, .. } | Self::Ramp { node, .. }) = *self;
        node
    }
}

/// Up to [`MAX_ARGUMENTS`] numbers, in place.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Values {
    numbers: [f64; MAX_ARGUMENTS],
    count: usize,
}

impl FromIterator<f64> for Values {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        let mut values = Self::default();
        for (place, number) in values.numbers.iter_mut().zip(numbers) {
            *place = number;
            values.count += 1;
        }
        values
    }
}

impl Deref for Values {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.numbers[..self.count]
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
