//! Scores, sound files and traces.

use crate::support::{BOWED_HERTZ, Folder, fails_with, peak, pitch, render, succeeds};

const SCORE: &str =
    "0 /server/add t tromba-marina\n0 /voice/t/finger 0.434 1\n0.1 /voice/t/bow 0.13 0.1 0.2\n";

#[test]
fn a_score_becomes_a_stereo_file_with_the_right_pitch() {
    let sound = render(SCORE, "--seconds 4");
    assert_eq!((sound.rate, sound.channels.len(), sound.seconds()), (48_000, 2, 4.0));
    assert!((4_800..5_000).contains(&sound.onset(0)));
    assert!((pitch(sound.last(0.5), sound.rate) / BOWED_HERTZ - 1.0).abs() < 0.005);
}

#[test]
fn without_a_length_a_piece_ends_with_its_sound() {
    let stopped = render(&format!("{SCORE}0.5 /server/panic"), "");
    assert!(stopped.seconds() < 1.0 && stopped.channels[0].last().unwrap().abs() < 1e-5);
}

#[test]
fn a_trace_has_a_row_for_each_sample_and_leaves_the_sound_alone() {
    let folder = Folder::new();
    let flags = "--seconds 0.2 --rate 44100 --channels 1";
    let traced = folder.render(
        SCORE,
        &format!("{flags} --trace /voice/t/bow/slip --trace /voice/T/bow/force --trace-out t.csv"),
    );
    assert!(traced == folder.render(SCORE, flags));
    let trace = folder.read("t.csv");
    assert_eq!(trace.lines().next(), Some("time,/voice/t/bow/slip,/voice/t/bow/force"));
    let column = |index| -> Vec<f32> {
        trace.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
    };
    assert_eq!((column(0).len(), column(0)[4_410]), (8_820, 0.1));
    assert_eq!((column(2)[4_409], column(2)[8_819]), (0.0, 0.1));
    assert!(peak(&column(1)) > 0.01);
}

#[test]
fn a_mistake_names_its_line_and_destroys_nothing() {
    let folder = Folder::new();
    folder.write("out.wav", "an earlier render");
    for (line, flags, words) in [
        ("1 /voice/t/bow/froce 1", "", &["in.score", "line 4", "bow/force"][..]),
        ("1 /voice/t/gain 0,5", "", &["in.score", "line 4", "comma"]),
        ("soon /voice/t/gain 1", "", &["in.score", "line 4", "time"]),
        ("1 /server/add u tuba", "", &["line 4", "tuba"]),
        ("1 /server/load other", "", &["line 4", "a score cannot"]),
        ("999999 /server/panic", "", &["43200 seconds"]),
        ("", "--seconds -1", &["43200 seconds"]),
        ("", "--trace /voice/t/bow/slipp", &["bow/slip"]),
        ("", "--trace /voice/u/level --seconds 0.01", &["no voice"]),
    ] {
        folder.write("in.score", format!("{SCORE}{line}"));
        fails_with(&mut folder.stickslip(&format!("render in.score -o out.wav {flags}")), words);
    }
    fails_with(&mut folder.stickslip("render in.score -o in.score"), &["overwrite the score"]);
    folder.write("in.score", "");
    fails_with(&mut folder.stickslip("render in.score -o out.wav"), &["in.score", "no messages"]);
    fails_with(&mut folder.stickslip("render absent.score -o out.wav"), &["absent.score"]);
    assert_eq!(folder.read("out.wav"), "an earlier render");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn a_score_as_people_save_it_sounds_like_a_clean_one() {
    let typed = "\u{feff}0.1\t/Voice/T/Bow  0.13 0.1 0.2;\r\n\r\n0 /server/add T Tromba-Marina;\r\n0.0 /voice/t/finger 0.434 1.0;\r\n";
    let utf16: Vec<u8> = typed.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (folder, clean) = (Folder::new(), render(SCORE, "--seconds 0.2"));
    assert!(folder.render(typed, "--seconds 0.2") == clean);
    assert!(folder.render(utf16, "--seconds 0.2") == clean);
}

#[test]
fn more_messages_on_one_sample_than_the_ring_holds_all_land_on_it() {
    let crowded = SCORE.replace("0.1 /voice", &("0.1 /voice/t/pan 0\n".repeat(40_000) + "0.1 /voice"));
    assert!(render(&crowded, "--seconds 0.2") == render(SCORE, "--seconds 0.2"));
}

#[test]
fn a_midi_file_sounds_like_the_score_of_its_notes() {
    // Two notes in running status, with the tempo halved between them.
    let track = b"\x00\x90\x39\x7f\x30\x39\x00\x00\xff\x51\x03\x0f\x42\x40\x00\x90\x40\x7f\x18\x40\x00\x00\xff\x2f\x00";
    let folder = Folder::new();
    folder.write(
        "song.mid",
        [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0"[..], &[track.len() as u8], track].concat(),
    );
    let flags = "--voice v=bowed-string:2 --seconds 0.7";
    succeeds(&mut folder.stickslip(&format!("render song.mid -o song.wav {flags}")));
    let score =
        "0 /voice/v/note 57 1\n0.25 /voice/v/note 57 0\n0.25 /voice/v/note 64 1\n0.5 /voice/v/note 64 0";
    let song = folder.sound("song.wav");
    assert!(peak(&song.channels[0]) > 1e-3 && song == folder.render(score, flags));
}
