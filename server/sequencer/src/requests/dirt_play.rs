//! `/dirt/play`, with which Tidal and Strudel play SuperDirt.

use std::sync::LazyLock;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::{Values, VoiceHandle};
use stickslip_protocol::name;
use stickslip_protocol::pattern::Segment;

use super::argument::{self, WithPairs};
use super::command::ServerCommand;
use crate::claims::Claims;
use crate::client::Client;
use crate::dirt::{DirtEvent, OF_THE_VOICE};
use crate::limits;
use crate::outbox::Events;
use crate::output::Output;
use crate::refusal::Refusal;
use crate::request::{Effect, Request};
use crate::rig::Rig;
use crate::roster::{Member, Roster};
use crate::whole_note::{self, WholeNote};

/// The one command below `/dirt/`.
pub fn dirt_command() -> &'static ServerCommand {
    static COMMAND: LazyLock<ServerCommand> = LazyLock::new(|| {
        ServerCommand::new(
            "play",
            "Plays a note as Tidal and Strudel send it. The key `s` names the voice",
            WithPairs((argument::key(), argument::value()), limits::DIRT_KEYS - 1),
            |(first, mut pairs)| {
                pairs.insert(0, first);
                let event = DirtEvent::read(&pairs);
                let voice = event.as_ref().ok().and_then(|event| Segment::parse(&event.voice).ok());
                Box::new(DirtPlay { event, voice, is_cancelled: false })
            },
        )
    });
    &COMMAND
}

#[derive(Clone)]
struct DirtPlay {
    event: Result<DirtEvent, String>,
    /// The event's, as a pattern.
    voice: Option<Segment>,
    is_cancelled: bool,
}

impl Request for DirtPlay {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let DirtEvent { voice, pitch, velocity, seconds, own, settings, unused } = self.event?;
        if self.is_cancelled {
            return Ok(());
        }
        let member =
            rig.roster.get(&voice).filter(|member| rig.roster.reaches(member)).cloned().ok_or_else(|| {
                let hint = name::suggestion(&voice, rig.roster.members().map(Member::name));
                Refusal::Unsuited(format!("`s` names a voice, and none is called `{voice}`{hint}"))
            })?;
        events.not_before(rig.order.start_of(member.handle.id));
        for (key, value) in OF_THE_VOICE.into_iter().zip(settings) {
            set(&member.handle, key, value, rig, events);
        }
        unused.iter().for_each(|key| warn_of(key, rig));
        Ok(WholeNote { pitch, velocity, seconds, own }.play(&member, rig, events)?)
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        self.event.as_ref().is_ok_and(|event| claims.has_name(&event.voice))
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        self.voice.iter().for_each(|voice| claims.claim_voices(voice, roster));
    }

    fn cancel_gestures(&mut self) {
        self.is_cancelled = true;
    }

    fn voices(&self) -> Option<&Segment> {
        self.voice.as_ref()
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        Some(Box::new(self.clone()))
    }

    fn effect(&self) -> Effect {
        Effect::PlaysNotes
    }
}

/// A pattern's value holds for one event, so the first event without it puts the default back.
fn set(voice: &VoiceHandle, key: &'static str, value: Option<f64>, rig: &mut Rig, events: &mut Events) {
    let node = voice.find(key).filter(|&node| !voice.is_of_the_instrument(node));
    let Some((node, Kind::Parameter(parameter))) = node.map(|node| (node, &voice.node(node).kind)) else {
        return value.iter().for_each(|_| warn_of(key, rig));
    };
    let was_moved = rig.dirt.note_move(&voice.name, key, value.is_some());
    if let Some(value) = value.or(was_moved.then_some(parameter.default)) {
        whole_note::write(voice, node, Values::from_iter([parameter.range.clamp(value)]), events);
    }
}

fn warn_of(key: &str, rig: &mut Rig) {
    if rig.dirt.is_new_to_warn_of(key) {
        rig.replies.push(Output::Warning(format!("/dirt/play: {key:?} has no effect here")));
    }
}
