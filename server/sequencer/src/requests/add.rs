//! `/server/add`.

use stickslip_engine::mixer::Action;

use super::argument;
use super::command::ServerCommand;
use crate::build::BuiltVoice;
use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::limits;
use crate::outbox::Events;
use crate::output::Output;
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;
use crate::roster::Member;
use crate::roster::Roster;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "add",
        "Starts a voice from the file as it is now, or replaces one. `count` is its polyphony",
        (
            argument::name("voice"),
            argument::instrument(),
            argument::whole("count", limits::COUNT).or(1),
            argument::fade(),
        ),
        |(name, instrument, count, fade)| Box::new(Add(NewVoice::new(name, instrument, count, fade))),
    )
}

struct Add(NewVoice);

impl Request for Add {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        start_voice(self.0, Start::Afresh, rig, events)
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_roster() || claims.has_name(&self.0.name)
    }

    fn claim(&mut self, claims: &mut Claims, _: &Roster) {
        claims.claim_name(&self.0.name);
    }

    fn may_build(&self) -> bool {
        true
    }

    fn new_voices(&mut self) -> Vec<&mut NewVoice> {
        vec![&mut self.0]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Afresh,
    /// With the gestures and routing of the voice that has the name. If that has gone, it does not start.
    Inheriting,
    /// The same, and with the settings that were changed on it, unless its file has changed them since.
    KeepingSettings,
}

/// Puts a voice that is built into the roster and the mixer, in place of any of the same name.
pub fn start_voice(
    mut new: NewVoice,
    start: Start,
    rig: &mut Rig,
    events: &mut Events,
) -> Result<(), Refusal> {
    let BuiltVoice { mut strip, mut member } = new.take_built()?;
    let inherit = start != Start::Afresh;
    if start == Start::KeepingSettings {
        strip.keep_settings();
        member.has_kept_settings = true;
    }
    if inherit {
        let Some(old) = rig.roster.get(&new.name) else { return Ok(()) };
        member.tuning = old.tuning.clone();
    }
    let voice = member.handle.id;
    let warning = unfed_input(&member, rig.inputs);
    let replaces = rig.roster.insert(member)?;
    warning.into_iter().for_each(|line| rig.replies.push(Output::Warning(line)));
    let not_before = if replaces.is_some() { rig.order.last_event() } else { rig.order.last_roster_change() };
    events.push_fence(
        not_before,
        Action::Start { voice, strip: Some(strip), replaces, inherit, fade: new.fade },
    );
    Ok(())
}

/// What to tell the user if the voice has an `input` part that none of the mixer's channels can feed.
fn unfed_input(member: &Member, inputs: usize) -> Option<String> {
    let wanted = member.handle.blueprint.inputs().map(|(_, channel)| channel).max()?;
    let (part, channel) = member.handle.blueprint.inputs().find(|&(_, channel)| channel > inputs)?;
    Some(format!(
        "/voice/{}/{part} gets no sound, since there is no input {channel}: `serve` needs --inputs {wanted}, and \
         `render` an --input file with that many channels",
        member.name()
    ))
}
