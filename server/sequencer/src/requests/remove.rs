//! `/server/remove`.

use std::collections::HashSet;

use stickslip_engine::mixer::Action;
use stickslip_protocol::pattern::Segment;

use super::argument;
use super::command::ServerCommand;
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;
use crate::roster::Roster;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "remove",
        "Fades out the voices that a name or pattern matches, then frees them",
        (argument::voices(), argument::fade()),
        |(voices, fade)| Box::new(Remove { voices, fade }),
    )
}

#[derive(Clone)]
struct Remove {
    voices: Segment,
    fade: f64,
}

impl Request for Remove {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let members = rig.roster.matching(&self.voices).into_iter();
        let names: HashSet<_> = members.map(|member| member.name().to_owned()).collect();
        let removed = remove_voices(|name| names.contains(name), self.fade, rig, events);
        // A wildcard may find the rig empty already.
        if removed == 0 && self.voices.literal().is_some() {
            return Err(rig.roster.explain_no_voice(&self.voices).into());
        }
        Ok(())
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_roster() || claims.has_voices(&self.voices)
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_voices(&self.voices, roster);
    }

    fn voices(&self) -> Option<&Segment> {
        Some(&self.voices)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        Some(Box::new(self.clone()))
    }
}

/// Fades out the voices whose names `goes` picks, and returns how many they are.
pub fn remove_voices(goes: impl Fn(&str) -> bool, fade: f64, rig: &mut Rig, events: &mut Events) -> usize {
    let gone = rig.roster.remove_if(goes);
    for &voice in &gone {
        events.push_fence(rig.order.last_event(), Action::Stop { voice, fade });
    }
    gone.len()
}
