//! `stickslip devices`.

use anyhow::Result;

use crate::audio;
use crate::process::print_line;

pub fn run() -> Result<()> {
    audio::devices().into_iter().try_for_each(print_line)
}
