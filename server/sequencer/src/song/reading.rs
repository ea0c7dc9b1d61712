//! A song as its file has it, before any voice is chosen.

use std::collections::BTreeMap;

use super::file;
use super::part::{self, Part};
use super::timeline::{self, Event, Kind};
use crate::midi::channel::{MPE_ZONE, cc};

/// The size of the largest file.
pub const MAX_BYTES: usize = 16 << 20;

/// A Standard MIDI File, read.
pub struct Song {
    pub(super) events: Vec<Event>,
    pub(super) parts: Vec<Part>,
    /// For each track.
    pub(super) ports: Vec<usize>,
    /// Seconds to the end of its longest track.
    pub(super) end: f64,
    /// Whether it sets up an MPE zone.
    pub(super) has_zones: bool,
    warnings: Vec<String>,
}

impl Song {
    /// A refusal names its cause, and the track and the place if it has them.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > MAX_BYTES {
            return Err(format!("a MIDI file has at most {} MB", MAX_BYTES >> 20));
        }
        let refusal = |cause: &str| format!("cannot read it as a MIDI file: {cause}");
        let file = file::read(bytes).map_err(|cause| refusal(&cause))?;
        let (events, end) = timeline::of(&file);
        let ports = part::ports(&file);
        let parts = part::find(&file, &events, &ports);
        if let Some(damage) = file.warnings.first().filter(|_| parts.is_empty() && file.is_cut_off) {
            return Err(refusal(&format!("it has no notes, and {damage}")));
        }
        Ok(Self { has_zones: has_zones(&events), events, parts, ports, end, warnings: file.warnings })
    }

    /// What was wrong with the file, and how it was read all the same.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn has_zones(events: &[Event]) -> bool {
    let mut selected = BTreeMap::new();
    events.iter().any(|event| {
        let Kind::Controller { number, value } = event.kind() else { return false };
        let parameter = selected.entry(event.channel()).or_insert([127; 2]);
        match number {
            cc::REGISTERED_HIGH => parameter[0] = value,
            cc::REGISTERED_LOW => parameter[1] = value,
            _ => {}
        }
        number == cc::DATA && value > 0 && *parameter == MPE_ZONE
    })
}
