//! `--watch`: reloads a voice when its file, or one that it extends, has changed, and keeps the settings
//! that the player has changed. The new instrument is compiled here first, so the voice can be played all the while.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use stickslip_engine::instrument::{Blueprint, Setup};
use stickslip_engine::mixer::VoiceId;
use stickslip_protocol::{Message, osc};
use stickslip_sequencer::{Client, Figure, Member};

use super::Handle;

const INTERVAL: Duration = Duration::from_millis(200);
/// A reload that has not come about by then is asked for again, since it may have lacked memory that is free now.
const PATIENCE: Duration = Duration::from_secs(10);

type Loaded = Result<Arc<Blueprint>, String>;

/// A reload that has been asked for. Its build reads the files again, and fails if it meets them in the middle
/// of another save. That save changes their times, and so it is asked for anew.
struct Reload {
    blueprint: Arc<Blueprint>,
    saved: Vec<Option<SystemTime>>,
    asked: Instant,
}

struct Watcher {
    handle: Handle,
    reference: bool,
    reloads: HashMap<VoiceId, Reload>,
}

pub fn start(handle: Handle, reference: bool) -> io::Result<()> {
    let mut watcher = Watcher { handle, reference, reloads: HashMap::new() };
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
        let mut earlier = std::mem::take(&mut self.reloads);
        let mut loaded: HashMap<&str, Loaded> = HashMap::new();
        let mut mistakes = BTreeMap::new();
        // Those of built-ins too, since a new file may take over the name.
        for voice in voices.iter() {
            let load =
                || self.handle.catalog().load(&voice.instrument, setup).map_err(|error| error.to_string());
            match successor(&voice.handle.blueprint, loaded.entry(&voice.instrument).or_insert_with(load)) {
                Ok(None) => {}
                Ok(Some(reload)) => {
                    let under_way =
                        earlier.remove(&voice.handle.id).filter(|earlier| earlier.covers(&reload));
                    if under_way.is_none() {
                        self.ask_for_reload(voice);
                    }
                    self.reloads.insert(voice.handle.id, under_way.unwrap_or(reload));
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
    fn covers(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.blueprint, &other.blueprint)
            && self.saved == other.saved
            && self.asked.elapsed() < PATIENCE
    }
}

/// The reload that a voice of the `old` blueprint needs, if any.
fn successor(old: &Arc<Blueprint>, loaded: &Loaded) -> Result<Option<Reload>, String> {
    if loaded
        .as_ref()
        .is_ok_and(|new| Arc::ptr_eq(new, old) || new.files().is_empty() && old.files().is_empty())
    {
        return Ok(None);
    }
    // Editors save by moving the file away, or by emptying it first. A built-in of its name must not step in.
    for file in old.files().iter().filter(|file| loaded.as_ref().map_or(true, |new| still_needs(new, file))) {
        match file.metadata() {
            // The file may extend another by now, and have a mistake of its own.
            Err(_) if loaded.is_err() && old.files().first() != Some(file) => {}
            Err(_) => return Err(format!("{} is missing", file.display())),
            Ok(found) if found.len() == 0 => return Err(format!("{} is empty", file.display())),
            Ok(_) => {}
        }
    }
    let blueprint = loaded.clone()?;
    let saved = blueprint.files().iter().map(|file| file.metadata().ok()?.modified().ok()).collect();
    Ok(Some(Reload { blueprint, saved, asked: Instant::now() }))
}

/// False for a file that is no longer extended, or whose name has only changed its case.
fn still_needs(new: &Blueprint, file: &PathBuf) -> bool {
    let name = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_respelt = |other: &PathBuf| other != file && other.as_os_str().eq_ignore_ascii_case(file);
    new.lineage().contains(&name) && !new.files().iter().any(is_respelt)
}
