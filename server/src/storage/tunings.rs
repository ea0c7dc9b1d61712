//! The folder of Scala files that `--tunings` names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use stickslip_protocol::{name, text};
use stickslip_sequencer::limits::is_tuning_name;
use stickslip_sequencer::{ScalaFile, ScalaKind};

use super::folder;
use crate::limits;

/// Its files are read whenever a message names them, so they can be written while the server runs.
#[derive(Clone, Default)]
pub struct TuningFolder(Option<PathBuf>);

impl TuningFolder {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        if let Some(path) = path {
            path.read_dir().with_context(|| format!("--tunings {}", path.display()))?;
        }
        Ok(Self(path.map(Path::to_owned)))
    }

    pub fn names(&self, kind: ScalaKind) -> Vec<String> {
        let files = self.0.iter().flat_map(|path| folder::files_in(path, kind.extension()));
        files.map(|(stem, _)| stem).filter(|stem| is_tuning_name(stem)).take(limits::LISTED_NAMES).collect()
    }

    /// `name` is in lower case, with or without the extension.
    pub fn read(&self, kind: ScalaKind, name: &str) -> Result<ScalaFile, String> {
        let path =
            self.0.as_ref().ok_or("there are no tunings: name a folder of Scala files with --tunings")?;
        let extension = kind.extension();
        let stem = name.strip_suffix(&format!(".{extension}")).unwrap_or(name);
        let Some(file) = folder::find(path, stem, extension) else {
            let hint = name::suggestion(stem, self.names(kind));
            return Err(format!("the folder of tunings has no {stem}.{extension}{hint}"));
        };
        let text = text::read(folder::open(path, &file)?, limits::TUNING_BYTES);
        Ok(ScalaFile::new(&file, &text.map_err(|error| format!("{file}: {error}"))?))
    }
}
