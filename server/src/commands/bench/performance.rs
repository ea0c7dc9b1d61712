//! What the benchmark plays.

use anyhow::{Context, Result};
use stickslip_engine::instrument::Library;
use stickslip_protocol::score::{Line, Score};

pub const ENSEMBLE_INSTRUMENT: &str = "tromba-marina";
/// The length of every built-in's exercise.
pub const SECONDS: f64 = 4.0;

/// For every voice whose name starts with `v`.
fn lines(score: &str) -> Result<Vec<Line>> {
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
            let pitch = [50, 57, 62, 53, 60, 55, 64, 52][step / 25 % 8];
            score += &format!("{time} /voice/v/note {pitch} 0.7\n{} /voice/v/note {pitch} 0\n", time + 0.24);
        }
        score += &format!("{time} /voice/v/bend {}\n", 0.2 * (35.0 * time).sin());
    }
    lines(&score)
}
