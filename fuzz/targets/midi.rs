//! The input is a line of words, each tried as the value of every flag that maps MIDI, and then events of three
//! bytes. They give messages of finite numbers, and no note outlasts the port.
#![no_main]

use std::collections::BTreeSet;

use stickslip_sequencer::midi::{Mapper, Mapping};
use stickslip_sequencer::song::Setting;

fn mapping(flags: &str) -> Mapping {
    let mut mapping = Mapping::default();
    for word in flags.split(' ') {
        mapping.routes.extend(word.parse());
        mapping.tracks.extend(word.parse());
        mapping.controllers.extend(word.parse());
        mapping.bend_range = word.parse().ok().or(mapping.bend_range);
        mapping.key_switches = word.parse().ok().or(mapping.key_switches);
        mapping.mpe |= word == "mpe";
        if let Ok(setting) = word.parse::<Setting>() {
            assert!(setting.message().address.starts_with('/'));
        }
    }
    mapping
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (flags, events) =
        input.split_at(input.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let mapping = mapping(String::from_utf8_lossy(flags).trim_end());
    let mut mapper = Mapper::new(&mapping, 1, |channel| Some(format!("v{}", channel % 3)));
    let mut messages: Vec<_> = events.chunks(3).flat_map(|event| mapper.map(0, event)).collect();
    messages.extend(mapper.release(0));
    let mut held = BTreeSet::new();
    for message in messages {
        let numbers: Vec<f64> = message.args.iter().filter_map(|arg| arg.number()).collect();
        assert!(numbers.iter().all(|number| number.is_finite()));
        if let (true, &[_, velocity, id]) = (message.address.ends_with("/note"), &numbers[..]) {
            let note = (message.address, id as i64);
            assert!(if velocity > 0.0 { held.insert(note) } else { held.remove(&note) });
        }
    }
    assert!(held.is_empty());
});
