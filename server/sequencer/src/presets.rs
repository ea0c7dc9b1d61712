//! A voice's settings as a preset, and a preset as the targets of a morph.

use std::collections::BTreeMap;
use std::fmt::Write;

use stickslip_engine::instrument::Preset;
use stickslip_engine::mixer::{Reading, Snapshot, VoiceHandle};
use stickslip_protocol::Arg;

use crate::budget::{Share, Tally};
use crate::limits;
use crate::morph::{Targets, defaults};
use crate::values::node_args;

/// Every instrument has this one, which is the values of its file.
const DEFAULT: &str = "default";

/// The names of those that come with the voice's instrument.
pub fn own_names(voice: &VoiceHandle) -> impl Iterator<Item = &str> {
    [DEFAULT].into_iter().chain(voice.blueprint.presets().map(|(name, _)| name))
}

/// One that comes with the instrument. It undoes what the others there set, and leaves the rest to the player.
pub fn own(voice: &VoiceHandle, name: &str) -> Option<Targets> {
    let presets = || voice.blueprint.presets();
    let Some((_, values)) = presets().find(|(own, _)| *own == name) else {
        return (name == DEFAULT).then(|| over_the_defaults(voice, &[]));
    };
    let of_new_voice = Targets::of_new_voice(voice);
    let mut named: Vec<_> =
        presets().flat_map(|(_, values)| values).filter_map(|(path, _)| voice.find(path)).collect();
    named.sort_unstable();
    named.dedup();
    let mut targets = Targets::new(voice);
    for node in named {
        if let Some(default) = of_new_voice.get(node) {
            targets.set(node, default);
        }
    }
    set_all(&mut targets, voice, values);
    Some(targets)
}

/// One that was stored, which stands for the whole instrument. Returns what is wrong with it too, if anything.
pub fn stored(voice: &VoiceHandle, preset: &Preset) -> (Targets, Option<String>) {
    let (values, faults) = preset.values_for(voice.blueprint.interface());
    let fault = faults.first().map(|first| match faults.len() - 1 {
        0 => format!("{first} (the rest of the preset was taken)"),
        more => format!("{first} ({more} more values do not fit either, and the rest were taken)"),
    });
    (over_the_defaults(voice, &values), fault)
}

/// The voice's place in the mix stays, unless `values` name it.
fn over_the_defaults(voice: &VoiceHandle, values: &[(String, f64)]) -> Targets {
    let mut targets = Targets::new(voice);
    for (node, default) in defaults(voice).filter(|&(node, _)| voice.is_of_the_instrument(node)) {
        targets.set(node, default);
    }
    set_all(&mut targets, voice, values);
    targets
}

fn set_all(targets: &mut Targets, voice: &VoiceHandle, values: &[(String, f64)]) {
    for (path, value) in values {
        if let Some(node) = voice.find(path) {
            targets.set(node, *value);
        }
    }
}

/// Asks the mixer for the voice's settings.
pub fn snapshot(voice: &VoiceHandle) -> Box<Snapshot> {
    let mut snapshot = Box::new(Snapshot::new(0));
    for (node, _) in defaults(voice) {
        snapshot.watch(voice, node);
    }
    snapshot
}

/// The file of what a [`snapshot`] saw: the place in the mix, and what differs from the instrument's file.
pub fn text(snapshot: &Snapshot, instrument: &str) -> Result<String, String> {
    let mut text = format!("# A stickslip preset for {instrument}\n");
    let mut so_far = None;
    for (voice, node, reading) in snapshot.readings() {
        let Reading::Numbers(values) = reading else { return Err("the voice has gone".into()) };
        let so_far = so_far.get_or_insert_with(|| over_the_defaults(voice, &[]));
        if so_far.get(node) == Some(values[0]) {
            continue;
        }
        so_far.set(node, values[0]);
        let key = voice.node(node).path.replace('/', ".");
        match &node_args(voice, node, &values)[0] {
            Arg::Text(choice) => writeln!(text, "{key} = \"{choice}\""),
            number => writeln!(text, "{key} = {number}"),
        }
        .map_err(|error| error.to_string())?;
    }
    Ok(text)
}

/// Those that scores have stored. A score writes no file, so they last only while the program runs.
#[derive(Default)]
pub struct ScorePresets {
    by_instrument_and_name: BTreeMap<(String, String), (Preset, Share)>,
    bytes: Tally,
}

impl ScorePresets {
    pub fn get(&self, instrument: &str, name: &str) -> Option<&Preset> {
        self.by_instrument_and_name.get(&(instrument.into(), name.into())).map(|(preset, _)| preset)
    }

    /// Each one's instrument and name.
    pub fn names(&self) -> impl Iterator<Item = &(String, String)> {
        self.by_instrument_and_name.keys()
    }

    pub fn insert(&mut self, instrument: &str, name: &str, text: &str) -> Result<(), String> {
        self.remove(instrument, name);
        if self.by_instrument_and_name.len() >= limits::SCORE_PRESETS
            || self.bytes.total() >= limits::SCORE_PRESET_BYTES
        {
            let megabytes = limits::SCORE_PRESET_BYTES >> 20;
            return Err(format!(
                "scores may store at most {} presets, of {megabytes} MB in all",
                limits::SCORE_PRESETS
            ));
        }
        let preset = Preset::parse(name, text).map_err(|error| error.to_string())?;
        let bytes = self.bytes.add(preset.bytes());
        self.by_instrument_and_name.insert((instrument.into(), name.into()), (preset, bytes));
        Ok(())
    }

    pub fn remove(&mut self, instrument: &str, name: &str) {
        self.by_instrument_and_name.remove(&(instrument.into(), name.into()));
    }
}
