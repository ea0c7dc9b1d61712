//! A score that the command line names by its path.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};
use stickslip_protocol::score::Score;

pub fn read_score(path: &Path) -> Result<Score> {
    let read = || -> Result<Score> { Ok(Score::read(File::open(path)?)?) };
    read().with_context(|| path.display().to_string())
}
