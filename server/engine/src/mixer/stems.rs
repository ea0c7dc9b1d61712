//! Each voice's share of the mix, and the room's, kept apart. They pass the master gain and a DC blocker of their own,
//! which are linear, so they add up to the mix before the limiter.

use std::collections::BTreeMap;

use super::config::{Buffer, Config, MAX_BLOCK};
use super::master_gain::MasterGain;
use super::output::Output;

/// The stems of the frames that the mixer was last asked for, interleaved as its output is.
pub struct Stems {
    rate: u32,
    channels: usize,
    voices: BTreeMap<String, Stem>,
    room: Stem,
}

struct Stem {
    /// Silent between blocks.
    buses: Vec<Buffer>,
    blockers: Vec<Output>,
    samples: Vec<f32>,
}

impl Stems {
    /// In name order, every name that a voice has had. Voices that followed each other under one name share a stem.
    pub fn voices(&self) -> impl Iterator<Item = (&str, &[f32])> {
        self.voices.iter().map(|(name, stem)| (name.as_str(), &stem.samples[..]))
    }

    /// The room's sound.
    pub fn room(&self) -> &[f32] {
        &self.room.samples
    }

    pub(super) fn new(&Config { rate, channels, .. }: &Config) -> Self {
        Self { rate, channels, voices: BTreeMap::new(), room: Stem::new(rate, channels, 0) }
    }

    pub(super) fn clear(&mut self) {
        self.all().for_each(|stem| stem.samples.clear());
    }

    pub(super) fn buses_of_voice(&mut self, name: &str) -> &mut [Buffer] {
        let new = || Stem::new(self.rate, self.channels, self.room.samples.len());
        &mut self.voices.entry(name.to_owned()).or_insert_with(new).buses
    }

    pub(super) fn buses_of_room(&mut self) -> &mut [Buffer] {
        &mut self.room.buses
    }

    pub(super) fn end_block(&mut self, gain: &MasterGain, frames: usize) {
        for Stem { buses, blockers, samples } in self.all() {
            gain.scale(buses, frames);
            for frame in 0..frames {
                let channels = buses.iter_mut().zip(&mut *blockers);
                samples.extend(channels.map(|(bus, blocker)| blocker.next(std::mem::take(&mut bus[frame]))));
            }
        }
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Stem> {
        self.voices.values_mut().chain([&mut self.room])
    }
}

impl Stem {
    fn new(rate: u32, channels: usize, silent_samples: usize) -> Self {
        Self {
            buses: vec![[0.0; MAX_BLOCK]; channels],
            blockers: vec![Output::new(rate, false); channels],
            samples: vec![0.0; silent_samples],
        }
    }
}
