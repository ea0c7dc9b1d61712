//! `/server/ramp`.

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::Gesture;
use stickslip_engine::voice::Curve;
use stickslip_protocol::Pattern;
use stickslip_protocol::pattern::Segment;

use super::argument;
use super::command::ServerCommand;
use super::write::{BY_NAME_ONLY, Match, ends_in_a_name, play_matches};
use crate::claims::Claims;
use crate::client::Client;
use crate::limits;
use crate::outbox::{Events, Handling};
use crate::refusal::Refusal;
use crate::request::{Effect, Repeat, Request};
use crate::rig::Rig;
use crate::roster::{Roster, VoicePattern};
use crate::values::in_range;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "ramp",
        "Moves a parameter, or the one behind a short name such as `dynamics`, until any later write to it",
        (
            argument::pattern("address"),
            argument::number("target"),
            argument::seconds("seconds", limits::RAMP_SECONDS),
            argument::choice("curve", &["lin", "exp"], [Curve::Linear, Curve::Exponential]).or(Curve::Linear),
        ),
        |(address, target, seconds, curve)| {
            Box::new(Ramp { address, target, seconds, curve, is_cancelled: false })
        },
    )
}

#[derive(Clone)]
struct Ramp {
    address: Pattern,
    target: f64,
    seconds: f64,
    curve: Curve,
    is_cancelled: bool,
}

impl Request for Ramp {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let Self { address, target, seconds, curve, is_cancelled } = *self;
        if is_cancelled {
            return Ok(());
        }
        let is_literal = ends_in_a_name(&address);
        play_matches(address, rig, events, |found @ Match { normalised, node, kind, behind, .. }| {
            if behind.is_some() && !is_literal {
                return Err(BY_NAME_ONLY.into());
            }
            let (node, kind) = behind.unwrap_or((node, kind));
            match kind {
                Kind::Parameter(parameter) if parameter.choices.is_empty() => {
                    let target = in_range(&parameter.range, target, normalised);
                    Ok(Some((
                        Gesture::Ramp { node, target, seconds, curve },
                        Handling::of_ramp(found.kind_as_ramped(), target),
                    )))
                }
                _ => Err("only a parameter that holds one number can be ramped".into()),
            }
        })
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        !self.is_cancelled && claims.has_address(&self.address)
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        if !self.is_cancelled {
            claims.claim_address(&self.address, roster);
        }
    }

    fn cancel_gestures(&mut self) {
        self.is_cancelled = true;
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
        Some((&self.address, Repeat::Ramp { target: self.target }))
    }
}
