//! The tables of instruments: each alone, and as one voice of many copies.

use std::sync::Arc;

use anyhow::Result;
use stickslip_protocol::score::Line;

use super::figure::{RUNS, least, least_of_each};
use super::offline::Rig;
use super::performance::{SECONDS, Scoring, Tune, exercise, melody};
use crate::process::print_line;
use crate::storage::catalog::{Catalog, VoiceOption};

pub fn run(voices: &[VoiceOption], rate: u32, reference: bool) -> Result<()> {
    let (lone, many): (Vec<_>, Vec<_>) = voices.iter().partition(|voice| voice.count == 1);
    if !lone.is_empty() {
        print_line(format_args!(
            "CPU seconds for each second of sound at {rate} Hz, and the time to build a voice\n"
        ))?;
        print_line("instrument           gestures     notes  x real time  first ms  further ms")?;
        lone.iter().try_for_each(|voice| Subject::new(voice, rate, reference)?.alone())?;
    }
    if !many.is_empty() {
        let gap = if lone.is_empty() { "" } else { "\n" };
        print_line(format_args!(
            "{gap}CPU seconds for each copy and second at {rate} Hz, and one note's cost against a lone copy's\n"
        ))?;
        print_line("copies                section     apart  one note")?;
        many.iter().try_for_each(|voice| Subject::new(voice, rate, reference)?.in_copies(voice.count))?;
    }
    Ok(())
}

struct Subject {
    catalog: Arc<Catalog>,
    /// What the catalog calls the instrument.
    name: String,
    rate: u32,
    reference: bool,
}

impl Subject {
    fn new(voice: &VoiceOption, rate: u32, reference: bool) -> Result<Self> {
        let mut catalog = Catalog::new(None)?;
        let name = catalog.add_message(voice).args[1].text().unwrap_or(&voice.instrument).to_owned();
        Ok(Self { catalog: Arc::new(catalog), name, rate, reference })
    }

    fn rig(&self) -> Rig {
        Rig::new(&self.catalog, self.rate, 1, self.reference)
    }

    /// CPU seconds for each second of one voice.
    fn cost(&self, count: usize, performance: &[Line]) -> Result<f64> {
        let mut rig = self.rig();
        rig.add_copies(&self.name, count)?;
        Ok(rig.play(performance)?.processor / SECONDS)
    }

    fn alone(&self) -> Result<()> {
        let name = &self.name;
        let mut builds = self.rig();
        let first = 1e3 * builds.add(name, 1)?;
        let further = 1e3 * builds.add(name, 1)?;
        let cost = |performance: Vec<Line>| least(RUNS, || self.cost(1, &performance));
        let notes = cost(melody()?)?;
        // A file has no performance of its own, unless it has a built-in's name and so its parts.
        let gestures = exercise(name).ok().map(cost).transpose()?;
        let speed = 1.0 / gestures.unwrap_or(notes);
        let gestures = gestures.map_or("-".into(), |cost| format!("{cost:.5}"));
        print_line(format_args!(
            "{name:20} {gestures:>8}  {notes:8.5}  {speed:11.0}  {first:8.1}  {further:10.2}"
        ))
    }

    fn in_copies(&self, count: usize) -> Result<()> {
        let tune = Tune::of(&self.catalog, &self.name, self.rate)?;
        let section = tune.lines("v", Scoring::Section(count))?;
        let apart = tune.lines("v", Scoring::Apart(count))?;
        let solo = tune.lines("v", Scoring::Apart(1))?;
        let [section, apart, among_many, lone] = least_of_each(RUNS, || {
            Ok([
                self.cost(count, &section)? / count as f64,
                self.cost(count, &apart)? / count as f64,
                self.cost(count, &solo)?,
                self.cost(1, &solo)?,
            ])
        })?;
        let name = format!("{}:{count}", self.name);
        print_line(format_args!("{name:20} {section:8.6}  {apart:8.6}  {:8.2}", among_many / lone))
    }
}
