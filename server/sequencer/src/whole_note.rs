//! A note that comes with its length. It reaches the mixer as the messages that a client would send, under an id of
//! its own, so a take holds nothing but those.

use std::sync::Arc;

use stickslip_engine::interface::{Command, Kind, NodeId};
use stickslip_engine::mixer::{Action, Gesture, Values, VoiceHandle};
use stickslip_protocol::{Arg, name};

use crate::limits;
use crate::note_ends::HeldNote;
use crate::outbox::{Events, Handling};
use crate::rig::Rig;
use crate::roster::Member;
use crate::values::node_values;

/// Seconds. Notes that were meant to abut overlap by up to this, through rounding and the jitter of clocks, and a
/// player would slur them at random. So the earlier one ends as the later begins.
const ABUTTING: f64 = 0.01;
/// A voice keeps these for a note that is about to come, and has to know them as it begins.
const AHEAD_OF_THE_NOTE: [&str; 4] = ["articulation", "dynamics", "vibrato-depth", "vibrato-rate"];

#[derive(Clone)]
pub struct WholeNote {
    pub pitch: f64,
    pub velocity: f64,
    pub seconds: f64,
    /// The values that it has for itself, each under the short name that sets it.
    pub own: Vec<(String, Arg)>,
}

impl WholeNote {
    /// Adds nothing to the events if it is refused. Without velocity it is a rest.
    pub fn play(&self, member: &Member, rig: &mut Rig, events: &mut Events) -> Result<(), String> {
        let voice = &member.handle;
        let note = voice.find("note").ok_or_else(|| format!("{} plays no notes", member.instrument))?;
        let own = self.own.iter().map(|(key, value)| own_value(member, key, value));
        let own = own.collect::<Result<Vec<_>, _>>()?;
        let start =
            node_values(&voice.node(note).kind, None, &[self.pitch.into(), self.velocity.into()], false)?;
        let Some(start) = start.filter(|values| values[1] > 0.0) else { return Ok(()) };
        if rig.note_ends.count() >= limits::SCHEDULED {
            return Err(format!("at most {} whole notes can wait for their end", limits::SCHEDULED));
        }

        events.not_before(rig.order.start_of(voice.id));
        let frames = |seconds: f64| (seconds * f64::from(rig.config.rate)).round() as u64;
        let sample = events.sample().max(rig.time.position);
        for earlier in rig.note_ends.take_ending_soon(&voice.name, sample, frames(ABUTTING)) {
            release(&earlier, rig, events);
        }
        let id = rig.note_ends.add(Arc::clone(&voice.name), start[0], frames(self.seconds));
        let (ahead, behind): (Vec<_>, Vec<_>) = own
            .into_iter()
            .partition(|(node, _)| AHEAD_OF_THE_NOTE.contains(&voice.node(*node).path.as_str()));
        for (node, values) in ahead.into_iter().chain([(note, start)]).chain(behind) {
            write(voice, node, values.iter().copied().chain([id]).collect(), events);
        }
        Ok(())
    }
}

/// Sends the releases that are due up to `sample`, each on its own sample.
pub fn end_until(sample: u64, rig: &mut Rig) {
    while let Some((end, note)) = rig.note_ends.pop_until(sample, rig.time.position) {
        let mut events = Events::default();
        events.not_before(end);
        release(&note, rig, &mut events);
        rig.send(events, true);
    }
}

/// The note may have passed to a voice that reloaded its own, or be fading out with its own, or both.
fn release(note: &HeldNote, rig: &Rig, events: &mut Events) {
    let leaving = rig.roster.leaving().iter().filter_map(|&voice| rig.roster.in_mixer(voice));
    let namesakes = leaving.filter(|member| *member.name() == *note.voice).chain(rig.roster.get(&note.voice));
    for voice in namesakes.map(|member| &member.handle) {
        if let Some(node) = voice.find("note") {
            events.not_before(rig.order.start_of(voice.id));
            write(voice, node, Values::from_iter([note.pitch, 0.0, note.id()]), events);
        }
    }
}

pub fn write(voice: &VoiceHandle, node: NodeId, values: Values, events: &mut Events) {
    let handling = Handling::of_write(voice.id, node, &voice.node(node).kind, &values);
    events.push(Action::Play { voice: voice.id, gesture: Gesture::Write { node, values } }, handling);
}

fn own_value(member: &Member, key: &str, value: &Arg) -> Result<(NodeId, Values), String> {
    let voice = &member.handle;
    let path = if key == "vibrato" { "vibrato-depth" } else { key };
    let Some((node, shared)) = voice.find(path).and_then(|node| Some((node, shared_parameter(voice, node)?)))
    else {
        let keys = voice.nodes().filter(|&(node, _)| shared_parameter(voice, node).is_some());
        let keys: Vec<_> = keys.map(|(_, node)| node.path.as_str()).collect();
        let hint = name::suggestion(key, &keys);
        let hint = if hint.is_empty() { format!(": the keys are {}", keys.join(", ")) } else { hint };
        return Err(format!("a note of {} has no `{key}` of its own{hint}", member.instrument));
    };
    let values = node_values(&voice.node(node).kind, Some(shared), std::slice::from_ref(value), false);
    Ok((node, values.map_err(|cause| format!("{key}: {cause}"))?.unwrap_or_default()))
}

/// The parameter behind a node that takes one value and a note's id.
fn shared_parameter(voice: &VoiceHandle, node: NodeId) -> Option<&Kind> {
    let takes_an_id = matches!(voice.node(node).kind, Kind::Command(Command { id: Some(1), .. }));
    voice.parameter_behind(node).filter(|_| takes_an_id).map(|parameter| &voice.node(parameter).kind)
}
