//! The notes, bows and touches that scores hold down. A score that is cut short never reaches their releases.

use std::collections::BTreeMap;
use std::sync::Arc;

use stickslip_engine::interface::{Kind, Role};
use stickslip_engine::mixer::{Action, Gesture, Values};

use crate::client::Client;
use crate::limits;
use crate::roster::Roster;

/// The voice's name and the node's path, since a note outlives a reload, and the bits of a note's or touch's id.
type Grip = (Arc<str>, String, Option<u64>);

/// Each with the values that let it go.
#[derive(Default)]
pub struct ScoreGrips(BTreeMap<Grip, Values>);

impl ScoreGrips {
    /// What anyone else plays is no longer the score's to let go.
    pub fn note<'a>(&mut self, actions: impl Iterator<Item = &'a Action>, client: &Client, roster: &Roster) {
        if !client.is_score() && self.0.is_empty() {
            return;
        }
        for (grip, release) in actions.filter_map(|action| grip_of(action, roster)) {
            match release.filter(|_| client.is_score() && self.0.len() < limits::SCHEDULED) {
                Some(release) => self.0.insert(grip, release),
                None => self.0.remove(&grip),
            };
        }
    }

    pub fn into_releases(self, roster: &Roster) -> impl Iterator<Item = Action> {
        self.0.into_iter().filter_map(|((name, path, _), values)| {
            let voice = &roster.get(&name)?.handle;
            Some(Action::Play {
                voice: voice.id,
                gesture: Gesture::Write { node: voice.find(&path)?, values },
            })
        })
    }
}

/// The grip that an action moves, and unless it lets go, the values that would.
fn grip_of(action: &Action, roster: &Roster) -> Option<(Grip, Option<Values>)> {
    let Action::Play { voice, gesture } = action else { return None };
    let voice = &roster.in_mixer(*voice)?.handle;
    let values = match gesture {
        Gesture::Write { values, .. } => values,
        Gesture::Ramp { target, .. } => std::slice::from_ref(target),
    };
    let (place, id) = match voice.kind_as_played(gesture.node()) {
        Kind::Parameter(parameter) if parameter.role == Role::Grip => (0, None),
        // A note without an id goes by its pitch.
        Kind::Command(command) => {
            (command.grip?, command.id.and_then(|id| values.get(id).or(values.first())))
        }
        _ => return None,
    };
    let grip = (Arc::clone(&voice.name), voice.node(gesture.node()).path.clone(), id.map(|id| id.to_bits()));
    let lifted = values.iter().enumerate().map(|(own, &value)| if own == place { 0.0 } else { value });
    Some((grip, (*values.get(place)? != 0.0).then(|| lifted.collect())))
}
