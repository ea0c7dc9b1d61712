//! `--watch`: reloads a voice when its file, or one that it extends, has changed, and keeps the settings
//! that the player has changed. The new instrument is compiled here first, so the voice can be played all the while.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use stickslip_engine::instrument::Setup;
use stickslip_protocol::{Message, osc};
use stickslip_sequencer::{Client, Figure};

use super::Handle;

const INTERVAL: Duration = Duration::from_millis(200);

pub fn start(handle: Handle, reference: bool) -> io::Result<()> {
    let run = move || {
        let mut reloading = Vec::new();
        loop {
            std::thread::sleep(INTERVAL);
            let setup = Setup { rate: handle.status().count(Figure::Rate) as u32, reference };
            let voices = Arc::clone(&handle.voices().borrow());
            reloading.retain(|id| voices.iter().any(|voice| voice.handle.id == *id));
            let mut loaded = HashMap::new();
            let mut mistakes = BTreeMap::new();
            for voice in voices.iter().filter(|voice| !voice.handle.blueprint.files().is_empty()) {
                let instrument = &voice.instrument;
                match loaded.entry(instrument).or_insert_with(|| handle.catalog().load(instrument, setup)) {
                    Ok(blueprint) => {
                        if !Arc::ptr_eq(blueprint, &voice.handle.blueprint)
                            && !reloading.contains(&voice.handle.id)
                        {
                            tracing::info!("reloading {}", voice.name());
                            reloading.push(voice.handle.id);
                            let reload =
                                Message::new(format!("/voice/{}/reload", voice.name()), ["keep".into()]);
                            handle.post(Client::source("--watch"), &osc::encode(&reload));
                        }
                    }
                    Err(error) => _ = mistakes.insert(instrument.to_string(), error.to_string()),
                }
            }
            publish(mistakes, &handle);
        }
    };
    std::thread::Builder::new().name("watch".into()).spawn(run).map(drop)
}

/// The log gets each mistake once, and the pages show it for as long as it stands.
fn publish(mistakes: BTreeMap<String, String>, handle: &Handle) {
    let known = handle.activity().mistakes;
    for (instrument, mistake) in &mistakes {
        if known.get(instrument) != Some(mistake) {
            tracing::warn!("{mistake} (the old voice plays on)");
        }
    }
    handle.activity.send_modify(|activity| activity.mistakes = mistakes);
}
