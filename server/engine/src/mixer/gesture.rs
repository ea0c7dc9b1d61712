//! One change to one node of a voice.

use std::ops::Deref;

use crate::interface::{MAX_ARGUMENTS, NodeId};
use crate::voice::Curve;

/// Nodes are numbered as in [`VoiceHandle`](super::VoiceHandle). The values are finite, in range, and as many as the
/// node takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Gesture {
    /// Sets a parameter, or runs a command.
    Write { node: NodeId, values: Values },
    /// Moves a parameter to `target`, until any later gesture on it.
    Ramp { node: NodeId, target: f64, seconds: f64, curve: Curve },
}

impl Gesture {
    /// A write of these numbers.
    pub fn write(node: NodeId, values: &[f64]) -> Self {
        Self::Write { node, values: values.iter().copied().collect() }
    }

    /// Moves one of an instrument's settings along its taper, and does nothing at all if it is there already.
    /// A switch changes at once, and an azimuth goes the shorter way round. It travels as a write of two numbers.
    pub fn morph(node: NodeId, target: f64, seconds: f64) -> Self {
        Self::write(node, &[target, seconds])
    }

    /// The same, and then a morph to its file's value for each of the instrument's settings up to the node `last`.
    /// A preset leaves most settings there, and an event for each would cost more than all that it changes.
    pub fn morph_with_defaults(node: NodeId, target: f64, seconds: f64, last: NodeId) -> Self {
        Self::write(node, &[target, seconds, (last - node) as f64])
    }

    /// The node that it changes.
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
