//! `stickslip completions`.

use anyhow::Result;
use clap_complete::Shell;

use crate::process::print_line;

#[derive(clap::Args)]
pub struct CompletionsArgs {
    shell: Shell,
}

pub fn run(args: &CompletionsArgs, mut program: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "stickslip", &mut script);
    print_line(String::from_utf8_lossy(&script))
}
