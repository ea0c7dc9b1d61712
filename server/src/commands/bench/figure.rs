//! How a measurement is printed.

use anyhow::Result;

use crate::process::print_line;

pub fn figure(name: &str, value: f64, meaning: &str) -> Result<()> {
    print_line(format_args!("{name:20} {value:8.2}  # {meaning}"))
}
