//! What the waiting requests will touch. A later request that touches the same waits behind them, and any
//! other goes ahead.

use std::collections::HashSet;
use std::sync::Arc;

use stickslip_protocol::Pattern;
use stickslip_protocol::pattern::Segment;

use crate::master::MasterPattern;
use crate::roster::{Roster, VoicePattern};

#[derive(Clone, Default)]
pub struct Claims {
    voices: HashSet<Arc<str>>,
    every_voice: bool,
    master: bool,
    /// The number of the last load that waits. Only a load claims the roster.
    last_load: Option<u64>,
    files: bool,
    presets: bool,
}

impl Claims {
    pub fn claim_name(&mut self, voice: &str) {
        if !self.voices.contains(voice) {
            self.voices.insert(voice.into());
        }
    }

    pub fn claim_voices(&mut self, voices: &Segment, roster: &Roster) {
        match voices.literal() {
            Some(name) if roster.get(name).is_none() => self.claim_name(name),
            _ => roster.matching(voices).iter().for_each(|member| self.claim_name(member.name())),
        }
    }

    /// Claims the voices that an address reaches, or the mix's own settings.
    pub fn claim_address(&mut self, address: &Pattern, roster: &Roster) {
        self.master |= MasterPattern::of(address).is_some();
        if let Some(pattern) = VoicePattern::of(address) {
            self.claim_voices(pattern.voices, roster);
        }
    }

    /// For a request that does not know yet which voices it names.
    pub fn claim_every_voice(&mut self) {
        self.every_voice = true;
    }

    /// Keeps the mix's own settings from being written or read.
    pub fn claim_master(&mut self) {
        self.master = true;
    }

    /// Keeps voices from being added or removed.
    pub fn claim_roster(&mut self, load: u64) {
        self.last_load = Some(load);
    }

    /// Keeps scenes from being read, and takes from starting.
    pub fn claim_files(&mut self) {
        self.files = true;
    }

    /// Keeps presets from being read.
    pub fn claim_presets(&mut self) {
        self.presets = true;
    }

    pub fn has_presets(&self) -> bool {
        self.presets
    }

    pub fn has_name(&self, voice: &str) -> bool {
        self.every_voice || self.has_by_name(voice)
    }

    /// Whether it is claimed other than as one of [every voice](Self::claim_every_voice).
    pub fn has_by_name(&self, voice: &str) -> bool {
        self.voices.contains(voice)
    }

    pub fn has_every_voice(&self) -> bool {
        self.every_voice
    }

    pub fn names(&self) -> impl Iterator<Item = &Arc<str>> {
        self.voices.iter()
    }

    /// The same claims, but for those on voices.
    pub fn beside_voices(&self) -> Self {
        Self { voices: HashSet::new(), every_voice: false, ..*self }
    }

    pub fn has_master(&self) -> bool {
        self.master
    }

    pub fn has_voices(&self, voices: &Segment) -> bool {
        match voices.literal() {
            Some(name) => self.has_name(name),
            None => self.every_voice || self.voices.iter().any(|name| voices.matches(name)),
        }
    }

    pub fn has_address(&self, address: &Pattern) -> bool {
        VoicePattern::of(address).is_some_and(|pattern| self.has_voices(pattern.voices))
            || self.master && MasterPattern::of(address).is_some()
    }

    pub fn has_roster(&self) -> bool {
        self.last_load.is_some()
    }

    pub fn last_load(&self) -> Option<u64> {
        self.last_load
    }

    pub fn has_files(&self) -> bool {
        self.files
    }
}
