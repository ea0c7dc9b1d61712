//! Files as programs really write them.

use stickslip_sequencer::song::{MAX_BYTES, Song};

use crate::support::{file, notes, perform};

const TWO_NOTES: &str = "00 90 3c 64  60 3c 00  00 3e 64  60 3e 00";
const AS_PLAYED: &str = "0.000 v+60, 0.500 v-60, 0.500 v+62, 1.000 v-62";

fn played(file: &[u8]) -> String {
    notes(file, "", &["v"])
}

fn warnings(file: &[u8]) -> String {
    Song::read(file).unwrap().warnings().join("\n")
}

fn refusal(file: &[u8]) -> String {
    Song::read(file).err().expect("it is refused")
}

#[test]
fn padding_wrappers_and_running_status_past_a_meta_event_lose_no_note() {
    let song = file(0, &["00 90 3c 64  00 ff 01 01 41  60 3c 00  00 3e 64  60 3e 00  00 ff 2f 00  00"]);
    for padding in [&b""[..], b"\r\n", &[0; 3], &[0x1a; 77]] {
        for wrapper in [&b""[..], b"RIFF\0\0\0\0RMIDdata\0\0\0\0"] {
            let song = [wrapper, &song, padding].concat();
            assert_eq!((played(&song), warnings(&song)), (AS_PLAYED.into(), String::new()));
        }
    }
}

#[test]
fn the_tempo_track_of_format_1_times_the_others() {
    let tempos = "00 ff 51 03 0f 42 40  60 ff 51 03 03 d0 90";
    let song = file(1, &[tempos, "30 90 3c 64  60 80 3c 00", "81 40 91 43 64  60 81 43 00"]);
    assert_eq!(notes(&song, "", &["a", "b"]), "0.500 a+60, 1.125 a-60, 1.250 b+67, 1.500 b-67");
}

#[test]
fn timecode_ignores_the_tempo() {
    let mut song = file(0, &["00 ff 51 03 0f 42 40  64 90 3c 64  64 3c 00"]);
    song[12..14].copy_from_slice(&[-25i8 as u8, 40]);
    assert_eq!(played(&song), "0.100 v+60, 0.200 v-60");
}

#[test]
fn what_is_not_used_cannot_refuse_a_song() {
    let unused = [
        "ff 54 05 00 00 00 1d 00",
        "ff 20 01 10",
        "ff 21 01 ff",
        "ff 59 02 63 09",
        "ff 58 00",
        "f0 02 80 f7",
        "f8",
    ];
    for event in unused {
        let song = file(0, &[format!("00 {event} {TWO_NOTES}")]);
        assert_eq!((played(&song), warnings(&song)), (AS_PLAYED.into(), String::new()), "{event}");
    }
}

#[test]
fn a_value_above_127_is_127_with_a_warning_that_names_its_place() {
    let song = file(0, &[format!("00 b0 0a 80 {TWO_NOTES}")]);
    assert_eq!(played(&song), AS_PLAYED);
    assert!(warnings(&song).starts_with("track 1, byte 25: the value 128 is read as 127"));
    assert_eq!(perform(&song, "", &["v"]).lines().next().unwrap().message.to_string(), "/voice/v/pan 1.0");
}

#[test]
fn a_file_that_is_cut_off_anywhere_plays_what_it_has_with_a_warning_or_is_refused() {
    let whole = file(0, &[TWO_NOTES]);
    for length in 0..whole.len() {
        let cut = &whole[..length];
        match length {
            ..26 => assert!(refusal(cut).starts_with("cannot read it as a MIDI file"), "{length}"),
            26..35 => assert!(warnings(cut).contains("track 1 is cut off") && played(cut).contains("v-60")),
            _ => assert!(warnings(cut).contains("track 1 is cut off") && played(cut) == AS_PLAYED),
        }
    }
}

#[test]
fn a_track_of_the_wrong_length_loses_neither_its_notes_nor_the_next_tracks() {
    let whole = file(1, &[TWO_NOTES, "00 91 30 64  60 30 00"]);
    for error in [-9, -1, 1, 9, 100] {
        let mut song = whole.clone();
        song[21] = song[21].wrapping_add_signed(error);
        assert_eq!(played(&song), played(&whole), "{error}");
        assert!(warnings(&song).contains("track 1 is not as long as it says"), "{error}");
    }
}

#[test]
fn a_refusal_names_the_track_the_place_and_the_cause() {
    let song = file(1, &[TWO_NOTES, "60 ff 01 00  00 3c 64"]);
    assert!(refusal(&song).ends_with("track 2, byte 52, tick 96: an event has no status byte"));
    assert!(refusal(&file(2, &[TWO_NOTES, TWO_NOTES])).contains("format 2"));
    assert!(refusal(&[&song[..12], &[0, 0], &song[14..]].concat()).contains("unit of time"));
    assert!(refusal(&vec![0; MAX_BYTES + 1]).contains("16 MB"));
}

#[test]
fn a_repeated_key_is_not_cut_short_by_the_end_of_the_note_before() {
    let song = file(0, &["00 90 3c 64  60 3c 64  00 3c 00  60 3c 64  00 3c 00  60 3c 00"]);
    assert_eq!(played(&song), "0.000 v+60, 0.500 v-60, 0.500 v+60, 1.000 v-60, 1.000 v+60, 1.500 v-60");
}

#[test]
fn a_note_of_no_length_is_short_in_whichever_order_its_start_and_end_come() {
    for grace in ["00 90 4a 00  00 4a 64", "00 90 4a 64  00 4a 00"] {
        let song = file(0, &[format!("{grace}  60 4a 64  60 4a 00")]);
        assert_eq!(played(&song), "0.000 v+74, 0.060 v-74, 0.500 v+74, 1.000 v-74");
    }
    let with_an_end_ahead = file(0, &["00 90 4a 00  00 4a 64  60 4a 00"]);
    assert_eq!(played(&with_an_end_ahead), "0.000 v+74, 0.500 v-74");
}

#[test]
fn a_missing_end_leaves_no_note_stuck_and_is_reported() {
    let song = file(0, &["00 90 3c 64  60 3c 64  60 3c 00  00 3e 64  60 ff 01 00"]);
    assert_eq!(played(&song), "0.000 v+60, 0.500 v-60, 0.500 v+60, 1.000 v-60, 1.000 v+62, 1.500 v-62");
    assert!(perform(&song, "", &["v"]).warnings()[0].starts_with("1 note is held to the end of the file"));
}

#[test]
fn a_song_is_as_long_as_its_notes() {
    let song = file(0, &[format!("{TWO_NOTES}  87 7f b0 07 40  87 7f ff 01 00")]);
    assert_eq!(perform(&song, "", &["v"]).seconds(), 1.0);
}
