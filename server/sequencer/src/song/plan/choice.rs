//! The instrument for some parts: by their names, then by their program, and last by their range.

use std::collections::BTreeMap;

use super::names;
use super::roles::{self, Role};
use crate::midi::Mapping;
use crate::song::part::{DRUMS, Part};

/// The share of the notes that may lie beyond an instrument which a name or a program asks for.
const MOST_MOVED_BY_NAME: f64 = 0.33;
const MOST_MOVED_BY_PROGRAM: f64 = 0.05;

/// The instruments that a plan may choose from.
pub trait Instruments {
    fn names(&self) -> Vec<String>;

    /// The lowest and highest MIDI pitch, if there is such an instrument and it plays notes.
    fn pitches(&self, instrument: &str) -> Option<[f64; 2]>;
}

#[derive(Clone)]
pub struct Choice {
    pub instrument: String,
    pub articulation: Option<&'static str>,
    pub is_section: bool,
    /// What it was chosen by.
    pub reason: &'static str,
}

/// What is known of the parts that one voice will play.
pub struct Clues<'a> {
    /// The most telling first.
    names: Vec<&'a str>,
    /// The one that most notes have.
    program: Option<u8>,
    keys: BTreeMap<u8, usize>,
    is_on_the_drum_channel: bool,
}

impl<'a> Clues<'a> {
    pub fn of(parts: &[&'a Part], voice: Option<&'a str>, mapping: &Mapping) -> Self {
        let mut keys = BTreeMap::new();
        let mut programs = BTreeMap::new();
        for part in parts {
            part.played_keys(mapping).for_each(|(key, count)| *keys.entry(key).or_insert(0) += count);
            part.programs.iter().for_each(|(&program, count)| *programs.entry(program).or_insert(0) += count);
        }
        let program =
            programs.into_iter().max_by_key(|&(program, count)| (!roles::is_technique(program), count));
        Self {
            names: voice.into_iter().chain(parts[0].names.iter().map(String::as_str)).collect(),
            program: program.map(|(program, _)| program),
            keys,
            is_on_the_drum_channel: parts.iter().all(|part| part.channel == DRUMS),
        }
    }

    fn named_role(&self) -> Option<Role> {
        self.names.iter().find_map(|name| names::role(name))
    }

    pub fn names_one_instrument(&self) -> bool {
        matches!(self.named_role(), Some(Role::Exactly(_)))
    }

    /// A program that gives each track the next channel puts its tenth on that of the drums, whatever it is.
    pub fn is_unpitched(&self) -> bool {
        match self.named_role() {
            Some(Role::Exactly(_)) => false,
            Some(role) => role == Role::Unpitched || self.is_on_the_drum_channel,
            None => {
                self.is_on_the_drum_channel || self.program.map(roles::of_program) == Some(Role::Unpitched)
            }
        }
    }

    /// Without `has_chords`, a piano's program is taken for one that nobody chose.
    pub fn choose(&self, instruments: &dyn Instruments, has_chords: bool) -> Choice {
        let program = self.program.filter(|&program| program != roles::FIRST_PROGRAM || has_chords);
        let is_soloist = matches!(program.map(roles::of_program), Some(Role::Exactly(_)));
        let is_named_as_several = self.names.iter().any(|name| names::is_section(name));
        let is_section = program.is_some_and(roles::is_section) || (is_named_as_several && !is_soloist);
        let choice = |instrument: &str, articulation, reason| Choice {
            instrument: instrument.into(),
            articulation,
            is_section,
            reason,
        };

        let known = instruments.names();
        let is_called = |instrument: &&String| {
            self.names.iter().any(|name| names::words(name) == names::words(instrument))
        };
        let fits = |instrument: &str, most| self.share_moved(instruments, instrument) <= most;
        if let Some(instrument) =
            known.iter().filter(is_called).find(|instrument| fits(instrument, MOST_MOVED_BY_NAME))
        {
            return choice(instrument, None, "name");
        }
        let by_name = (self.named_role(), MOST_MOVED_BY_NAME, "name");
        let by_program = (program.map(roles::of_program), MOST_MOVED_BY_PROGRAM, "program");
        for (role, most_moved, reason) in [by_name, by_program] {
            match role {
                Some(Role::Exactly(instrument)) if fits(instrument, most_moved) => {
                    return choice(instrument, None, reason);
                }
                Some(role @ Role::AnyOf(candidates)) if role != roles::BOWED => {
                    let (instrument, articulation) = self.best_of(instruments, candidates);
                    return choice(instrument, articulation, reason);
                }
                _ => {}
            }
        }
        choice(self.best_of(instruments, roles::STRINGS).0, None, "range")
    }

    /// The first of those that move the fewest notes.
    fn best_of(&self, instruments: &dyn Instruments, candidates: &[roles::Candidate]) -> roles::Candidate {
        let moved = |(instrument, _): &roles::Candidate| self.share_moved(instruments, instrument);
        let perfect = candidates.iter().find(|candidate| moved(candidate) == 0.0);
        *perfect
            .or_else(|| candidates.iter().min_by(|a, b| moved(a).total_cmp(&moved(b))))
            .unwrap_or(&candidates[0])
    }

    fn share_moved(&self, instruments: &dyn Instruments, instrument: &str) -> f64 {
        let Some([lowest, highest]) = instruments.pitches(instrument) else { return f64::INFINITY };
        let beyond = self.keys.iter().filter(|&(&key, _)| !(lowest..=highest).contains(&f64::from(key)));
        beyond.map(|(_, count)| count).sum::<usize>() as f64 / self.keys.values().sum::<usize>().max(1) as f64
    }
}
