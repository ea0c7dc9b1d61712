//! `--watch`: reloads a voice when its file, or one that it extends, has changed, and keeps the settings
//! that the player has changed. The new instrument is compiled here first, so the voice can be played all the while.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use stickslip_engine::instrument::{Blueprint, Setup};
use stickslip_engine::mixer::VoiceId;
use stickslip_protocol::{Message, osc};
use stickslip_sequencer::{Client, Figure, Member};

use super::Handle;

const INTERVAL: Duration = Duration::from_millis(200);

type Loaded = Result<Arc<Blueprint>, String>;

/// A reload that has been asked for. Its build reads the files again, and fails if it meets them in the middle
/// of another save. That save changes their times, and so it is asked for anew.
struct Reload {
    blueprint: Arc<Blueprint>,
    saved: Vec<Option<SystemTime>>,
}

struct Watcher {
    handle: Handle,
    reference: bool,
    /// The instruments that have had a file. They stay watched, even if a voice falls back on a built-in.
    instruments: HashSet<Arc<str>>,
    reloads: HashMap<VoiceId, Reload>,
}

pub fn start(handle: Handle, reference: bool) -> io::Result<()> {
    let mut watcher = Watcher { handle, reference, instruments: HashSet::new(), reloads: HashMap::new() };
    let run = move || {
        loop {
            std::thread::sleep(INTERVAL);
            watcher.look();
        }
    };
    std::thread::Builder::new().name("watch".into()).spawn(run).map(drop)
}

impl Watcher {
    fn look(&mut self) {
        let setup =
            Setup { rate: self.handle.status().count(Figure::Rate) as u32, reference: self.reference };
        let voices = Arc::clone(&self.handle.voices().borrow());
        let on_disk = voices.iter().filter(|voice| !voice.handle.blueprint.files().is_empty());
        self.instruments.extend(on_disk.map(|voice| Arc::clone(&voice.instrument)));

        let earlier = std::mem::take(&mut self.reloads);
        let mut loaded: HashMap<&str, Loaded> = HashMap::new();
        let mut mistakes = BTreeMap::new();
        for voice in voices.iter().filter(|voice| self.instruments.contains(&voice.instrument)) {
            let load =
                || self.handle.catalog().load(&voice.instrument, setup).map_err(|error| error.to_string());
            match successor(&voice.handle.blueprint, loaded.entry(&voice.instrument).or_insert_with(load)) {
                Ok(None) => {}
                Ok(Some(reload)) => {
                    if !earlier.get(&voice.handle.id).is_some_and(|earlier| earlier.is_same_as(&reload)) {
                        self.ask_for_reload(voice);
                    }
                    self.reloads.insert(voice.handle.id, reload);
                }
                Err(mistake) => _ = mistakes.insert(voice.instrument.to_string(), mistake),
            }
        }
        self.publish(mistakes);
    }

    fn ask_for_reload(&self, voice: &Member) {
        tracing::info!("reloading {}", voice.name());
        let reload = Message::new(format!("/voice/{}/reload", voice.name()), ["keep".into()]);
        self.handle.post(Client::source("--watch"), &osc::encode(&reload));
    }

    /// The log gets each mistake once, and the pages show it for as long as it stands.
    fn publish(&self, mistakes: BTreeMap<String, String>) {
        let known = self.handle.activity().mistakes;
        for (instrument, mistake) in &mistakes {
            if known.get(instrument) != Some(mistake) {
                tracing::warn!("{mistake} (the old voice plays on)");
            }
        }
        self.handle.activity.send_modify(|activity| activity.mistakes = mistakes);
    }
}

impl Reload {
    fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.blueprint, &other.blueprint) && self.saved == other.saved
    }
}

/// The reload that a voice of the `old` blueprint needs, if any.
fn successor(old: &Arc<Blueprint>, loaded: &Loaded) -> Result<Option<Reload>, String> {
    if loaded.as_ref().is_ok_and(|new| Arc::ptr_eq(new, old)) {
        return Ok(None);
    }
    // Editors save by moving the file away, or by emptying it first. A built-in of its name must not step in.
    for file in old.files().iter().filter(|file| loaded.as_ref().map_or(true, |new| still_needs(new, file))) {
        match file.metadata() {
            Err(_) => return Err(format!("{} is missing", file.display())),
            Ok(found) if found.len() == 0 => return Err(format!("{} is empty", file.display())),
            Ok(_) => {}
        }
    }
    let blueprint = loaded.clone()?;
    let saved = blueprint.files().iter().map(|file| file.metadata().ok()?.modified().ok()).collect();
    Ok(Some(Reload { blueprint, saved }))
}

/// False for a file that is no longer extended, or whose name has only changed its case.
fn still_needs(new: &Blueprint, file: &PathBuf) -> bool {
    let name = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_respelt = |other: &PathBuf| other != file && other.as_os_str().eq_ignore_ascii_case(file);
    new.lineage().contains(&name) && !new.files().iter().any(is_respelt)
}
