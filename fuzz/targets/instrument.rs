//! Any instrument file is refused, or builds a voice that plays a note in finite samples.
#![no_main]

use std::io::Write;

use stickslip_engine::instrument::{Library, Setup};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(text).unwrap();
    let library = Library::new(None).with_memory(512 << 20).with_quick_builds();
    match library.load_file(file.path(), Setup { rate: 22_050, reference: false }) {
        Ok(blueprint) => {
            let (mut voice, mut samples) = (blueprint.voice("v", 1), [0.0; 64]);
            if let Some(note) = blueprint.interface().find("note") {
                voice.write(note, &[57.0, 0.8]);
            }
            voice.render(&mut samples);
            assert!(samples.iter().all(|sample| sample.is_finite()));
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
