//! An output file that takes its name only when it is complete, so a failed render destroys nothing.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct PartialFile {
    /// Where it is written, and where it belongs. A device or pipe is written directly.
    paths: Option<(PathBuf, PathBuf)>,
}

impl PartialFile {
    pub fn create(path: &Path) -> Result<(Self, File)> {
        let is_direct = fs::symlink_metadata(path).is_ok_and(|found| !found.is_file());
        let partial = PathBuf::from(format!("{}.part", path.display()));
        let file = File::create(if is_direct { path } else { &partial });
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        Ok((Self { paths: (!is_direct).then(|| (partial, path.to_owned())) }, file))
    }

    pub fn keep(mut self) -> Result<()> {
        let Some((partial, path)) = self.paths.take() else { return Ok(()) };
        fs::rename(partial, &path).with_context(|| format!("cannot write {}", path.display()))
    }
}

impl Drop for PartialFile {
    fn drop(&mut self) {
        self.paths.as_ref().and_then(|(partial, _)| fs::remove_file(partial).ok());
    }
}
