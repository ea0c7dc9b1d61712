use stickslip_sequencer::midi::Mapping;
use stickslip_sequencer::song::{Cast, CastVoice, Performance, Song};

pub fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// From the flags by which users know these choices.
pub fn mapping(flags: &str) -> Mapping {
    let mut mapping = Mapping::default();
    let mut words = flags.split_whitespace();
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap();
        match flag {
            "--mpe" => mapping.mpe = true,
            "--channel" => mapping.routes.push(value().parse().unwrap()),
            "--track" => mapping.tracks.push(value().parse().unwrap()),
            "--bend-range" => mapping.bend_range = Some(value().parse().unwrap()),
            "--cc" => mapping.controllers.push(value().parse().unwrap()),
            "--key-switches" => mapping.key_switches = Some(value().parse().unwrap()),
            _ => panic!("{flag}"),
        }
    }
    mapping
}

/// With 96 ticks a beat, so that a delta of `60` is half a second.
pub fn file(format: u8, tracks: &[impl AsRef<str>]) -> Vec<u8> {
    let mut bytes = [&b"MThd\0\0\0\x06"[..], &[0, format, 0, tracks.len() as u8, 0, 96]].concat();
    for track in tracks {
        let events = hex(&format!("{} 00 ff 2f 00", track.as_ref()));
        bytes.extend([&b"MTrk"[..], &(events.len() as u32).to_be_bytes(), &events].concat());
    }
    bytes
}

pub fn perform(file: &[u8], flags: &str, voices: &[&str]) -> Performance {
    let mut cast = Cast::default();
    cast.voices.extend(voices.iter().map(|name| CastVoice::new(name, "bowed-string", 1)));
    Performance::new(&Song::read(file).unwrap(), &mapping(flags), &cast)
}

/// Each note as its time, voice, `+` for a start or `-` for an end, and key.
pub fn notes(file: &[u8], flags: &str, voices: &[&str]) -> String {
    let lines = perform(file, flags, voices).lines().filter(|line| line.message.address.ends_with("/note"));
    let notes = lines.map(|line| {
        let sign = if line.message.args[1].number() == Some(0.0) { '-' } else { '+' };
        let voice = line.message.segments().nth(1).unwrap();
        format!("{:.3} {voice}{sign}{}", line.seconds, line.message.args[0])
    });
    notes.collect::<Vec<_>>().join(", ")
}
