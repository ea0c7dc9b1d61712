//! The rig as messages, and back: what `save`, `load` and a take's score are made of.

use std::collections::HashSet;
use std::sync::Arc;

use stickslip_engine::interface::{Kind, NodeId, Role};
use stickslip_engine::mixer::{Action, Gesture, OUTPUT, Reading, Snapshot, VoiceHandle};
use stickslip_engine::voice::Curve;
use stickslip_protocol::{Arg, Message};

use super::outbox::Handling;
use super::perform::Draft;
use super::request::{Add, Item, Request};
use super::roster::{Member, Roster, address};
use super::{Player, Refusal, Sequencer, answer};

/// A score's first instant, and the request to play the rest.
pub struct Scene {
    pub items: Vec<Item>,
}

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

pub fn snapshot(roster: &Roster, hands: Hands) -> Box<Snapshot> {
    let mut snapshot = Box::new(Snapshot::new(0));
    for Member { handle, .. } in roster.members() {
        for node in state_nodes(handle, hands) {
            snapshot.watch(handle, node);
        }
    }
    snapshot
}

/// The messages that rebuild what a [`snapshot`] saw.
pub fn messages(snapshot: &Snapshot, roster: &Roster) -> Vec<Message> {
    let (mut messages, mut last) = (Vec::new(), None);
    for (voice, node, reading) in snapshot.readings() {
        let (Reading::Numbers(values), Some(member)) = (reading, roster.mixed(voice.id)) else { continue };
        if last.replace(voice.id) != Some(voice.id) {
            messages.push(add_message(member, 0.0));
        }
        messages.push(write_message(voice, node, &values));
    }
    messages
}

pub fn add_message(member: &Member, fade: f64) -> Message {
    let mut args: Vec<Arg> = vec![member.name().into(), (*member.instrument).into()];
    args.extend((member.count > 1 || fade > 0.0).then_some(Arg::Int(member.count as i64)));
    args.extend((fade > 0.0).then_some(Arg::Float(fade)));
    Message::new("/server/add", args)
}

pub fn write_message(voice: &VoiceHandle, node: NodeId, values: &[f64]) -> Message {
    Message::new(address(voice, node), answer::args(voice, node, values))
}

/// The message that has exactly this effect, if the action shapes the sound.
pub fn message_for(action: &Action, roster: &Roster) -> Option<Message> {
    Some(match *action {
        Action::Play { voice, gesture: Gesture::Write { node, values } } => {
            write_message(&roster.mixed(voice)?.handle, node, &values)
        }
        Action::Play { voice, gesture: Gesture::Ramp { node, target, seconds, curve } } => {
            let args = [address(&roster.mixed(voice)?.handle, node).into(), target.into(), seconds.into()];
            Message::new(
                "/server/ramp",
                args.into_iter().chain((curve == Curve::Exponential).then(|| "exp".into())),
            )
        }
        Action::Start { voice, inherit: true, .. } => {
            Message::new(format!("/voice/{}/reload", roster.mixed(voice)?.name()), [])
        }
        Action::Start { voice, fade, .. } => add_message(roster.mixed(voice)?, fade),
        Action::Stop { voice, fade } => {
            let name = Arg::from(roster.mixed(voice)?.name());
            Message::new("/server/remove", [name].into_iter().chain((fade > 0.0).then_some(fade.into())))
        }
        Action::Panic { .. } => Message::new("/server/panic", []),
        Action::Snapshot(_) | Action::Mark(_) | Action::Tap { .. } => return None,
    })
}

impl Sequencer {
    pub(super) fn read_scene(&mut self, name: &str, fade: f64) -> Result<Scene, String> {
        let (source, score) = self.files.read(name)?;
        let mut items = self.opening(Player::new(&source, score));
        items.iter_mut().flat_map(|item| item.request.adds()).for_each(|add| add.fade = add.fade.max(fade));
        Ok(Scene { items })
    }

    /// If any of the scene's voices cannot be built, the rig stays as it is.
    pub(super) fn load(&mut self, mut scene: Scene, fade: f64, draft: &mut Draft) -> Result<(), Refusal> {
        let mut names = HashSet::new();
        for item in &mut scene.items {
            for add in item.request.adds() {
                add.failure().map_or(Ok(()), |reason| Err(format!("{}: {reason}", item.client)))?;
                names.insert(add.name.clone());
            }
        }
        self.players.clear();
        self.schedule.remove_scores();
        self.remove_if(|name| !names.contains(name), fade, draft);
        for item in scene.items {
            match &item.request {
                Request::Add(add) if self.is_unchanged(add) => self.restore_defaults(&add.name, draft),
                _ => self.perform_item(item, draft),
            }
        }
        Ok(())
    }

    fn is_unchanged(&self, add: &Add) -> bool {
        let (Some(old), Some(blueprint)) = (self.roster.get(&add.name), add.blueprint()) else {
            return false;
        };
        old.count == add.count
            && *old.instrument == add.instrument
            && Arc::ptr_eq(&old.handle.blueprint, &blueprint)
    }

    /// Gives a voice that rings on the settings that a new one would have.
    fn restore_defaults(&self, name: &str, draft: &mut Draft) {
        let Some(Member { handle: voice, .. }) = self.roster.get(name) else { return };
        draft.time = draft.time.max(self.order.roster);
        for node in state_nodes(voice, Hands::Lifted) {
            let default = match &voice.node(node).kind {
                Kind::Parameter(parameter) => parameter.default,
                _ => 1.0,
            };
            let gesture = Gesture::write(node, &[default]);
            draft.actions.push((Action::Play { voice: voice.id, gesture }, Handling::default()));
        }
    }
}
