//! Which gestures end a sound.

use stickslip_engine::interface::{Kind, Role};
use stickslip_engine::mixer::{Gesture, VoiceHandle};

/// Whether a write is a release, which must never be lost.
pub fn lets_go(kind: &Kind, values: &[f64]) -> bool {
    let grip = match kind {
        Kind::Parameter(parameter) if parameter.role == Role::Grip => Some(0),
        Kind::Command(command) => command.grip,
        _ => None,
    };
    grip.and_then(|index| values.get(index)) == Some(&0.0)
}

/// Whether a gesture lets go, or stops a bow or a wheel. A voice that is fading out still takes these.
pub fn ends_sound(voice: &VoiceHandle, gesture: &Gesture) -> bool {
    let values = match gesture {
        Gesture::Write { values, .. } => values,
        Gesture::Ramp { target, .. } => std::slice::from_ref(target),
    };
    let kind = voice.kind_as_played(gesture.node());
    let is_motion = match kind {
        Kind::Parameter(parameter) => parameter.role == Role::Gesture,
        Kind::Command(command) => command.continuous && command.id.is_none(),
        _ => false,
    };
    lets_go(kind, values) || is_motion && values.last() == Some(&0.0)
}
