//! `/voice/NAME/reload`. Unlike the other messages to a voice, it needs a build.

use stickslip_protocol::Arg;
use stickslip_protocol::pattern::Segment;

use super::add::{Start, start_voice};
use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::outbox::Events;
use crate::refusal::Refusal;
use crate::request::{Ignored, Preparation, Request};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scene::KEEP;
use crate::values::is_fired;

pub struct Reload {
    voices: Segment,
    start: Start,
    /// Known once nothing that waits ahead of it can change the voices.
    replacements: Option<Vec<NewVoice>>,
}

impl Reload {
    pub fn parse(voices: &Segment, args: &[Arg]) -> Result<Box<dyn Request>, String> {
        let start = match args {
            [Arg::Text(word)] if word.eq_ignore_ascii_case(KEEP) => Start::KeepingSettings,
            [Arg::Text(_)] | [_, _, ..] => {
                return Err(format!("it takes no arguments, or the word `{KEEP}`"));
            }
            _ if is_fired(args)? => Start::Inheriting,
            _ => return Ok(Box::new(Ignored)),
        };
        Ok(Box::new(Self { voices: voices.clone(), start, replacements: None }))
    }
}

impl Request for Reload {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let replacements = self.replacements.unwrap_or_default();
        if replacements.is_empty() {
            return Err(Refusal::Unsuited(rig.roster.explain_no_voice(&self.voices)));
        }
        // One broken file does not keep the other voices from reloading.
        let mut outcome = Ok(());
        for voice in replacements {
            outcome = outcome.and(start_voice(voice, self.start, rig, events));
        }
        outcome
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_roster() || claims.has_voices(&self.voices)
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_voices(&self.voices, roster);
    }

    fn prepare(&mut self, preparation: Preparation) -> bool {
        if self.replacements.is_none() && !preparation.must_wait {
            let members = preparation.rig.roster.matching(&self.voices);
            self.replacements = Some(members.into_iter().map(NewVoice::like).collect());
        }
        self.replacements.is_some()
    }

    fn may_build(&self) -> bool {
        true
    }

    fn new_voices(&mut self) -> Vec<&mut NewVoice> {
        self.replacements.iter_mut().flatten().collect()
    }

    fn voices(&self) -> Option<&Segment> {
        Some(&self.voices)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        let copy = Self { voices: self.voices.clone(), start: self.start, replacements: None };
        self.replacements.is_none().then(|| Box::new(copy) as _)
    }
}
