//! The scores that are being played, each with how far it has been read.

use std::iter::Peekable;
use std::sync::Arc;

use stickslip_protocol::score::{Line, Score, ScoreError};

use crate::score_grips::ScoreGrips;

pub struct Player {
    /// Names the score in errors.
    pub source: Arc<str>,
    /// Its time 0 on the driver's clock.
    pub start: f64,
    /// Nothing once a line could not be read.
    lines: Option<Peekable<Score>>,
}

impl Player {
    pub fn new(source: &str, score: Score) -> Self {
        Self { source: source.into(), start: 0.0, lines: Some(score.peekable()) }
    }

    /// The time of the next line, within the score.
    pub fn next_seconds(&mut self) -> Option<f64> {
        self.lines.as_mut()?.peek().map(|line| line.as_ref().map_or(0.0, |line| line.seconds))
    }

    /// An error ends the score.
    pub fn next_line(&mut self) -> Option<Result<Line, ScoreError>> {
        let line = self.lines.as_mut()?.next()?;
        if line.is_err() {
            self.lines = None;
        }
        Some(line)
    }
}

#[derive(Default)]
pub struct Scores {
    players: Vec<Player>,
    were_stopped: bool,
    pub grips: ScoreGrips,
    /// The time of the latest line that has been read.
    pub read_until: f64,
}

impl Scores {
    pub fn push(&mut self, player: Player) {
        self.players.push(player);
    }

    pub fn take_all(&mut self) -> Vec<Player> {
        std::mem::take(&mut self.players)
    }

    pub fn has(&self, source: &str) -> bool {
        self.players.iter().any(|player| *player.source == *source)
    }

    pub fn remove(&mut self, source: &str) {
        self.players.retain(|player| *player.source != *source);
    }

    /// Ends every score. The lines that were read ahead are for the admission to drop. Returns what the scores hold,
    /// unless they were over by the time `asked`: a drone that outlasts its score is meant to.
    pub fn stop(&mut self, asked: f64) -> Option<ScoreGrips> {
        let is_cut_short = !self.take_all().is_empty() || self.read_until > asked;
        self.read_until = 0.0;
        self.were_stopped = true;
        Some(std::mem::take(&mut self.grips)).filter(|_| is_cut_short)
    }

    /// Whether they were stopped since the last call.
    pub fn take_stop(&mut self) -> bool {
        std::mem::take(&mut self.were_stopped)
    }
}
