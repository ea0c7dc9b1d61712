//! Any file is refused, or can be planned and played: its lines are in time order, and every note ends.
#![no_main]

use std::collections::BTreeSet;

use stickslip_sequencer::midi::Mapping;
use stickslip_sequencer::song::{Instruments, Performance, Plan, Song};

struct AnyInstrument;

impl Instruments for AnyInstrument {
    fn names(&self) -> Vec<String> {
        vec!["violin".into()]
    }

    fn pitches(&self, _: &str) -> Option<[f64; 2]> {
        Some([55.0, 100.0])
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(song) = Song::read(file) else { return };
    let Ok(plan) = Plan::new(&song, &Mapping::default(), &AnyInstrument) else { return };
    let mut held = BTreeSet::new();
    let mut now = 0.0;
    for line in Performance::new(&song, plan.mapping(), plan.cast()).lines() {
        assert!(line.seconds >= now);
        now = line.seconds;
        let numbers: Vec<f64> = line.message.args.iter().filter_map(|arg| arg.number()).collect();
        assert!(numbers.iter().all(|number| number.is_finite()));
        if line.message.address.ends_with("/note") {
            let note = (line.message.address, numbers[2] as i64);
            assert!(if numbers[1] > 0.0 { held.insert(note) } else { held.remove(&note) });
        }
    }
    assert!(held.is_empty());
});
