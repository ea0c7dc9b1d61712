//! The notes, bows and touches that scores hold down. A score that is cut short never reaches their releases.

use std::collections::BTreeMap;
use std::sync::Arc;

use stickslip_engine::interface::{Command, Kind, Role};
use stickslip_engine::mixer::{Action, Gesture, Values};

use crate::client::Client;
use crate::limits;
use crate::roster::Roster;

/// The voice's name and the node's path, since a note outlives a reload, and the bits of a note's or touch's id.
type Grip = (Arc<str>, String, Option<u64>);

#[derive(Default)]
pub struct ScoreGrips(BTreeMap<Grip, Held>);

struct Held {
    /// The values that let it go.
    release: Values,
    /// A note was sent again while it was held, so the next release may be that of the earlier one.
    is_repeated: bool,
}

impl ScoreGrips {
    /// What anyone else plays is no longer the score's to let go.
    pub fn note<'a>(&mut self, actions: impl Iterator<Item = &'a Action>, client: &Client, roster: &Roster) {
        if !client.is_score() && self.0.is_empty() {
            return;
        }
        for (grip, release) in actions.filter_map(|action| grip_of(action, roster)) {
            let earlier = self.0.remove(&grip);
            let held = match release {
                Some(release) => Some(Held { release, is_repeated: earlier.is_some() && grip.2.is_some() }),
                None => {
                    earlier.filter(|held| held.is_repeated).map(|held| Held { is_repeated: false, ..held })
                }
            };
            if client.is_score() && self.0.len() < limits::SCHEDULED {
                self.0.extend(held.map(|held| (grip, held)));
            }
        }
    }

    pub fn into_releases(self, roster: &Roster) -> impl Iterator<Item = Action> {
        self.0.into_iter().filter_map(|((name, path, _), Held { release: values, .. })| {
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
    let values: &[f64] = match gesture {
        Gesture::Write { values, .. } => values,
        Gesture::Ramp { target, .. } => std::slice::from_ref(target),
    };
    let path = &voice.node(gesture.node()).path;
    let (path, id, place, values) = match voice.kind_as_played(gesture.node()) {
        Kind::Parameter(parameter) if parameter.role == Role::Grip => (path.clone(), None, 0, &values[..1]),
        Kind::Command(Command { grip: Some(place), id: Some(id), .. }) => {
            // A note without an id goes by its pitch.
            (path.clone(), Some(values.get(*id).or(values.first())?.to_bits()), *place, values)
        }
        // `bow` moves the same grip as `bow/force`.
        Kind::Command(Command { grip: Some(place), arguments, .. }) => {
            (format!("{path}/{}", arguments[*place].name), None, 0, values.get(*place..=*place)?)
        }
        _ => return None,
    };
    let lifted = values.iter().enumerate().map(|(own, &value)| if own == place { 0.0 } else { value });
    Some(((Arc::clone(&voice.name), path, id), (*values.get(place)? != 0.0).then(|| lifted.collect())))
}
