//! `/server/load`.

use std::collections::HashSet;
use std::sync::Arc;

use stickslip_engine::interface::Kind;
use stickslip_engine::mixer::{Action, Gesture, Master, OUTPUT, Retuning, VoiceHandle};
use stickslip_protocol::score::Score;

use super::argument;
use super::command::{InScores, ServerCommand};
use super::play_score::PlayScore;
use super::remove::remove_voices;
use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::limits;
use crate::morph::Targets;
use crate::outbox::{Events, Handling};
use crate::promise::Promise;
use crate::refusal::Refusal;
use crate::request::{Item, Preparation, Request, bytes_of};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scores::Player;

/// A long first instant is parsed so many lines at a time, so that other messages have their turn.
const LINES_PER_TURN: usize = 2_048;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "load",
        "Builds a saved scene, then crosses over to it. Unchanged voices ring on, and their settings move over the fade",
        (argument::file_name(), argument::fade()),
        |(name, fade)| Box::new(Load { name, fade, file: None, reading: None, opening: None, is_cancelled: false }),
    )
    .in_scores(InScores::Refused)
}

struct Load {
    name: String,
    fade: f64,
    /// Set once the driver has been asked for it.
    file: Option<Promise<(String, Score)>>,
    /// Set once the file has come: the score, and what has been parsed of its first instant.
    reading: Option<(Player, Vec<Item>)>,
    /// Set once that is parsed: the first instant, and the request to play the rest.
    opening: Option<Result<Vec<Item>, String>>,
    /// A panic has overtaken it.
    is_cancelled: bool,
}

impl Load {
    fn items(&mut self) -> impl Iterator<Item = &mut Item> {
        self.opening.iter_mut().flatten().flatten()
    }

    /// Nothing until the file has come.
    fn take_file(&mut self, claims: &Claims, rig: &mut Rig) -> Option<Result<Player, String>> {
        // An earlier message may be about to write the file.
        if rig.awaited.saves() > 0 || claims.has_files() {
            return None;
        }
        let name = &self.name;
        let read = || rig.jobs.ask("reading the scene", |driver, reply| driver.read_scene(name, reply));
        let file = self.file.get_or_insert_with(read).result().take()?;
        Some(file.map(|(source, score)| Player::new(&source, score)))
    }

    /// Returns whether the opening is known.
    fn open(&mut self, Preparation { rig, claims, read_lines, .. }: &mut Preparation) -> bool {
        let (mut player, mut items) = match self.reading.take() {
            Some(reading) => reading,
            None => match self.take_file(claims, rig) {
                None => return false,
                Some(Ok(player)) => (player, Vec::new()),
                Some(Err(reason)) => {
                    self.opening = Some(Err(reason));
                    return true;
                }
            },
        };
        items.extend(read_lines(&mut player, 0.0, LINES_PER_TURN, rig));
        let has_room = items.len() < limits::BUNDLE_WRITES && bytes_of(&items) < limits::OPENING_BYTES;
        if player.next_seconds() == Some(0.0) && has_room {
            self.reading = Some((player, items));
            rig.jobs.ask_for_another_turn();
            return false;
        }
        items.extend(PlayScore::rest_of(player));
        self.opening = Some(Ok(items));
        if self.is_cancelled {
            self.cancel_gestures();
        }
        let fade = self.fade;
        for voice in self.new_voices() {
            voice.fade = voice.fade.max(fade);
        }
        true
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
        restore_master_routing(events);
        let mut staying = vec![Targets::of_new_mix()];
        let before_the_scene = events.actions().len();
        for mut item in items {
            match &item.request.new_voices()[..] {
                [new] if is_unchanged(new, &rig.roster) => {
                    let member = rig.roster.get(&new.name).ok_or("the voice has gone")?;
                    let voice = &member.handle;
                    events.not_before(rig.order.last_roster_change());
                    restore_routing(voice, events);
                    rig.retunings.start(voice.id, &member.tuning, Arc::default(), events);
                    staying.push(Targets::of_new_voice(voice));
                }
                _ => item.perform(rig, events),
            }
        }
        fade_settings(staying, self.fade, before_the_scene, events);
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

    fn prepare(&mut self, mut preparation: Preparation) -> bool {
        if self.opening.is_none() && !self.open(&mut preparation) {
            return false;
        }
        // Its lines may need files of their own, such as a preset.
        let Preparation { rig, claims, must_wait, read_lines } = preparation;
        let mut is_ready = true;
        for item in self.items().filter(|item| !item.request.may_build()) {
            is_ready &= item.request.prepare(Preparation { rig, claims, must_wait, read_lines });
        }
        is_ready
    }

    fn may_build(&self) -> bool {
        true
    }

    fn new_voices(&mut self) -> Vec<&mut NewVoice> {
        self.items().flat_map(|item| item.request.new_voices()).collect()
    }

    fn cancel_gestures(&mut self) {
        self.is_cancelled = true;
        self.items().for_each(|item| item.request.cancel_gestures());
    }
}

/// Whether the voice of that name was built from the very same file, and so can ring on.
fn is_unchanged(new: &NewVoice, roster: &Roster) -> bool {
    let (Some(old), Some(blueprint)) = (roster.get(&new.name), new.blueprint()) else { return false };
    new.is_like(old) && Arc::ptr_eq(&old.handle.blueprint, &blueprint)
}

/// A scene that says nothing of the room's channels gets those that a new server has.
fn restore_master_routing(events: &mut Events) {
    for (node, _) in
        Master::nodes().iter().enumerate().filter(|(_, node)| !matches!(node.kind, Kind::Parameter(_)))
    {
        let gesture = Gesture::Write { node, values: Master::default(node) };
        events.push(Action::Play { voice: Master::ID, gesture }, Handling::default());
    }
}

/// Gives a voice that rings on the channels that a new one would have.
fn restore_routing(voice: &VoiceHandle, events: &mut Events) {
    events
        .push(Action::Play { voice: voice.id, gesture: Gesture::write(OUTPUT, &[1.0]) }, Handling::default());
}

/// Turns the scene's writes to the settings of what is `staying` into one morph for each setting. Those writes are
/// among the events after the first `untouched`.
fn fade_settings(mut staying: Vec<Targets>, fade: f64, untouched: usize, events: &mut Events) {
    for (action, handling) in events.split_off(untouched) {
        if let Action::Play { voice, gesture } = &action
            && !Retuning::has(gesture)
            && let Some(targets) = staying.iter_mut().find(|targets| targets.voice() == *voice)
        {
            match *gesture {
                Gesture::Write { node, values } if values.len() == 1 && targets.set(node, values[0]) => {
                    continue;
                }
                Gesture::Write { node, .. } if targets.is_apart_from(node) => {}
                // A note or a ramp comes after the settings on the lines above it.
                _ => targets.start(fade, events),
            }
        }
        events.push(action, handling);
    }
    staying.iter_mut().for_each(|targets| targets.start(fade, events));
}
