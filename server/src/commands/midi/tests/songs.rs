use super::{flags, hex};
use crate::storage::song::Song;

/// With 96 ticks a beat, so that a delta of `60` is one beat.
fn file(format: u8, tracks: &[&str]) -> Vec<u8> {
    let mut bytes = [&b"MThd\0\0\0\x06"[..], &[0, format, 0, tracks.len() as u8, 0, 96]].concat();
    for track in tracks {
        let events = hex(&format!("{track} 00 ff 2f 00"));
        bytes.extend([&b"MTrk"[..], &(events.len() as u32).to_be_bytes(), &events].concat());
    }
    bytes
}

/// Each note as its time, voice, key, and `+` for a start or `-` for an end.
fn notes(file: &[u8], options: &str, voices: &[&str]) -> anyhow::Result<String> {
    let voices: Vec<String> = voices.iter().map(ToString::to_string).collect();
    let notes = Song::read(file, &flags(options).unwrap(), &voices)?.lines().map(|line| {
        let sign = if line.message.args[1].number() == Some(0.0) { '-' } else { '+' };
        format!(
            "{:.3} {}{sign}{}",
            line.seconds,
            line.message.segments().nth(1).unwrap(),
            line.message.args[0]
        )
    });
    Ok(notes.collect::<Vec<_>>().join(", "))
}

#[test]
fn format_0_with_running_status_and_velocity_zero() {
    let song = file(0, &["00 90 3c 64  60 3c 00  00 3e 64  81 40 3e 00"]);
    assert_eq!(notes(&song, "", &["v"]).unwrap(), "0.000 v+60, 0.500 v-60, 0.500 v+62, 1.500 v-62");
}

#[test]
fn padding_and_running_status_past_a_meta_event_lose_no_note() {
    let song = file(0, &["00 90 3c 64  00 ff 01 01 41  60 3c 00  00 3e 64  60 3e 00  00 ff 2f 00  00"]);
    for padding in [&b""[..], b"\r\n", &[0; 3], &[0x1a; 77]] {
        let notes = notes(&[&song, padding].concat(), "", &["v"]).unwrap();
        assert_eq!(notes, "0.000 v+60, 0.500 v-60, 0.500 v+62, 1.000 v-62");
    }
}

#[test]
fn the_tempo_track_of_format_1_times_the_others() {
    let tempos = "00 ff 51 03 0f 42 40  60 ff 51 03 03 d0 90";
    let song = file(1, &[tempos, "30 90 3c 64  60 80 3c 00", "81 40 91 43 64  60 81 43 00"]);
    assert_eq!(notes(&song, "", &["a", "b"]).unwrap(), "0.500 a+60, 1.125 a-60, 1.250 b+67, 1.500 b-67");
}

#[test]
fn timecode_ignores_the_tempo() {
    let mut song = file(0, &["00 ff 51 03 0f 42 40  64 90 3c 64  64 3c 00"]);
    song[12..14].copy_from_slice(&[-25i8 as u8, 40]);
    assert_eq!(notes(&song, "", &["v"]).unwrap(), "0.100 v+60, 0.200 v-60");
}

#[test]
fn drums_are_left_out_unless_asked_for() {
    let song = file(0, &["00 90 3c 64  00 99 24 64"]);
    assert_eq!(notes(&song, "", &["v"]).unwrap(), "0.000 v+60, 0.000 v-60");
    assert_eq!(notes(&song, "--channel 10=v", &["v"]).unwrap(), "0.000 v+36, 0.000 v-36");
    assert!(notes(&song, "--mpe", &["v"]).unwrap().contains("v+36"));
}

#[test]
fn a_repeated_key_is_not_cut_short_by_the_end_of_the_note_before() {
    let song = file(0, &["00 90 3c 64  60 3c 64  00 3c 00  60 3c 64  00 3c 00  60 3c 00"]);
    let expected = "0.000 v+60, 0.500 v-60, 0.500 v+60, 1.000 v-60, 1.000 v+60, 1.500 v-60";
    assert_eq!(notes(&song, "", &["v"]).unwrap(), expected);
}

#[test]
fn a_missing_end_leaves_no_note_stuck() {
    let song = file(0, &["00 90 3c 64  60 3c 64  60 3c 00  00 3e 64  60 ff 01 00"]);
    let expected = "0.000 v+60, 0.500 v-60, 0.500 v+60, 1.000 v-60, 1.000 v+62, 1.500 v-62";
    assert_eq!(notes(&song, "", &["v"]).unwrap(), expected);
}

#[test]
fn a_file_that_cannot_be_played_whole_is_refused_with_its_cause() {
    let good = file(0, &["00 90 3c 64  60 3c 00"]);
    let cause = |file: &[u8], voices| notes(file, "", voices).unwrap_err().to_string();
    assert!(cause(&good, &[]).contains("--voice"));
    assert!(cause(&file(2, &[""]), &["v"]).contains("format 2"));
    assert!(cause(&[&good[..12], &[0, 0], &good[14..]].concat(), &["v"]).contains("unit of time"));
    for length in 0..good.len() {
        assert!(cause(&good[..length], &["v"]).contains("cannot read it as a MIDI file"), "{length}");
    }
}
