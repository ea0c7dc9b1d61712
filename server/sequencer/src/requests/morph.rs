//! `/server/morph`. A take writes presets and the fades of scenes out with it.

use stickslip_engine::interface::{Kind, Parameter, Role};
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern};

use super::argument::{self, Argument};
use super::command::ServerCommand;
use super::write::{Match, play_matches};
use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::{Events, Handling};
use crate::refusal::Refusal;
use crate::request::{Effect, Repeat, Request};
use crate::rig::Rig;
use crate::roster::{Roster, VoicePattern};
use crate::values::{excerpt, finite, parameter_value};
use crate::{limits, morph};

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "morph",
        "Moves a setting as a preset does: along its taper, and not at all if it is there. A switch changes at once",
        (
            argument::pattern("address"),
            Argument::new("target", 'f', read_target),
            argument::seconds("seconds", limits::RAMP_SECONDS),
        ),
        |(address, target, seconds)| Box::new(Morph { address, target, seconds }),
    )
}

/// A number, or the name of a switch's choice.
fn read_target(arg: &Arg) -> Result<Arg, String> {
    arg.text().map_or_else(|| finite(arg, "target").map(Arg::from), |choice| Ok(excerpt(choice).into()))
}

#[derive(Clone)]
struct Morph {
    address: Pattern,
    target: Arg,
    seconds: f64,
}

impl Request for Morph {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let Self { address, target, seconds } = *self;
        play_matches(address, rig, events, |Match { normalised, handle, node, kind, behind, .. }| {
            let (node, Kind::Parameter(setting @ Parameter { role: Role::Setting, .. })) =
                behind.unwrap_or((node, kind))
            else {
                return Err("only one setting can be morphed: /server/ramp moves gestures and rows".into());
            };
            let target = parameter_value(setting, std::slice::from_ref(&target), normalised)?;
            Ok(Some((morph::gesture(handle, node, target, seconds), Handling::default())))
        })
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_address(&self.address)
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_address(&self.address, roster);
    }

    fn voices(&self) -> Option<&Segment> {
        Some(VoicePattern::of(&self.address)?.voices)
    }

    fn copy(&self) -> Option<Box<dyn Request>> {
        Some(Box::new(self.clone()))
    }

    fn effect(&self) -> Effect {
        Effect::Writes
    }

    fn repeat(&self) -> Option<(&Pattern, Repeat<'_>)> {
        Some((&self.address, Repeat::Morph(&self.target)))
    }
}
