//! Feeds a score to a running server, a little ahead of its time.

use std::iter::Peekable;
use std::sync::Arc;

use stickslip_protocol::score::{Line, Score};

use super::request::{Item, Request};
use super::{Client, Sequencer};
use crate::limits;

/// Time enough to build a voice that the score adds on its way.
const READ_AHEAD_SECONDS: f64 = 2.0;

pub struct Player {
    source: Arc<str>,
    lines: Peekable<Score>,
    start: f64,
}

impl Player {
    /// `source` names the score in errors.
    pub fn new(source: &str, score: Score) -> Self {
        Self { source: source.into(), lines: score.peekable(), start: 0.0 }
    }

    pub(super) fn starting_at(self, start: f64) -> Self {
        Self { start, ..self }
    }

    fn next_seconds(&mut self) -> Option<f64> {
        self.lines.peek().map(|line| line.as_ref().map_or(0.0, |line| line.seconds))
    }
}

impl Sequencer {
    /// The lines at time 0, and then the request to play the rest.
    pub(super) fn opening(&mut self, mut player: Player) -> Vec<Item> {
        let mut items = self.read_instant(&mut player, 0.0, limits::BUNDLE_WRITES);
        if player.next_seconds().is_some() {
            let client = Client::source(&player.source);
            items.push(Item { client, address: String::new(), request: Request::Play(player) });
        }
        items
    }

    fn read_instant(&mut self, player: &mut Player, seconds: f64, most: usize) -> Vec<Item> {
        let mut items = Vec::new();
        while items.len() < most && player.next_seconds() == Some(seconds) {
            match player.lines.next() {
                Some(Ok(Line { number, message, .. })) => {
                    items.extend(
                        self.parse(Client::Line { source: Arc::clone(&player.source), number }, message),
                    );
                }
                Some(Err(error)) => {
                    self.refuse(&Client::source(&player.source), "", error.to_string());
                    player.lines = Score::read(std::io::empty()).expect("an empty score is valid").peekable();
                }
                None => break,
            }
        }
        items
    }

    pub(super) fn read_scores(&mut self) {
        for mut player in std::mem::take(&mut self.players) {
            while let Some(seconds) = player.next_seconds() {
                let time = player.start + seconds;
                // The other half of the schedule is left to the clients.
                let is_full = self.schedule.messages() >= limits::SCHEDULED / 2;
                if time > self.time.now + READ_AHEAD_SECONDS
                    || is_full
                    || self.outbox.backlog() > limits::BACKLOG / 2
                {
                    self.players.push(player);
                    break;
                }
                let items = self.read_instant(&mut player, seconds, limits::BACKLOG / 2);
                self.schedule_batch(time, items);
            }
        }
    }
}
