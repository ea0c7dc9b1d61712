//! The voices, the room and their values as messages: what a scene and a take's score are made of.

use std::io;

use stickslip_engine::interface::{Kind, NodeId, Role};
use stickslip_engine::mixer::{
    Action, Gesture, Master, OUTPUT, Reading, Retuning, Snapshot, Values, VoiceHandle,
};
use stickslip_engine::voice::Curve;
use stickslip_protocol::score::Writer;
use stickslip_protocol::{Arg, Message};

use crate::limits;
use crate::master::{self, master_message};
use crate::morph;
use crate::roster::{Member, Roster, address};
use crate::values::node_args;

/// The argument with which `reload` keeps the settings that were changed.
pub const KEEP: &str = "keep";

/// Whether the player's gestures are kept, beside the settings.
#[derive(Clone, Copy, PartialEq)]
pub enum Hands {
    Lifted,
    AsTheyAre,
}

/// The nodes that describe a voice, in the order that restores it.
pub fn state_nodes(voice: &VoiceHandle, hands: Hands) -> impl Iterator<Item = NodeId> {
    let kept = voice.nodes().filter(move |(id, node)| match &node.kind {
        Kind::Parameter(parameter) if parameter.role == Role::Row => false,
        Kind::Parameter(parameter) => parameter.role == Role::Setting || hands == Hands::AsTheyAre,
        _ => *id == OUTPUT,
    });
    kept.map(|(id, _)| id)
}

/// Asks the mixer for the state of these voices.
pub fn snapshot<'a>(voices: impl IntoIterator<Item = &'a Member>, hands: Hands) -> Box<Snapshot> {
    let mut snapshot = Box::new(Snapshot::new(0));
    for Member { handle, .. } in voices {
        for node in state_nodes(handle, hands) {
            snapshot.watch(handle, node);
        }
    }
    snapshot
}

/// The messages that rebuild what a [`snapshot`] saw.
pub fn messages(snapshot: &Snapshot, roster: &Roster) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut last_voice = None;
    for (voice, node, reading) in snapshot.readings() {
        let (Reading::Numbers(values), Some(member)) = (reading, roster.in_mixer(voice.id)) else { continue };
        if last_voice.replace(voice.id) != Some(voice.id) {
            messages.extend(opening_messages(member));
        }
        messages.push(write_message(voice, node, &values));
    }
    messages.extend(master_messages(|node| snapshot.master(node)));
    messages
}

/// The messages that rebuild the voices and the room with their settings, read without the mixer's help. They fit
/// one batch, so with very many settings only the changed ones are there. Returns how many even of those do not fit.
pub fn mirrored_messages(roster: &Roster, master: &Master) -> (Vec<Message>, usize) {
    // The rest is for the voices' starts and tunings.
    const ROOM: usize = limits::BUNDLE_WRITES - 64 * limits::VOICES;
    let settings = roster.members().map(|member| state_nodes(&member.handle, Hands::Lifted).count());
    let is_crowded = settings.sum::<usize>() > ROOM;
    let mut messages = Vec::new();
    let mut count: usize = 0;
    for member in roster.members() {
        let voice = &member.handle;
        messages.extend(opening_messages(member));
        let mut so_far = is_crowded.then(|| morph::Targets::of_new_voice(voice));
        for node in state_nodes(voice, Hands::Lifted) {
            let values = voice.mirrored(node);
            if let Some(so_far) = &mut so_far {
                if so_far.get(node) == Some(values[0]) {
                    continue;
                }
                so_far.set(node, values[0]);
            }
            count += 1;
            messages.extend((count <= ROOM).then(|| write_message(voice, node, &values)));
        }
    }
    messages.extend(master_messages(|node| master.mirrored(node)));
    (messages, count.saturating_sub(ROOM))
}

pub fn master_messages(values: impl Fn(NodeId) -> Values) -> impl Iterator<Item = Message> {
    (0..Master::nodes().len()).map(move |node| master_message(node, &values(node), false))
}

