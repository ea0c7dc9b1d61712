//! Creating a file without ever overwriting one.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

/// Errors name the file without its directory, since they may go out to the network.
pub fn create_new(path: &Path) -> Result<File, String> {
    let name = Path::new(path.file_name().unwrap_or_default()).display();
    File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => format!("{name} exists already, and is never overwritten"),
        _ => format!("cannot create {name}: {error}"),
    })
}
