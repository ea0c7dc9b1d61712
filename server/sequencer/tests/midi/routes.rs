//! Which voice a song's notes and controllers reach, and what is said of those that reach none.

use stickslip_sequencer::song::Setting;

use crate::support::{file, notes, perform};

const HIGH: &str = "00 90 48 64  60 48 00";
const LOW: &str = "00 90 30 64  60 30 00";

fn starts(file: &[u8], flags: &str, voices: &[&str]) -> String {
    let notes = notes(file, flags, voices);
    let starts = notes.split([',', ' ']).filter(|word| word.contains('+'));
    starts.collect::<Vec<_>>().join(" ")
}

fn messages(file: &[u8], voices: &[&str], path: &str) -> Vec<String> {
    let lines = perform(file, "", voices).lines().filter(|line| line.message.address.ends_with(path));
    lines.map(|line| line.message.to_string()).collect()
}

#[test]
fn tracks_on_one_channel_take_a_voice_each_if_there_are_enough() {
    let song = file(1, &[HIGH, LOW]);
    assert_eq!(starts(&song, "", &["a", "b"]), "a+72 b+48");
    assert_eq!(starts(&song, "", &["a"]), "a+72 a+48");
    assert_eq!(starts(&song, "--track 1=b --track 2=a", &["a", "b"]), "b+72 a+48");
    assert_eq!(starts(&song, "--channel 1=a --track 2=b", &["a", "b"]), "a+72 b+48");
}

#[test]
fn drums_are_left_out_with_a_word_unless_asked_for() {
    let song = file(0, &["00 90 3c 64  00 99 24 64  60 24 00  00 90 3c 00"]);
    assert_eq!(starts(&song, "", &["v"]), "v+60");
    assert!(perform(&song, "", &["v"]).warnings()[0].contains("--channel 10=VOICE"));
    assert_eq!(starts(&song, "--channel 10=v", &["v"]), "v+36");
    assert_eq!(starts(&song, "--track 1:10=v", &["v"]), "v+36");
    assert_eq!(starts(&song, "--mpe", &["v"]), "v+60 v+36");
}

#[test]
fn notes_without_a_voice_or_a_volume_are_counted_with_their_channel() {
    let song = file(1, &["00 92 3c 64  60 3c 00  00 3e 64  60 3e 00", &format!("00 b0 07 00 {LOW}")]);
    let warnings = perform(&song, "--channel 1=v", &["v"]).warnings().join("\n");
    assert!(warnings.contains("2 notes are left out, since no voice plays track 1, channel 3"), "{warnings}");
    assert!(warnings.contains("1 note is silent"), "{warnings}");
}

#[test]
fn each_port_has_its_own_channels() {
    let song = file(1, &[format!("00 ff 21 01 00 {HIGH}"), format!("00 ff 21 01 01  00 e0 7f 7f {LOW}")]);
    assert_eq!(messages(&song, &["v"], "/bend"), ["/voice/v/bend 2.0 17048"]);
}

#[test]
fn a_track_of_controllers_alone_reaches_all_the_parts_of_its_channel() {
    let song = file(1, &[HIGH, LOW, "30 e0 7f 7f"]);
    assert_eq!(messages(&song, &["a", "b"], "/bend"), ["/voice/a/bend 2.0 1072", "/voice/b/bend 2.0 17048"]);
}

#[test]
fn a_program_counts_for_a_note_of_its_tick_that_is_written_first() {
    let song = file(0, &["00 90 3c 64  00 c0 2d  60 90 3c 00"]);
    assert_eq!(messages(&song, &["v"], "/key"), ["/voice/v/notes/key 1060 1 4"]);
}

#[test]
fn a_pedal_on_the_tick_of_notes_holds_those_that_it_would_as_written() {
    let sustain = file(0, &["00 90 30 64  60 32 64  00 30 00  00 b0 40 7f  60 90 32 00  60 b0 40 00"]);
    assert_eq!(notes(&sustain, "", &["v"]), "0.000 v+48, 0.500 v+50, 0.500 v-48, 1.500 v-50");
    let sostenuto = file(0, &["00 90 30 64  00 b0 42 7f  60 90 30 00  60 b0 42 00"]);
    assert_eq!(notes(&sostenuto, "", &["v"]), "0.000 v+48, 1.000 v-48");
}

#[test]
fn mpe_tracks_that_cannot_have_their_own_voices_are_named() {
    let song = file(1, &["00 91 48 64  60 48 00", "00 91 30 64  60 30 00"]);
    let warnings = |flags| perform(&song, flags, &["a", "b"]).warnings().join("\n");
    assert!(warnings("--mpe --track 1=a --track 2=b").contains("no flag can part track 2"));
    assert_eq!(warnings("--track 1=a --track 2=b"), "");
}

#[test]
fn a_setting_takes_text_in_quotation_marks() {
    let setting: Setting = r#"*/tuning="my raga" keys"#.parse().unwrap();
    assert_eq!(setting.message().args, ["my raga".into(), "keys".into()]);
}
