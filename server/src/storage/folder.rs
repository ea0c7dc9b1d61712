//! Files that messages know by name. A name is only ever compared with those in a folder, so it cannot lead out of it.

use std::fs::{self, File};
use std::path::Path;

/// A folder that is not there is empty.
pub fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = unsorted_names_in(folder).collect();
    // Of two that differ only in their capitals, the one in lower case is found.
    names.sort_by(|a, b| b.cmp(a));
    names
}

fn unsorted_names_in(folder: &Path) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

/// Each file with this extension that is not hidden: its stem in lower case, and its whole name. By stem.
pub fn files_in(folder: &Path, extension: &str) -> Vec<(String, String)> {
    let with_stem = |file: String| {
        let (stem, _) = file.rsplit_once('.').filter(|(_, own)| own.eq_ignore_ascii_case(extension))?;
        (!file.starts_with('.')).then(|| (stem.to_lowercase(), file.clone()))
    };
    let mut files: Vec<_> = names_in(folder).into_iter().filter_map(with_stem).collect();
    files.sort_by(|(a, _), (b, _)| a.cmp(b));
    files
}

/// The whole name of the file with this stem, in whatever capitals.
pub fn find(folder: &Path, stem: &str, extension: &str) -> Option<String> {
    let wanted = format!("{stem}.{extension}");
    // Of two that differ only in their capitals, this is the one in lower case.
    unsorted_names_in(folder).filter(|file| !file.starts_with('.') && file.to_lowercase() == wanted).max()
}

/// Errors name the file without its folder, since they may go out to the network.
pub fn open(folder: &Path, file: &str) -> Result<File, String> {
    let path = folder.join(file);
    // Opening a pipe would wait for ever.
    if !path.is_file() {
        return Err(format!("{file} is not an ordinary file"));
    }
    File::open(path).map_err(|error| format!("{file}: {error}"))
}
