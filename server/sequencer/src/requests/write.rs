//! A message to the nodes of voices, such as `/voice/cello/bow/force 0.5`.

use stickslip_engine::interface::{Kind, MAX_ARGUMENTS, NodeId};
use stickslip_engine::mixer::{Action, Gesture, VoiceId};
use stickslip_protocol::{Arg, Pattern};

use crate::claims::Claims;
use crate::client::Client;
use crate::outbox::{Events, Handling, is_setting};
use crate::refusal::Refusal;
use crate::request::Request;
use crate::rig::Rig;
use crate::roster::{Roster, VoicePattern};
use crate::values::{excerpt, node_values};

pub struct Write {
    address: Pattern,
    args: Vec<Arg>,
    /// A panic has overtaken it.
    only_settings: bool,
}

impl Write {
    pub fn new(address: Pattern, args: &[Arg]) -> Self {
        // One too many is enough for the refusal, and a future bundle must not hoard memory.
        let args = args.iter().take(MAX_ARGUMENTS + 1).map(|arg| match arg {
            Arg::Text(text) => Arg::Text(excerpt(text)),
            Arg::Blob(_) => Arg::Blob(Vec::new()),
            number => number.clone(),
        });
        Self { address, args: args.collect(), only_settings: false }
    }
}

impl Request for Write {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        play_matches(self.address, rig, events, |Match { pattern, voice, node, kind }| {
            let is_button = matches!(kind, Kind::Command(command) if command.arguments.is_empty());
            if is_button && pattern.path.last().is_some_and(|last| last.literal().is_none()) {
                return Err("a wildcard in the last segment never fires a command without arguments".into());
            }
            let values = node_values(kind, &self.args, pattern.normalised)?;
            let values = values.filter(|_| !self.only_settings || is_setting(node, kind));
            Ok(values.map(|values| {
                (Gesture::Write { node, values }, Handling::of_write(voice, node, kind, &values))
            }))
        })
    }

    fn must_wait(&self, claims: &Claims) -> bool {
        claims.has_address(&self.address)
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_address(&self.address, roster);
    }

    fn cancel_gestures(&mut self) {
        self.only_settings = true;
    }
}

/// A node that a pattern has reached.
pub struct Match<'a> {
    pub pattern: VoicePattern<'a>,
    pub voice: VoiceId,
    pub node: NodeId,
    pub kind: &'a Kind,
}

/// Plays each node that `address` matches and that takes the gesture. It is refused only if none does.
pub fn play_matches(
    address: Pattern,
    rig: &Rig,
    events: &mut Events,
    gesture_for: impl Fn(Match) -> Result<Option<(Gesture, Handling)>, String>,
) -> Result<(), Refusal> {
    let Some(pattern) = VoicePattern::of(&address) else { return Err(Refusal::NoMatch(address)) };
    let mut outcome = None;
    for (handle, node) in rig.roster.select(pattern)? {
        let voice = handle.id;
        match gesture_for(Match { pattern, voice, node, kind: &handle.node(node).kind }) {
            Ok(played) => {
                outcome = Some(Ok(()));
                events.not_before(rig.order.start_of(voice));
                if let Some((gesture, handling)) = played {
                    events.push(Action::Play { voice, gesture }, handling);
                }
            }
            Err(reason) => outcome = outcome.or(Some(Err(reason.into()))),
        }
    }
    outcome.unwrap_or(Err(Refusal::NoMatch(address)))
}
