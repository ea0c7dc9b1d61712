//! What a pattern matches, in short, remembered for as long as the voices stay the same.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use stickslip_engine::interface::{Kind, Role};
use stickslip_engine::mixer::OUTPUT;
use stickslip_protocol::Pattern;

use crate::limits;
use crate::master::MasterPattern;
use crate::roster::{Roster, VoicePattern};

/// With so many patterns, all are forgotten.
const MOST_REMEMBERED: usize = 4_096;
/// Trying a pattern on so many nodes takes as long as a write to one.
const TRIES_PER_WRITE: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Breadth {
    pub matches: usize,
    /// What finding and reaching them takes, counted in writes.
    pub work: usize,
    /// A bit for each number of arguments with which a match begins a note, or does something else only once.
    discrete_counts: u32,
    /// A bit for each place among the arguments where a match has its grip, or its id.
    grips: u32,
    ids: u32,
}

impl Breadth {
    pub fn begins_something(&self, arguments: usize) -> bool {
        self.discrete_counts >> arguments & 1 == 1
    }

    pub fn has_grip(&self) -> bool {
        self.grips != 0
    }

    pub fn is_grip(&self, place: usize) -> bool {
        self.grips >> place & 1 == 1
    }

    pub fn is_id(&self, place: usize) -> bool {
        self.ids >> place & 1 == 1
    }

    fn of(address: &Pattern, roster: &Roster) -> Self {
        let Some(pattern) = VoicePattern::of(address) else {
            let matches = MasterPattern::of(address).map_or(0, |below| below.nodes().count());
            return Self { matches, work: matches, ..Self::default() };
        };
        let Ok(matches) = roster.select(pattern) else {
            return Self { work: limits::MATCHES, ..Self::default() };
        };
        let work = matches.len() + tries(pattern, roster) / TRIES_PER_WRITE;
        let mut breadth = Self { matches: matches.len(), work, ..Self::default() };
        let ends_in_a_name = pattern.path.last().is_some_and(|last| last.literal().is_some());
        for (voice, node) in matches {
            match voice.kind_as_played(node) {
                Kind::Parameter(parameter) => breadth.grips |= u32::from(parameter.role == Role::Grip),
                // A button comes with a number or without, and no wildcard fires it.
                Kind::Command(command) if command.arguments.is_empty() => {
                    breadth.discrete_counts |= if ends_in_a_name { 0b11 } else { 0 };
                }
                Kind::Command(command) if command.continuous || node == OUTPUT => {
                    breadth.grips |= bits(command.grip);
                    breadth.ids |= bits(command.id);
                }
                Kind::Command(command) => {
                    breadth.discrete_counts |= bits(command.required..=command.arguments.len());
                }
                Kind::Signal { .. } | Kind::Shape { .. } | Kind::Profile => {}
            }
        }
        breadth
    }
}

fn bits(places: impl IntoIterator<Item = usize>) -> u32 {
    places.into_iter().fold(0, |bits, place| bits | 1 << place)
}

/// Each voice's name is tried, and with a wildcard in the path each node of each instrument.
fn tries(pattern: VoicePattern, roster: &Roster) -> usize {
    let is_path_wide = pattern.path.iter().any(|segment| segment.literal().is_none());
    let mut instruments = HashSet::new();
    let voices = roster.matching(pattern.voices).into_iter().map(|member| &member.handle);
    let searched = voices.filter(|voice| is_path_wide && instruments.insert(Arc::as_ptr(&voice.blueprint)));
    roster.members().len() + searched.map(|voice| voice.nodes().count()).sum::<usize>()
}

#[derive(Default)]
pub struct Breadths {
    by_pattern: HashMap<String, Breadth>,
    roster_version: u64,
}

impl Breadths {
    pub fn of(&mut self, address: &Pattern, roster: &Roster) -> Breadth {
        if self.roster_version != roster.version() || self.by_pattern.len() >= MOST_REMEMBERED {
            self.roster_version = roster.version();
            self.by_pattern.clear();
        }
        if let Some(&breadth) = self.by_pattern.get(address.as_str()) {
            return breadth;
        }
        let breadth = Breadth::of(address, roster);
        self.by_pattern.insert(address.as_str().to_owned(), breadth);
        breadth
    }
}
