//! Takes the settings of a voice, or of the mix, to new values over a time: what presets and scenes do.

use std::collections::BTreeMap;

use stickslip_engine::interface::{Kind, NodeId, Parameter, Range, Role, Taper};
use stickslip_engine::mixer::{Action, Gesture, Master, OUTPUT, VoiceHandle, VoiceId};
use stickslip_engine::voice::Curve;

use crate::outbox::{Events, Handling};

/// The gesture that takes one setting there. Without a voice, the setting is the mix's own.
pub fn gesture(voice: Option<&VoiceHandle>, node: NodeId, target: f64, seconds: f64) -> Gesture {
    let declared = voice.map_or_else(|| &Master::nodes()[node], |voice| voice.node(node));
    match &declared.kind {
        _ if voice.is_some_and(|voice| voice.is_of_the_instrument(node)) => {
            Gesture::morph(node, target, seconds)
        }
        Kind::Parameter(Parameter { range, .. }) if seconds > 0.0 && *range == Range::CIRCLE => {
            Gesture::morph(node, target, seconds)
        }
        Kind::Parameter(Parameter { range, choices: [], .. }) if seconds > 0.0 => {
            let curve = if range.taper == Taper::Logarithmic { Curve::Exponential } else { Curve::Linear };
            Gesture::Ramp { node, target, seconds, curve }
        }
        _ => Gesture::write(node, &[target]),
    }
}

/// A voice's settings with the values of its file, in the order that restores them.
pub fn defaults(voice: &VoiceHandle) -> impl Iterator<Item = (NodeId, f64)> {
    voice.nodes().filter_map(|(id, node)| Some((id, default_of_setting(&node.kind)?)))
}

/// The same for the instrument's settings that follow one of its nodes.
pub fn defaults_after(voice: &VoiceHandle, node: NodeId) -> impl Iterator<Item = (NodeId, f64)> {
    let following = (node + 1..).take_while(|&id| voice.is_of_the_instrument(id));
    following.filter_map(|id| Some((id, default_of_setting(&voice.node(id).kind)?)))
}

fn default_of_setting(kind: &Kind) -> Option<f64> {
    if let Kind::Parameter(Parameter { role: Role::Setting, default, .. }) = kind {
        Some(*default)
    } else {
        None
    }
}

/// Where settings are to go. Each has one value, however often and by whichever way it was set.
pub struct Targets {
    /// Nothing for the mix.
    voice: Option<VoiceHandle>,
    /// In the order of the nodes, which has a control before what it drives.
    values: BTreeMap<NodeId, f64>,
}

impl Targets {
    /// None so far.
    pub fn new(voice: &VoiceHandle) -> Self {
        Self { voice: Some(voice.clone()), values: BTreeMap::new() }
    }

    /// All the settings that a new voice would have.
    pub fn of_new_voice(voice: &VoiceHandle) -> Self {
        Self { voice: Some(voice.clone()), values: defaults(voice).collect() }
    }

    /// The settings that a new server's mix would have, but for the master level: that may have been turned down
    /// for the hall.
    pub fn of_new_mix() -> Self {
        let values = Master::nodes().iter().enumerate().filter_map(|(id, node)| match node.kind {
            Kind::Parameter(parameter) if id != Master::GAIN => Some((id, parameter.default)),
            _ => None,
        });
        Self { voice: None, values: values.collect() }
    }

    pub fn voice(&self) -> VoiceId {
        self.voice.as_ref().map_or(Master::ID, |voice| voice.id)
    }

    pub fn get(&self, node: NodeId) -> Option<f64> {
        self.values.get(&node).copied()
    }

    /// Takes what a write of one number would set. Returns false if that is no setting.
    pub fn set(&mut self, node: NodeId, value: f64) -> bool {
        let settings = self.settings_set_by(node, value);
        self.values.extend(settings.iter().copied());
        !settings.is_empty()
    }

    /// Leaves alone what a ramp to this value moves.
    pub fn leave(&mut self, node: NodeId, value: f64) {
        for (setting, _) in self.settings_set_by(node, value) {
            self.values.remove(&setting);
        }
    }

    fn settings_set_by(&self, node: NodeId, value: f64) -> Vec<(NodeId, f64)> {
        match &self.voice {
            Some(voice) => voice.settings_set_by(voice.parameter_behind(node).unwrap_or(node), value),
            None if matches!(Master::nodes()[node].kind, Kind::Parameter(_)) => vec![(node, value)],
            None => Vec::new(),
        }
    }

    /// Whether a write to this node comes to the same before or after the settings, as one of channels does.
    pub fn is_apart_from(&self, node: NodeId) -> bool {
        self.voice.is_none() || node == OUTPUT
    }

    /// Adds the events that move the settings, and is left without targets.
    pub fn start(&mut self, seconds: f64, events: &mut Events) {
        let voice = self.voice();
        let mut values = std::mem::take(&mut self.values).into_iter().peekable();
        while let Some((node, target)) = values.next() {
            // Settings that go to their defaults travel in one event with the setting before them.
            let run = self.voice.iter().filter(|voice| voice.is_of_the_instrument(node));
            let run = run.flat_map(|voice| defaults_after(voice, node));
            let gesture = match run.map_while(|default| values.next_if_eq(&default)).last() {
                Some((last, _)) => Gesture::morph_with_defaults(node, target, seconds, last),
                None => gesture(self.voice.as_ref(), node, target, seconds),
            };
            events.push(Action::Play { voice, gesture }, Handling::default());
        }
    }
}
