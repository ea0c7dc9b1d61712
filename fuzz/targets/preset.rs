//! Any preset file is refused with its name, or gives finite values.
#![no_main]

use std::sync::{Arc, LazyLock};

use stickslip_engine::instrument::{Blueprint, Library, Preset, Setup};
use stickslip_protocol::text;

static VIOLIN: LazyLock<Arc<Blueprint>> =
    LazyLock::new(|| Library::new(None).load("violin", Setup { rate: 22_050, reference: false }).unwrap());

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(text) = text::read(file, 1 << 20) else { return };
    let (values, errors) = match Preset::parse("file", &text) {
        Ok(preset) => preset.values_for(VIOLIN.interface()),
        Err(error) => (Vec::new(), vec![error]),
    };
    assert!(errors.iter().all(|error| error.to_string().starts_with("file")));
    assert!(values.iter().all(|(path, value)| !path.is_empty() && value.is_finite()));
});
