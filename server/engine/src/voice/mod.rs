//! A sounding instrument. No method here allocates, locks or waits, and the sound does not depend on how
//! the calls to [`Voice::render`] divide time.

use std::sync::Arc;

use crate::interface::NodeId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    Linear,
    Exponential,
}

/// Each parameter's target value, readable from any thread.
pub struct Mirror {}

#[allow(unused_variables)]
impl Mirror {
    pub fn get(&self, node: NodeId) -> f64 {
        unimplemented!()
    }
}

pub struct Voice {}

#[allow(unused_variables)]
impl Voice {
    pub fn mirror(&self) -> Arc<Mirror> {
        unimplemented!()
    }

    /// Writes a parameter or runs a command, on the next sample. The values are finite, within their
    /// ranges, and as many as the node takes. A switch takes the index of its choice.
    pub fn write(&mut self, node: NodeId, values: &[f64]) {
        unimplemented!()
    }

    /// Moves a parameter to `target`, until any later write to it.
    pub fn ramp(&mut self, node: NodeId, target: f64, seconds: f64, curve: Curve) {
        unimplemented!()
    }

    /// Overwrites `out` with the next mono samples. A sleeping voice costs next to nothing.
    pub fn render(&mut self, out: &mut [f32]) {
        unimplemented!()
    }

    pub fn is_asleep(&self) -> bool {
        unimplemented!()
    }

    /// Brings every resonator to rest at once, and leaves the gestures. The caller fades around it.
    pub fn reset(&mut self) {
        unimplemented!()
    }

    /// Lifts every bow, finger, note and touch, cancels ramps, and resets.
    pub fn silence(&mut self) {
        unimplemented!()
    }

    /// Takes over the gestures, notes and touches of the voice that this one reloads.
    pub fn inherit(&mut self, old: &Voice) {
        unimplemented!()
    }

    /// Whether the voice turned non-finite, and reset itself, since the last call. Its output never does.
    pub fn take_fault(&mut self) -> bool {
        unimplemented!()
    }

    /// A signal or parameter as of the last sample rendered.
    pub fn read(&self, node: NodeId) -> f64 {
        unimplemented!()
    }

    /// Copies out the state behind a shape or profile, for `Blueprint::draw`, and returns its length.
    pub fn capture(&self, node: NodeId, out: &mut [f32]) -> usize {
        unimplemented!()
    }
}
