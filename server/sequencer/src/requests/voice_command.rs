//! Commands below `/voice/NAME/` that the sequencer carries out itself, since they take names, files or time.

use stickslip_engine::mixer::VoiceHandle;
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern};

use super::command::ServerCommand;
use super::write::Write;
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Effect, Preparation, Repeat, Request};
use crate::rig::Rig;
use crate::roster::{Member, Roster};

/// A command below `/voice/NAME/` that is no node of the voice.
pub type VoiceCommand = ServerCommand<dyn VoiceRequest>;

impl VoiceCommand {
    /// An instrument that has a part of the command's name keeps that address for it.
    pub fn is_offered_by(&self, voice: &VoiceHandle) -> bool {
        let mut parts = voice.blueprint.interface().parts.iter();
        parts.all(|part| part.name != self.name() && part.row.as_deref() != Some(self.name()))
    }

    pub(crate) fn parse_for(
        &'static self,
        address: &Pattern,
        voices: &Segment,
        args: &[Arg],
    ) -> Box<dyn Request> {
        let to_parts = Box::new(Write::new(address.clone(), args));
        Box::new(ToVoices { command: self, voices: voices.clone(), request: self.read(args), to_parts })
    }
}

/// What one such command does.
pub trait VoiceRequest: Send {
    /// There is at least one of `voices`.
    fn perform(
        self: Box<Self>,
        voices: &[Member],
        client: &Client,
        rig: &mut Rig,
        events: &mut Events,
    ) -> Result<(), Refusal>;

    /// As [`Request::prepare`].
    fn prepare(&mut self, _preparation: Preparation) -> bool {
        true
    }

    /// Whether it has to stay behind a load even on a voice that the scene keeps, since the scene would undo it.
    fn waits_for_a_scene(&self) -> bool {
        false
    }

    /// Whether later messages to its voices must stay behind it.
    fn holds_its_voices(&self) -> bool {
        true
    }

    /// What it claims beside its voices.
    fn claim(&self, _claims: &mut Claims) {}

    /// As [`Request::cancel_gestures`].
    fn cancel_gestures(&mut self) {}

    /// As [`Request::copy`].
    fn copy(&self) -> Option<Box<dyn VoiceRequest>> {
        None
    }

    /// As [`Request::effect`].
    fn effect(&self) -> Effect {
        Effect::Other
    }

    /// As [`Request::repeat`].
    fn repeat(&self) -> Option<Repeat<'_>> {
        None
    }
}

struct ToVoices {
    command: &'static VoiceCommand,
    voices: Segment,
    /// Arguments that the command cannot take may suit a part of its name.
    request: Result<Box<dyn VoiceRequest>, String>,
    to_parts: Box<Write>,
}

impl Request for ToVoices {
    fn perform(self: Box<Self>, client: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let mut voices: Vec<Member> = rig.roster.matching(&self.voices).into_iter().cloned().collect();
        voices.retain(|member| self.command.is_offered_by(&member.handle));
        let written = self.to_parts.perform(client, rig, events);
        if voices.is_empty() {
            return written;
        }
        voices.iter().for_each(|member| events.not_before(rig.order.start_of(member.handle.id)));
        let request = self.request.map_err(Refusal::Unsuited);
        written.or(request.and_then(|request| request.perform(&voices, client, rig, events)))
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_voices(&self.voices)
            || claims.has_roster() && self.request.as_ref().is_ok_and(|request| request.waits_for_a_scene())
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        if self.request.as_ref().map_or(true, |request| request.holds_its_voices()) {
            claims.claim_voices(&self.voices, roster);
        }
        self.request.iter().for_each(|request| request.claim(claims));
    }

    fn prepare(&mut self, preparation: Preparation) -> bool {
        self.request.as_mut().map_or(true, |request| request.prepare(preparation))
    }

    fn cancel_gestures(&mut self) {
        self.to_parts.cancel_gestures();
        self.request.iter_mut().for_each(|request| request.cancel_gestures());
    }

    fn voices(&self) -> Option<&Segment> {
        Some(&self.voices)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        let request = match &self.request {
            Ok(request) => Ok(request.copy()?),
            Err(reason) => Err(reason.clone()),
        };
        let to_parts = self.to_parts.clone();
        Some(Box::new(Self { command: self.command, voices: self.voices.clone(), request, to_parts }))
    }

    fn effect(&self) -> Effect {
        self.request.as_ref().map_or(Effect::Other, |request| request.effect())
    }

    fn repeat(&self) -> Option<(&Pattern, Repeat<'_>)> {
        let (address, _) = self.to_parts.repeat()?;
        Some((address, self.request.as_ref().ok()?.repeat()?))
    }
}
