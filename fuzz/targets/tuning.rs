//! Any scale, with any keyboard map after a form feed, is refused with its line or gives pitches that can be played.
#![no_main]

use stickslip_protocol::text;
use stickslip_sequencer::{ScalaFile, Tuning};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(text) = text::read(file, 1 << 18) else { return };
    let mut files = text.split('\u{c}').map(|text| ScalaFile::new("file", text));
    let Some(scale) = files.next() else { return };
    match Tuning::of_scala(&scale, files.next().as_ref()) {
        Ok(tuning) => {
            let mut pitches = tuning.temperament().pitches().iter().flatten();
            assert!(pitches.all(|pitch| (0.0..=135.0).contains(pitch)));
        }
        Err(error) => assert!(error.split(':').nth(1).unwrap().parse::<usize>().unwrap() > 0),
    }
});
