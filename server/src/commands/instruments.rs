//! `stickslip instruments`.

use std::path::PathBuf;

use anyhow::Result;

use crate::process::print_line;
use crate::storage::catalog::Catalog;

#[derive(clap::Args)]
pub struct InstrumentsArgs {
    /// One instrument
    pub name: Option<String>,
    /// Offer each DIR/NAME.toml as the instrument NAME
    #[arg(long, value_name = "DIR")]
    pub instruments: Option<PathBuf>,
}

pub fn run(args: &InstrumentsArgs) -> Result<()> {
    let catalog = Catalog::new(args.instruments.as_deref())?;
    if let Some(name) = &args.name {
        return print_line(catalog.library.text(&name.to_lowercase())?.trim_end());
    }
    let names = catalog.names();
    let width = names.iter().map(String::len).max().unwrap_or(0);
    for name in names {
        let description =
            catalog.library.description(&name).unwrap_or_else(|error| format!("(broken: {error})"));
        print_line(format_args!("{name:width$}  {description}"))?;
    }
    Ok(())
}
