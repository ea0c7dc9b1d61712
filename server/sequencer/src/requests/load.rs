//! `/server/load`.

use std::collections::VecDeque;

use stickslip_protocol::score::Score;

use super::argument;
use super::command::{InScores, ServerCommand};
use super::crossover::Crossover;
use super::play_score::PlayScore;
use crate::claims::Claims;
use crate::client::Client;
use crate::jobs::NewVoice;
use crate::limits;
use crate::outbox::Events;
use crate::promise::Promise;
use crate::refusal::Refusal;
use crate::request::{Item, Preparation, Request, bytes_of};
use crate::rig::Rig;
use crate::roster::Roster;
use crate::scores::Player;

/// A long first instant is parsed and performed so many lines at a time, so that other messages have their turn.
const LINES_PER_TURN: usize = 1_024;
/// One of up to this many lines, which is an orchestra's, takes effect on one sample.
const LINES_AT_ONCE: usize = 8_192;

pub fn command() -> ServerCommand {
    ServerCommand::new(
        "load",
        "Builds a saved scene, then crosses over to it. Unchanged voices ring on, and their settings move over the fade",
        (argument::file_name(), argument::fade()),
        |(name, fade)| Box::new(Load { name, fade, ..Load::default() }),
    )
    .in_scores(InScores::Refused)
}

#[derive(Default)]
struct Load {
    name: String,
    fade: f64,
    /// Its place among the loads. 0 until it is first prepared.
    number: u64,
    /// When that was.
    asked: f64,
    /// Set once the driver has been asked for it.
    file: Option<Promise<(String, Score)>>,
    /// Set once the file has come: the score, and what has been parsed of its first instant.
    reading: Option<(Player, Vec<Item>)>,
    /// Set once that is parsed: the first instant, and the request to play the rest.
    opening: Option<Result<VecDeque<Item>, String>>,
    /// Set once a long first instant has begun to take effect.
    crossover: Option<Crossover>,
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
        self.opening = Some(Ok(items.into()));
        if self.is_cancelled {
            self.cancel_gestures();
        }
        let fade = self.fade;
        for voice in self.new_voices() {
            voice.fade = voice.fade.max(fade);
        }
        true
    }

    /// Performs the next lines of a long first instant, as fast as the mixer takes them. Returns whether the rest
    /// can take effect at once.
    fn shorten(&mut self, rig: &mut Rig) -> bool {
        let Some(Ok(lines)) = &mut self.opening else { return true };
        if lines.len() <= if self.crossover.is_some() { LINES_PER_TURN } else { LINES_AT_ONCE } {
            return true;
        }
        let mut events = Events::default();
        if self.crossover.is_none() {
            // A failure is found again, and answered, when this is performed.
            let Ok(crossover) = Crossover::begin(lines, self.fade, self.asked, rig, &mut events) else {
                return true;
            };
            self.crossover = Some(crossover);
        }
        if let Some(crossover) = self.crossover.as_mut().filter(|_| rig.outbox.backlog() < LINES_PER_TURN) {
            crossover.perform(lines, LINES_PER_TURN, rig, &mut events);
        }
        rig.order.keep_behind(&events, rig.time.position);
        rig.send(events, false);
        rig.jobs.ask_for_another_turn();
        false
    }
}

impl Request for Load {
    fn perform(self: Box<Self>, _: &Client, rig: &mut Rig, events: &mut Events) -> Result<(), Refusal> {
        let late_settings = rig.late_settings.take(self.number);
        let mut lines = self.opening.ok_or("the scene was not read")??;
        let mut crossover = match self.crossover {
            Some(crossover) => crossover,
            None => Crossover::begin(&mut lines, self.fade, self.asked, rig, events)?,
        };
        rig.last_scene = Some(self.name.as_str().into());
        crossover.perform(&mut lines, usize::MAX, rig, events);
        crossover.finish(late_settings, &rig.roster, events);
        Ok(())
    }

    fn must_wait(&self, _: &Claims) -> bool {
        true
    }

    fn claim(&mut self, claims: &mut Claims, roster: &Roster) {
        claims.claim_roster(self.number);
        claims.claim_master();
        claims.claim_files();
        if self.opening.is_none() {
            claims.claim_every_voice();
        }
        self.crossover.iter().flat_map(Crossover::started).for_each(|name| claims.claim_name(name));
        // The voices that the scene keeps can be played all through the build.
        for voice in self.new_voices() {
            if !roster.get(&voice.name).is_some_and(|old| voice.is_like(old)) {
                claims.claim_name(&voice.name);
            }
        }
    }

    fn prepare(&mut self, mut preparation: Preparation) -> bool {
        if self.number == 0 {
            self.number = preparation.rig.late_settings.number_load();
            self.asked = preparation.rig.time.now;
        }
        if self.opening.is_none() && !self.open(&mut preparation) {
            return false;
        }
        // Its lines may need files of their own, such as a preset.
        let Preparation { rig, claims, must_wait, read_lines } = preparation;
        let mut is_ready = true;
        for item in self.items().filter(|item| !item.request.may_build()) {
            is_ready &= item.request.prepare(Preparation { rig, claims, must_wait, read_lines });
        }
        let is_due = is_ready && !must_wait && self.new_voices().iter().all(|voice| voice.is_ready());
        is_ready && (!is_due || self.shorten(rig))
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
