//! Small files that are there whole or not at all, whenever the program is killed or the power fails.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

/// Fails with [`ErrorKind::AlreadyExists`] if the name is taken.
pub fn create(path: &Path, text: &[u8]) -> io::Result<()> {
    draft_beside(path, text)?.persist_noclobber(path)?;
    sync_directory_of(path);
    Ok(())
}

/// The former file, if any, is first copied to `NAME.N.bak`, with N one above the highest so far.
pub fn replace(path: &Path, text: &[u8]) -> io::Result<()> {
    let draft = draft_beside(path, text)?;
    match fs::metadata(path) {
        Ok(former) if former.is_file() => back_up(path)?,
        Ok(_) => return Err(io::Error::other("it is not an ordinary file")),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    draft.persist(path)?;
    sync_directory_of(path);
    Ok(())
}

fn back_up(path: &Path) -> io::Result<()> {
    let numbered = |number: u64| PathBuf::from(format!("{}.{number}.bak", path.display()));
    let prefix = format!("{}.", Path::new(path.file_name().unwrap_or_default()).display());
    let number_of = |file: &String| file.strip_prefix(&prefix)?.strip_suffix(".bak")?.parse::<u32>().ok();
    // The highest number is the latest, even if earlier backups have been thrown away.
    let latest = super::folder::names_in(directory_of(path)).iter().filter_map(number_of).max().unwrap_or(0);
    draft_beside(path, File::open(path)?)?.persist_noclobber(numbered(u64::from(latest) + 1))?;
    sync_directory_of(path);
    Ok(())
}

/// A hidden file, which is on the disk before it gets its name.
fn draft_beside(path: &Path, mut contents: impl Read) -> io::Result<NamedTempFile> {
    // `tempfile` would make it readable by its owner alone. `create_new` gives the usual permissions.
    let mut draft =
        Builder::new().suffix(".part").make_in(directory_of(path), |path| File::create_new(path))?;
    io::copy(&mut contents, draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Not every system can do this, and the file is whole without it.
fn sync_directory_of(path: &Path) {
    File::open(directory_of(path)).and_then(|directory| directory.sync_all()).ok();
}

fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}
