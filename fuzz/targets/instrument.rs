//! Any instrument file is refused, or builds a voice.
#![no_main]

use std::io::Write;

use stickslip_engine::instrument::{Library, Setup};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(text).unwrap();
    match Library::new(None).load_file(file.path(), Setup { rate: 22_050, reference: false }) {
        Ok(blueprint) => drop(blueprint.voice("v", 1)),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
