//! The instruments that a message may name: the library's, and files that the command line gave by path.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use anyhow::{Result, ensure};
use stickslip_engine::instrument::{Blueprint, Library, LoadError, Setup};
use stickslip_protocol::{Message, name};
use stickslip_sequencer::song::CastVoice;

use crate::limits;

pub struct Catalog {
    pub library: Library,
    files: BTreeMap<String, PathBuf>,
}

impl Catalog {
    pub fn new(directory: Option<&Path>) -> Result<Self> {
        if let Some(directory) = directory {
            ensure!(directory.is_dir(), "there is no instruments directory {}", directory.display());
        }
        Ok(Self { library: Library::new(directory.map(Path::to_owned)), files: BTreeMap::new() })
    }

    /// A catalog that knows the files of `voices` too, and the messages that start those voices. `limit` sets the
    /// library's limits.
    pub fn with_voices(
        directory: Option<&Path>,
        voices: &[VoiceOption],
        limit: impl FnOnce(Library) -> Library,
    ) -> Result<(Arc<Self>, Vec<Message>)> {
        let mut catalog = Self::new(directory)?;
        catalog.library = limit(catalog.library);
        let adds = voices.iter().map(|voice| catalog.add_message(voice)).collect();
        Ok((Arc::new(catalog), adds))
    }

    /// The message that starts a `--voice`.
    pub fn add_message(&mut self, voice: &VoiceOption) -> Message {
        let instrument = self.name_for(&voice.instrument);
        Message::new(
            "/server/add",
            [voice.name.as_str().into(), instrument.into(), (voice.count as i32).into()],
        )
    }

    /// The name of an instrument on the command line. No message names a path, so a file is known by its stem.
    pub fn name_for(&mut self, instrument: &str) -> String {
        if is_path(instrument) { self.name_file(Path::new(instrument)) } else { instrument.to_lowercase() }
    }

    fn name_file(&mut self, path: &Path) -> String {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
        let stem = name::fold(&stem).unwrap_or_else(|_| "file".into());
        let mut name = stem.clone();
        for number in 2.. {
            if self.files.entry(name.clone()).or_insert_with(|| path.to_owned()) == path {
                break;
            }
            name = format!("{stem:.56}-{number}");
        }
        name
    }

    /// The built-ins in their own order, which has the concert ones first, and then the user's by name.
    pub fn names(&self) -> Vec<String> {
        let mut names = self.library.names();
        names.extend(self.files.keys().cloned());
        let built_in = Library::new(None).names();
        names.sort_by_cached_key(|name| {
            (built_in.iter().position(|own| own == name).unwrap_or(built_in.len()), name.clone())
        });
        names.dedup();
        names
    }

    /// An instrument's one line. That of a file from the command line is known only once it is built.
    pub fn description(&self, name: &str) -> Result<String, LoadError> {
        if self.files.contains_key(name) { Ok(String::new()) } else { self.library.description(name) }
    }

    pub fn load(&self, name: &str, setup: Setup) -> Result<Arc<Blueprint>, LoadError> {
        match self.files.get(name) {
            Some(path) => self.library.load_file(path, setup),
            None => self.library.load(name, setup),
        }
    }
}

pub fn is_path(instrument: &str) -> bool {
    instrument.contains(['/', '\\', '.'])
}

/// `NAME=INSTRUMENT[:COUNT]`.
#[derive(Debug, Clone)]
pub struct VoiceOption {
    pub name: String,
    pub instrument: String,
    pub count: usize,
}

impl VoiceOption {
    /// A voice of one copy.
    pub fn single(name: &str, instrument: &str) -> Self {
        Self { name: name.into(), instrument: instrument.into(), count: 1 }
    }
}

impl From<&CastVoice> for VoiceOption {
    fn from(voice: &CastVoice) -> Self {
        Self { name: voice.name.clone(), instrument: voice.instrument.clone(), count: voice.count }
    }
}

impl FromStr for VoiceOption {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, rest) = text.split_once('=').ok_or("write NAME=INSTRUMENT or NAME=INSTRUMENT:COUNT")?;
        let (instrument, count) =
            rest.rsplit_once(':').filter(|(_, count)| !is_path(count)).unwrap_or((rest, "1"));
        let count = count.trim().parse().ok().filter(|count| (1..=limits::COUNT).contains(count));
        Ok(Self {
            name: name::fold(name.trim()).map_err(|error| error.to_string())?,
            instrument: instrument.trim().to_owned(),
            count: count.ok_or(format!("the count is a whole number from 1 to {}", limits::COUNT))?,
        })
    }
}
