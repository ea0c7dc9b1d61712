//! What the benchmark plays.

use anyhow::{Context, Result};
use stickslip_engine::instrument::{Library, Setup};
use stickslip_protocol::score::{Line, Score};

use crate::storage::catalog::Catalog;

pub const ENSEMBLE_INSTRUMENT: &str = "tromba-marina";
/// The length of every built-in's exercise.
pub const SECONDS: f64 = 4.0;

const NOTE_SECONDS: f64 = 0.25;
/// Semitones above an instrument's lowest note. Low notes have the most modes, and cost the most.
const TUNE: [f64; 8] = [5.0, 12.0, 17.0, 8.0, 15.0, 10.0, 19.0, 7.0];
/// The pitch that the tune counts from, where every instrument plays the same notes.
const MELODY_LOWEST: f64 = 45.0;
/// In a second, which is 5.6 Hz.
const VIBRATO_RADIANS: f64 = 35.0;

/// What is written for the voice `v` is for every voice whose name starts with that.
pub fn lines(score: &str) -> Result<Vec<Line>> {
    let score = Score::read(score.replace("/voice/v/", "/voice/v*/").as_bytes())?;
    Ok(score.collect::<Result<_, _>>()?)
}

pub fn exercise(name: &str) -> Result<Vec<Line>> {
    lines(Library::exercise(name).with_context(|| format!("`{name}` is not a built-in instrument"))?)
}

/// Four notes a second, with vibrato sent 100 times a second.
pub fn melody() -> Result<Vec<Line>> {
    let mut score = String::new();
    for step in 0..(100.0 * SECONDS) as usize {
        let time = step as f64 / 100.0;
        if step % 25 == 0 {
            let pitch = MELODY_LOWEST + TUNE[step / 25 % TUNE.len()];
            score += &format!("{time} /voice/v/note {pitch} 0.7\n{} /voice/v/note {pitch} 0\n", time + 0.24);
        }
        score += &format!("{time} /voice/v/bend {}\n", 0.2 * (VIBRATO_RADIANS * time).sin());
    }
    lines(&score)
}

/// How the copies of a voice share the notes.
#[derive(Clone, Copy)]
pub enum Scoring {
    /// So many play each note together.
    Section(usize),
    /// So many play a line each, and change notes at different times.
    Apart(usize),
}

/// Four notes a second with vibrato, without a rest, in an instrument's own range.
pub struct Tune {
    lowest: f64,
}

impl Tune {
    pub fn of(catalog: &Catalog, instrument: &str, rate: u32) -> Result<Self> {
        let pitches = catalog.load(instrument, Setup { rate, reference: false })?.interface().pitches;
        Ok(Self { lowest: pitches.with_context(|| format!("`{instrument}` has no [notes]"))?[0].ceil() })
    }

    /// A line keeps one id, and so its copy.
    pub fn lines(&self, voice: &str, scoring: Scoring) -> Result<Vec<Line>> {
        let (players, parts) = match scoring {
            Scoring::Section(players) => (players, 1),
            Scoring::Apart(parts) => (1, parts),
        };
        let mut score = format!("0 /voice/{voice}/notes/players {players}\n0 /voice/{voice}/vibrato 20\n");
        for step in 0..(SECONDS / NOTE_SECONDS) as usize {
            for part in 0..parts {
                // The first notes are a chord, so that none is slurred from another.
                let time = NOTE_SECONDS * (step as f64 - (parts - 1 - part) as f64 / parts as f64).max(0.0);
                let pitch = self.lowest + TUNE[(step + part) % TUNE.len()];
                score += &format!("{time} /voice/{voice}/note {pitch} 0.7 {part}\n");
            }
        }
        lines(&score)
    }
}
