//! A message to the nodes of voices, such as `/voice/cello/bow/force 0.5`, or to the mix's own settings.

use stickslip_engine::interface::{Kind, MAX_ARGUMENTS, NodeId, Role};
use stickslip_engine::mixer::{Action, Gesture, Master, VoiceHandle, VoiceId};
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern};

use crate::claims::Claims;
use crate::client::Client;
use crate::master::MasterPattern;
use crate::outbox::{Events, Handling, is_setting};
use crate::refusal::Refusal;
use crate::releases::ends_sound;
use crate::request::{Effect, Repeat, Request};
use crate::rig::Rig;
use crate::roster::{Roster, VoicePattern};
use crate::values::{node_values, shortened};

pub const BY_NAME_ONLY: &str = "a wildcard in the last segment never writes this address: spell its name out";

#[derive(Clone)]
pub struct Write {
    address: Pattern,
    args: Vec<Arg>,
    /// A panic has overtaken it.
    only_settings: bool,
}

impl Write {
    pub fn new(address: Pattern, args: &[Arg]) -> Self {
        // One too many is enough for the refusal, and a future bundle must not hoard memory.
        let args = args.iter().take(MAX_ARGUMENTS + 1).map(shortened);
        Self { address, args: args.collect(), only_settings: false }
    }
}

impl Request for Write {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let is_literal = ends_in_a_name(&self.address);
        play_matches(
            self.address,
            rig,
            events,
            |found @ Match { normalised, voice, node, kind, behind, .. }| {
                let is_button = matches!(kind, Kind::Command(command) if command.arguments.is_empty());
                if is_button && !is_literal {
                    return Err(
                        "a wildcard in the last segment never fires a command without arguments".into()
                    );
                }
                let values = node_values(kind, behind.map(|(_, kind)| kind), &self.args, normalised)?;
                let kind = found.setting_written_by(&self.args).unwrap_or_else(|| found.kind_as_played());
                let values = values.filter(|_| !self.only_settings || is_setting(voice, node, kind));
                Ok(values.map(|values| {
                    (Gesture::Write { node, values }, Handling::of_write(voice, node, kind, &values))
                }))
            },
        )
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
        Some((&self.address, Repeat::Write(&self.args)))
    }
}

/// A node that a pattern has reached.
#[derive(Clone, Copy)]
pub struct Match<'a> {
    pub normalised: bool,
    /// A voice's id, or the master's.
    pub voice: VoiceId,
    /// Nothing for the master.
    pub handle: Option<&'a VoiceHandle>,
    pub node: NodeId,
    pub kind: &'a Kind,
    /// The parameter for which the node is a short name.
    pub behind: Option<(NodeId, &'a Kind)>,
}

impl<'a> Match<'a> {
    /// That of its parameter if it is a short name, and of its members if it is a row.
    pub fn kind_as_ramped(self) -> &'a Kind {
        let (node, kind) = self.behind.unwrap_or((self.node, self.kind));
        Self { node, kind, ..self }.kind_as_played()
    }

    fn kind_as_played(self) -> &'a Kind {
        self.handle.map_or(self.kind, |voice| voice.kind_as_played(self.node))
    }

    /// A short name without a note's id is as much a setting as its parameter: no flood or panic may lose it.
    fn setting_written_by(self, args: &[Arg]) -> Option<&'a Kind> {
        let is_for_one_note =
            matches!(self.kind, Kind::Command(command) if command.id.is_some_and(|id| id < args.len()));
        let (_, behind) = self.behind.filter(|_| !is_for_one_note)?;
        matches!(behind, Kind::Parameter(parameter) if parameter.role == Role::Setting).then_some(behind)
    }
}

/// Whether its last segment is one plain name.
pub fn ends_in_a_name(address: &Pattern) -> bool {
    address.segments().last().is_some_and(|last| last.literal().is_some())
}

/// Plays each node that `address` matches and that takes the gesture. It is refused only if none does.
pub fn play_matches(
    address: Pattern,
    rig: &Rig,
    events: &mut Events,
    gesture_for: impl Fn(Match) -> Result<Option<(Gesture, Handling)>, String>,
) -> Result<(), Refusal> {
    let mut outcome = None;
    let mut play = |voice: VoiceId, gesture: Result<Option<(Gesture, Handling)>, String>| match gesture {
        Ok(played) => {
            outcome = Some(Ok(()));
            events.not_before(rig.order.start_of(voice));
            if let Some((gesture, handling)) = played {
                events.push(Action::Play { voice, gesture }, handling);
            }
        }
        Err(reason) => _ = outcome.get_or_insert(Err(Refusal::Unsuited(reason))),
    };
    // Unlike `ends_in_a_name`, this lets a list such as `{a,b}` through, since it spells each name out.
    let is_spelt_out = address.segments().last().is_some_and(|last| !last.as_str().contains(['*', '?', '[']));

    if let Some(pattern @ MasterPattern { normalised, .. }) = MasterPattern::of(&address) {
        for node in pattern.nodes() {
            let kind = &Master::nodes()[node].kind;
            let is_in_a_group = pattern.path.len() > 1;
            if is_spelt_out || is_in_a_group && matches!(kind, Kind::Parameter(_)) {
                play(
                    Master::ID,
                    gesture_for(Match {
                        normalised,
                        voice: Master::ID,
                        handle: None,
                        node,
                        kind,
                        behind: None,
                    }),
                );
            } else {
                play(Master::ID, Err(BY_NAME_ONLY.into()));
            }
        }
    } else if let Some(pattern @ VoicePattern { normalised, .. }) = VoicePattern::of(&address) {
        let gesture_at = |voice: &VoiceHandle, node| {
            if voice.is_written_by_name_only(node) && !is_spelt_out {
                return Err(BY_NAME_ONLY.into());
            }
            let behind =
                voice.parameter_behind(node).map(|parameter| (parameter, &voice.node(parameter).kind));
            gesture_for(Match {
                normalised,
                voice: voice.id,
                handle: Some(voice),
                node,
                kind: &voice.node(node).kind,
                behind,
            })
        };
        let present = rig.roster.select(pattern)?;
        // A note that was held as its voice began to fade out must still end when it is released.
        for (voice, node) in rig.roster.select_leaving(pattern).unwrap_or_default() {
            let release =
                gesture_at(voice, node).ok().flatten().filter(|(gesture, _)| ends_sound(voice, gesture));
            if release.is_some() {
                play(voice.id, Ok(release));
            }
        }
        for (voice, node) in present {
            play(voice.id, gesture_at(voice, node));
        }
    }
    outcome.unwrap_or(Err(Refusal::NoMatch(address)))
}