/// A scene's file: a score with every message at time 0.
pub fn text(messages: &[Message]) -> io::Result<Vec<u8>> {
    // Sample 0 is time 0 at any rate.
    let mut score = Writer::new(Vec::new(), 1);
    score.comment("A stickslip scene")?;
    messages.iter().try_for_each(|message| score.write(0, message))?;
    Ok(score.into_inner())
}

/// Those that start a voice, and give it its tuning if it has one.
pub fn opening_messages(member: &Member) -> impl Iterator<Item = Message> {
    let tuning = member.tuning();
    let tuned = (!tuning.names().is_empty()).then(|| tuning.message(member.name()));
    [add_message(member, 0.0)].into_iter().chain(tuned)
}

fn add_message(member: &Member, fade: f64) -> Message {
    let mut args: Vec<Arg> = vec![member.name().into(), (*member.instrument).into()];
    args.extend((member.count > 1 || fade > 0.0).then_some(Arg::Int(member.count as i64)));
    args.extend((fade > 0.0).then_some(Arg::Float(fade)));
    Message::new("/server/add", args)
}

pub fn write_message(voice: &VoiceHandle, node: NodeId, values: &[f64]) -> Message {
    Message::new(address(voice, node), node_args(voice, node, values))
}

fn morph_message(voice: &VoiceHandle, node: NodeId, target: f64, seconds: f64) -> Message {
    let target = node_args(voice, node, &[target]).remove(0);
    Message::new("/server/morph", [address(voice, node).into(), target, seconds.into()])
}

/// The messages that have exactly this effect, if the action shapes the sound.
pub fn messages_for(action: &Action, roster: &Roster) -> Vec<Message> {
    let mut messages = Vec::from_iter(message_for(action, roster));
    if let Action::Play { voice, gesture: Gesture::Write { node, values } } = *action
        && let Some(Member { handle, .. }) = roster.in_mixer(voice)
        && handle.is_of_the_instrument(node)
        && let (Kind::Parameter(_), &[_, seconds, run]) = (&handle.node(node).kind, &values[..])
    {
        let defaults = morph::defaults_after(handle, node).take_while(|&(id, _)| id <= node + run as usize);
        messages.extend(defaults.map(|(id, default)| morph_message(handle, id, default, seconds)));
    }
    messages
}

fn message_for(action: &Action, roster: &Roster) -> Option<Message> {
    Some(match *action {
        Action::Play { voice, gesture } if Retuning::has(&gesture) => {
            Retuning::tag_of(&gesture)?;
            let member = roster.in_mixer(voice)?;
            member.tuning().message(member.name())
        }
        Action::Play { voice: Master::ID, gesture: Gesture::Write { node, values } } => {
            master_message(node, &values, false)
        }
        Action::Play { voice, gesture: Gesture::Write { node, values } } => {
            let voice = &roster.in_mixer(voice)?.handle;
            match (&voice.node(node).kind, &values[..]) {
                (Kind::Parameter(_), &[target, seconds, ..]) => morph_message(voice, node, target, seconds),
                _ => write_message(voice, node, &values),
            }
        }
        Action::Play { voice, gesture: Gesture::Ramp { node, target, seconds, curve } } => {
            let address = match voice {
                Master::ID => master::address(node),
                _ => address(&roster.in_mixer(voice)?.handle, node),
            };
            let args = [address.into(), target.into(), seconds.into()];
            Message::new(
                "/server/ramp",
                args.into_iter().chain((curve == Curve::Exponential).then(|| "exp".into())),
            )
        }
        Action::Start { voice, inherit: true, .. } => {
            let member = roster.in_mixer(voice)?;
            Message::new(
                format!("/voice/{}/reload", member.name()),
                member.has_kept_settings.then(|| KEEP.into()),
            )
        }
        Action::Start { voice, fade, .. } => add_message(roster.in_mixer(voice)?, fade),
        Action::Stop { voice, fade } => {
            let name = Arg::from(roster.in_mixer(voice)?.name());
            Message::new("/server/remove", [name].into_iter().chain((fade > 0.0).then_some(fade.into())))
        }
        Action::Panic { .. } => Message::new("/server/panic", []),
        Action::Snapshot(_) | Action::Mark(_) | Action::Tap { .. } => return None,
    })
}
