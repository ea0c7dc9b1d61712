//! The record directory: takes, saved scenes and stored presets. What is replaced there is kept as a backup.

use std::collections::HashSet;
use std::fs;
use std::io::{ErrorKind, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use stickslip_engine::instrument::Preset;
use stickslip_protocol::score::Score;
use stickslip_protocol::{name, toml_text};
use stickslip_sequencer::{FileName, StoredPreset};

use super::take::HEADING;
use super::{folder, whole_file};
use crate::limits;

/// Holds a folder for each instrument.
pub(super) const PRESETS: &str = "presets";

/// It is made when the first file is written.
#[derive(Clone)]
pub struct RecordDirectory {
    path: PathBuf,
    /// The number of the last fresh name, whose file may not be written yet.
    last_fresh: Arc<AtomicU64>,
}

impl RecordDirectory {
    pub fn new(path: PathBuf) -> Self {
        Self { path, last_fresh: Arc::default() }
    }

    /// Where the sound of a new take belongs.
    pub fn take_path(&self, name: &str) -> Result<PathBuf, String> {
        // Its score would hide one that differs only in its capitals.
        let namesake = folder::find(&self.path, name, "score");
        if let Some(file) = namesake.filter(|file| *file != format!("{name}.score")) {
            return Err(format!("{file} exists already, and is never overwritten"));
        }
        Ok(made(self.path.clone())?.join(format!("{name}.wav")))
    }

    pub fn name_for(&self, name: FileName) -> String {
        let stem = match name {
            FileName::Given(name) => return name,
            FileName::Fresh(stem) => stem,
        };
        let taken = self.names_taken();
        loop {
            let name = match self.last_fresh.fetch_add(1, Relaxed) + 1 {
                1 => stem.to_owned(),
                number => format!("{stem}-{number}"),
            };
            if !taken.contains(&name) {
                return name;
            }
        }
    }

    /// What comes before the first dot in the name of each file, in lower case.
    fn names_taken(&self) -> HashSet<String> {
        let files = folder::names_in(&self.path);
        files.iter().filter_map(|file| file.split('.').next()).map(str::to_lowercase).collect()
    }

    pub fn write_scene(&self, name: &str, text: &[u8], replace: bool) -> Result<(), String> {
        let file = folder::find(&self.path, name, "score").unwrap_or(format!("{name}.score"));
        if self.is_take(&file) {
            return Err(format!("{file} exists already as the score of a take, which is never replaced"));
        }
        let write = if replace { whole_file::replace } else { whole_file::create };
        write(&made(self.path.clone())?.join(&file), text).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists if !replace => {
                format!("{file} exists already; `/server/save {name} replace` keeps it as a backup")
            }
            _ => format!("cannot write {file}: {error}"),
        })
    }

    /// Returns the file's name too, which may have capitals.
    pub fn read_scene(&self, name: &str) -> Result<(String, Score), String> {
        let Some(file) = folder::find(&self.path, name, "score") else {
            let names = folder::files_in(&self.path, "score").into_iter().map(|(stem, _)| stem);
            return Err(format!("the record directory has no {name}.score{}", name::suggestion(name, names)));
        };
        match fs::metadata(self.path.join(&file)).ok().filter(fs::Metadata::is_file).map(|found| found.len())
        {
            // A failed copy must not take every voice away.
            Some(0) => return Err(format!("{file} is empty")),
            Some(..=limits::SCENE_BYTES) => {}
            _ => {
                return Err(format!(
                    "{file} must be a plain file of at most {} MB",
                    limits::SCENE_BYTES >> 20
                ));
            }
        }
        let score =
            Score::read(folder::open(&self.path, &file)?).map_err(|error| format!("{file}: {error}"))?;
        Ok((file, score))
    }

    /// The scores that `/server/load` can name, but for those of takes.
    pub fn scenes(&self) -> Vec<String> {
        let scores = folder::files_in(&self.path, "score").into_iter();
        let scenes = scores.filter(|(stem, file)| name::is_plain(stem) && !self.is_take(file));
        scenes.map(|(stem, _)| stem).take(limits::LISTED_NAMES).collect()
    }

    fn is_take(&self, file: &str) -> bool {
        let heading = format!("# {HEADING}");
        let mut start = vec![0; heading.len()];
        let is_read =
            folder::open(&self.path, file).is_ok_and(|mut file| file.read_exact(&mut start).is_ok());
        is_read && start == heading.as_bytes()
    }

    pub fn write_preset(&self, instrument: &str, name: &str, text: &[u8]) -> Result<(), String> {
        let file = self.preset_file(instrument, name).unwrap_or(format!("{name}.toml"));
        let path = made(self.presets_of(instrument))?.join(&file);
        whole_file::replace(&path, text).map_err(|error| format!("cannot write {file}: {error}"))
    }

    /// That of each instrument which has one of the name.
    pub fn read_presets(&self, name: &str) -> Vec<StoredPreset> {
        let read = |instrument: &str, file: &str| {
            let opened = folder::open(&self.presets_of(instrument), file)?;
            let text =
                toml_text::read(opened, limits::PRESET_BYTES).map_err(|error| format!("{file}: {error}"))?;
            Preset::parse(file, &text).map_err(|error| error.to_string())
        };
        let mut bytes = 0;
        let stored = |instrument: String| {
            let file = self.preset_file(&instrument, name)?;
            let preset = match bytes {
                ..limits::PARSED_PRESET_BYTES => read(&instrument, &file),
                _ => {
                    Err(format!("{file} was not read: other instruments' presets of that name are too large"))
                }
            };
            bytes += preset.as_ref().map_or(0, Preset::bytes);
            Some((instrument, preset))
        };
        folder::names_in(&self.path.join(PRESETS)).into_iter().filter_map(stored).collect()
    }

    /// The instrument and the name of each.
    pub fn presets(&self) -> Vec<(String, String)> {
        let instruments = folder::names_in(&self.path.join(PRESETS)).into_iter();
        let of_instrument = |instrument: String| {
            self.preset_files(&instrument).map(move |(name, _)| (instrument.clone(), name))
        };
        instruments.flat_map(of_instrument).take(limits::LISTED_NAMES).collect()
    }

    fn presets_of(&self, instrument: &str) -> PathBuf {
        self.path.join(PRESETS).join(instrument)
    }

    /// Each one's name as messages have it, and its file.
    fn preset_files(&self, instrument: &str) -> impl Iterator<Item = (String, String)> + use<> {
        let files = folder::files_in(&self.presets_of(instrument), "toml").into_iter();
        files.filter(|(stem, _)| name::is_plain(stem)).map(|(stem, file)| (stem.replace('_', "-"), file))
    }

    fn preset_file(&self, instrument: &str, name: &str) -> Option<String> {
        self.preset_files(instrument).find(|(own, _)| own == name).map(|(_, file)| file)
    }
}

fn made(directory: PathBuf) -> Result<PathBuf, String> {
    fs::create_dir_all(&directory).map_err(|error| format!("cannot make the record directory: {error}"))?;
    Ok(directory)
}
