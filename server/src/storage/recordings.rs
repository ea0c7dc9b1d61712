//! The takes and scenes of the record directory, as files to list and to hand out.

use std::fs::{self, File, OpenOptions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::time::UNIX_EPOCH;

use serde::Serialize;

const EXTENSIONS: [&str; 2] = ["wav", "score"];

#[derive(Serialize)]
pub struct Recording {
    pub name: String,
    pub bytes: u64,
    /// Seconds since 1970.
    pub modified: f64,
}

/// The newest first. Links are left out, since they may lead anywhere.
pub fn list(directory: &Path) -> Vec<Recording> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let recording = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| is_offered(name))?;
        let found = entry.metadata().ok().filter(fs::Metadata::is_file)?;
        let modified = found.modified().ok()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        Some(Recording { name, bytes: found.len(), modified: modified.as_secs_f64() })
    };
    let mut recordings: Vec<_> = entries.filter_map(recording).collect();
    recordings.sort_by(|a, b| b.modified.total_cmp(&a.modified));
    recordings
}

/// Opens a file only if [`list`] has it, so no name can lead out of the directory. Returns its length too.
pub fn open(directory: &Path, name: &str) -> Option<(File, u64)> {
    let listed = list(directory).into_iter().find(|recording| recording.name == name)?;
    let mut options = OpenOptions::new();
    // It may have been swapped for a link or a pipe since it was listed.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOFOLLOW | libc::O_NONBLOCK);
    let file = options.read(true).open(directory.join(listed.name)).ok()?;
    let length = file.metadata().ok().filter(fs::Metadata::is_file)?.len();
    Some((file, length))
}

/// A number that changes when a file comes or goes, here or in a folder of presets.
pub fn revision(directory: &Path) -> u64 {
    let presets =
        fs::read_dir(directory.join(super::record_directory::PRESETS)).into_iter().flatten().flatten();
    let mut hasher = DefaultHasher::new();
    for folder in presets.map(|entry| entry.path()).chain([directory.to_owned()]) {
        fs::metadata(folder).and_then(|found| found.modified()).ok().hash(&mut hasher);
    }
    hasher.finish()
}

fn is_offered(name: &str) -> bool {
    let is_known = |extension: &str| EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension));
    !name.starts_with('.') && name.rsplit_once('.').is_some_and(|(_, extension)| is_known(extension))
}
