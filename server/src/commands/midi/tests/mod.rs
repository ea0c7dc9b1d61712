mod ports;

use clap::Parser;
use stickslip_sequencer::midi::Mapping;

use super::MappingArgs;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    mapping: MappingArgs,
}

fn flags(text: &str) -> Result<Mapping, clap::Error> {
    Ok(Flags::try_parse_from(["midi"].into_iter().chain(text.split_whitespace()))?.mapping.mapping())
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}
