//! A silent run through a song, to learn what it will ask of its voices.

use std::collections::BTreeMap;

use super::lanes::Routed;
use super::timeline::Kind;
use crate::midi::{CHANNELS, Mapper, Unheard};

/// What a song asks of one voice.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// The most notes that keys and pedals hold at one time.
    pub most_at_once: usize,
}

pub struct Survey {
    /// By the voice's name, or the pattern of names.
    pub demands: BTreeMap<String, Demand>,
    /// The largest sum of the squares of the notes' levels, where a note at full velocity has 1.
    pub most_power: f64,
    /// When the last note ends, in seconds.
    pub last_end: f64,
    /// For each lane.
    pub unheard: Vec<Unheard>,
    /// By lane, the keys that are still down at the end of the file.
    pub endless: BTreeMap<usize, Vec<u8>>,
}

/// What the lanes of one port hold.
#[derive(Default)]
struct Load {
    notes: BTreeMap<String, usize>,
    power: f64,
}

impl Load {
    fn of(mapper: &Mapper, port: usize) -> Self {
        let mut load = Self::default();
        for channel in mapper.channels()[port * CHANNELS..][..CHANNELS]
            .iter()
            .filter(|channel| !channel.notes.is_empty())
        {
            *load.notes.entry(channel.played.clone().unwrap_or_default()).or_default() += channel.notes.len();
            load.power += channel.power();
        }
        load
    }
}

impl Survey {
    /// The file ends at `end` seconds.
    pub fn of(events: &[Routed], end: f64, mut mapper: Mapper) -> Self {
        let mut demands: BTreeMap<String, Demand> = BTreeMap::new();
        let mut loads: Vec<Load> = mapper.channels().chunks(CHANNELS).map(|_| Load::default()).collect();
        let mut most_power = 0.0_f64;
        let mut last_end = 0.0;
        let is_sounding = |loads: &[Load]| loads.iter().any(|load| !load.notes.is_empty());
        for instant in events.chunk_by(|a, b| a.event.seconds == b.event.seconds) {
            let has_a_note = instant.iter().any(|routed| matches!(routed.event.kind(), Kind::NoteOn { .. }));
            if is_sounding(&loads) || has_a_note {
                last_end = instant[0].event.seconds;
            }
            let mut touched = 0;
            for routed in instant {
                routed
                    .ports()
                    .for_each(|port| drop(mapper.map_on(port, &routed.event.bytes, routed.is_apart)));
                touched |= routed.ports;
            }
            for (port, load) in loads.iter_mut().enumerate().filter(|(port, _)| touched >> port & 1 == 1) {
                *load = Load::of(&mapper, port);
            }
            most_power = most_power.max(loads.iter().map(|load| load.power).sum());
            for voice in loads.iter().flat_map(|load| load.notes.keys()).filter(|_| has_a_note) {
                let held = loads.iter().filter_map(|load| load.notes.get(voice)).sum();
                let demand = demands.entry(voice.clone()).or_default();
                demand.most_at_once = demand.most_at_once.max(held);
            }
        }
        if is_sounding(&loads) {
            last_end = end;
        }

        let mut endless: BTreeMap<usize, Vec<u8>> = BTreeMap::new();
        for (lane, channel) in mapper.channels().iter().enumerate() {
            for (&key, _) in channel.notes.iter().filter(|(_, note)| note.key_down) {
                endless.entry(lane).or_default().push(key);
            }
        }
        mapper.end_notes();
        Self { demands, most_power, last_end, unheard: mapper.unheard().collect(), endless }
    }
}
