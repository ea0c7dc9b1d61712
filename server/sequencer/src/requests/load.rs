//! `/server/load`.

use std::collections::HashSet;
use std::sync::Arc;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::{Action, Gesture, Master};
use stickslip_protocol::score::Score;

use super::argument;
use super::command::{InScores, ServerCommand};
use super::remove::remove_voices;
use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::outbox::{Events, Handling};
use crate::promise::Promise;
use crate::refusal::Refusal;
use crate::request::{Item, Preparation, Request};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scene::{self, Hands};
use crate::scores::Player;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "load",
        "Builds a saved scene, then crosses over to it. Unchanged voices ring on",
        (argument::file_name(), argument::fade()),
        |(name, fade)| Box::new(Load { name, fade, file: None, opening: None }),
    )
    .in_scores(InScores::Refused)
}

struct Load {
    name: String,
    fade: f64,
    /// Set once the driver has been asked for it.
    file: Option<Promise<(String, Score)>>,
    /// Set once the file has come: its first instant, and the request to play the rest.
    opening: Option<Result<Vec<Item>, String>>,
}

impl Load {
    fn items(&mut self) -> impl Iterator<Item = &mut Item> {
        self.opening.iter_mut().flatten().flatten()
    }
}

impl Request for Load {
    /// If any of the scene's voices cannot be built, the rig stays as it is.
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let mut items = self.opening.ok_or("the scene was not read")??;
        let mut names = HashSet::new();
        for item in &mut items {
            for voice in item.request.new_voices() {
                if let Some(reason) = voice.failure() {
                    return Err(format!("{}: {reason}", item.client).into());
                }
                names.insert(voice.name.clone());
            }
        }
        rig.scores.stop();
        rig.last_scene = Some(self.name.as_str().into());
        remove_voices(|name| !names.contains(name), self.fade, rig, events);
        restore_master(events);
        for mut item in items {
            match &item.request.new_voices()[..] {
                [voice] if is_unchanged(voice, &rig.roster) => restore_defaults(&voice.name, rig, events),
                _ => item.perform(rig, events),
            }
        }
        Ok(())
    }

    fn must_wait(&self, _: &Claims) -> bool {
        true
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_roster();
        claims.claim_master();
        claims.claim_files();
        if self.opening.is_none() {
            claims.claim_every_voice();
        }
        // The voices that the scene keeps can be played all through the build.
        for voice in self.new_voices() {
            if !roster.get(&voice.name).is_some_and(|old| voice.is_like(old)) {
                claims.claim_name(&voice.name);
            }
        }
    }

    fn prepare(&mut self, Preparation { rig, claims, open_score, .. }: Preparation) -> bool {
        if self.opening.is_some() {
            return true;
        }
        // An earlier message may be about to write the file.
        if rig.awaited.saves() > 0 || claims.has_files() {
            return false;
        }
        let file = self.file.get_or_insert_with(|| rig.jobs.read_scene(&self.name));
        let Some(file) = file.result().take() else { return false };
        self.opening = Some(file.map(|(source, score)| open_score(Player::new(&source, score), rig)));
        let fade = self.fade;
        for voice in self.new_voices() {
            voice.fade = voice.fade.max(fade);
        }
        true
    }

    fn may_build(&self) -> bool {
        true
    }

    fn new_voices(&mut self) -> Vec<&mut NewVoice> {
        self.items().flat_map(|item| item.request.new_voices()).collect()
    }

    fn cancel_gestures(&mut self) {
        self.items().for_each(|item| item.request.cancel_gestures());
    }
}

/// Whether the voice of that name was built from the very same file, and so can ring on.
fn is_unchanged(new: &NewVoice, roster: &Roster) -> bool {
    let (Some(old), Some(blueprint)) = (roster.get(&new.name), new.blueprint()) else { return false };
    new.is_like(old) && Arc::ptr_eq(&old.handle.blueprint, &blueprint)
}

/// A scene that says nothing of the room gets the one that a new server has. One that says nothing of the master
/// level leaves it, since that may have been turned down for the hall.
fn restore_master(events: &mut Events) {
    for node in (0..Master::nodes().len()).filter(|&node| node != Master::GAIN) {
        let gesture = Gesture::Write { node, values: Master::default(node) };
        events.push(Action::Play { voice: Master::ID, gesture }, Handling::default());
    }
}

/// Gives a voice that rings on the settings that a new one would have.
fn restore_defaults(name: &str, rig: &Rig, events: &mut Events) {
    let Some(voice) = rig.roster.get(name).map(|member| &member.handle) else { return };
    events.not_before(rig.order.last_roster_change());
    for node in scene::state_nodes(voice, Hands::Lifted) {
        let default = match &voice.node(node).kind {
            Kind::Parameter(parameter) => parameter.default,
            // The only other such node is `output`, which starts from the first channel.
            _ => 1.0,
        };
        events.push(
            Action::Play { voice: voice.id, gesture: Gesture::write(node, &[default]) },
            Handling::default(),
        );
    }
}
