//! What `--input` adds to a render: its length, and a word about sound that nothing took.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use stickslip_engine::mixer::MAX_BLOCK;
use stickslip_sequencer::Roster;

use crate::limits;
use crate::offline::{Offline, Sink};
use crate::storage::input_file::InputFile;

/// Plays on to the end of the input, if there is one.
pub fn play_to_its_end(offline: &mut Offline, sink: &mut impl Sink) -> Result<()> {
    let rate = f64::from(offline.mixer.config().rate);
    let longest = limits::RENDER_SECONDS;
    loop {
        if let Some(length) = offline.input.as_ref().map_or(Some(0), InputFile::length) {
            return offline.play_until(length, sink);
        }
        let position = offline.mixer.position();
        ensure!(position as f64 <= longest * rate, "the input lasts more than {longest} s: give --seconds");
        offline.play_until(position + MAX_BLOCK as u64, sink)?;
    }
}

/// The input channels that some voice has had a part for.
#[derive(Default)]
pub struct TakenChannels {
    channels: BTreeSet<usize>,
    roster_version: u64,
}

impl TakenChannels {
    pub fn note(&mut self, roster: &Roster) {
        if std::mem::replace(&mut self.roster_version, roster.version()) != roster.version() {
            let parts = roster.members().flat_map(|member| member.handle.blueprint.inputs());
            self.channels.extend(parts.map(|(_, channel)| channel));
        }
    }

    pub fn warn_of_the_others(&self, input: &InputFile) {
        let others = input.sounding_channels().filter(|channel| !self.channels.contains(channel));
        let others: Vec<String> = others.map(|channel| channel.to_string()).collect();
        if !others.is_empty() {
            tracing::warn!("--input: no voice has an `input` part for channel {}", others.join(", "));
        }
    }
}
