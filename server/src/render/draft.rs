//! An output file that takes its name only when it is complete, so a failed render destroys nothing.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct DraftFile {
    /// The draft and its destination. A device or pipe is written directly.
    paths: Option<(PathBuf, PathBuf)>,
}

impl DraftFile {
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let is_direct = fs::symlink_metadata(path).is_ok_and(|found| !found.is_file());
        let draft = PathBuf::from(format!("{}.part", path.display()));
        let file = File::create(if is_direct { path } else { &draft });
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        Ok((Self { paths: (!is_direct).then(|| (draft, path.to_owned())) }, file))
    }

    pub fn keep(mut self) -> Result<()> {
        let Some((draft, path)) = self.paths.take() else { return Ok(()) };
        fs::rename(draft, &path).with_context(|| format!("cannot write {}", path.display()))
    }
}

impl Drop for DraftFile {
    fn drop(&mut self) {
        self.paths.as_ref().and_then(|(draft, _)| fs::remove_file(draft).ok());
    }
}
