//! Every note is heard as it was written, or the summary says why not.

use super::song::{Song, assert_pitch, level, partial_near};
use crate::support::{Folder, rms};

const PLAIN: &str = "--voice v=bowed-string:6";

fn line(keys: &[u8], seconds: f64) -> Song {
    let start = |index: usize| index as f64 * seconds;
    keys.iter().enumerate().fold(Song::default(), |song, (at, &key)| song.note(key, start(at), start(at + 1)))
}

#[test]
fn a_plain_string_is_taken_as_far_as_it_can_be_tuned() {
    let keys = [36, 38, 40, 96];
    let (sound, said) = line(&keys, 0.6).render("--voice v=bowed-string --seconds 2.4");
    for (index, key) in keys.into_iter().enumerate() {
        assert_pitch(&sound, 0.6 * index as f64 + 0.3, 0.6 * index as f64 + 0.6, key.into());
    }
    assert!(said.contains("every note was played as written"), "{said}");
}

#[test]
fn a_note_out_of_reach_keeps_its_pitch_class_and_is_counted_but_that_of_a_score_is_clamped() {
    let (sound, said) = line(&[50, 38], 0.4).render("--voice v=violin --seconds 0.8");
    assert_pitch(&sound, 0.2, 0.8, 62.0);
    assert!(said.contains("v: 2 notes were moved by octaves, since violin plays from 55"), "{said}");

    let folder = Folder::new();
    folder.write("in.score", "0 /voice/v/note 50 0.7");
    let output =
        folder.stickslip("render in.score -o out.wav --voice v=violin --seconds 0.5").output().unwrap();
    assert_pitch(&folder.sound("out.wav"), 0.2, 0.5, 55.0);
    assert!(String::from_utf8_lossy(&output.stderr).contains("beyond the instrument's range"));
}

#[test]
fn a_chord_on_too_few_copies_is_told_the_count_that_plays_it_whole() {
    let triad = Song::default().note(60, 0.0, 0.5).note(64, 0.0, 0.5).note(67, 0.0, 0.5);
    let (_, said) = triad.render("--voice v=bowed-string --seconds 0.6");
    assert!(said.contains("2 notes were stolen") && said.contains("--voice v=bowed-string:3"), "{said}");
    let (sound, said) = triad.render("--voice v=bowed-string:3 --seconds 0.6");
    assert!(!said.contains("WARN"), "{said}");
    let levels = [60.0, 64.0, 67.0].map(|key| partial_near(&sound, 0.2, 0.5, key, 0.2).1);
    assert!(levels.iter().all(|level| (level - levels[0]).abs() < 10.0), "{levels:?}");
}

#[test]
fn pedalled_notes_give_way_before_a_key_that_is_down() {
    let bass = Song::default().note(43, 0.0, 1.6).with(0.0, &[0xb0, 64, 127]);
    let song = [61, 64, 68, 73]
        .into_iter()
        .zip(1..)
        .fold(bass, |song, (key, at)| song.note(key, 0.2 * f64::from(at), 0.2 * f64::from(at) + 0.1));
    for voice in ["bowed-string:3", "cello:2", "cello"] {
        let (sound, _) = song.render(&format!("--voice v={voice} --set v/room=0 --seconds 1.6"));
        let [before, after] = [0.0, 1.3].map(|at| partial_near(&sound, at + 0.1, at + 0.25, 43.0, 0.5).1);
        assert!(after > before - 6.0, "{voice}: {before} dB, then {after}");
    }
}

#[test]
fn each_repeat_of_a_pitch_dips() {
    for (voice, keys) in [
        ("bowed-string", [40, 60, 84]),
        ("bowed-string:6", [43, 60, 79]),
        ("violin", [55, 69, 86]),
        ("cello:4", [36, 50, 65]),
        ("violin:6 --set v/notes/players=6", [55, 62, 69]),
    ] {
        let repeated: Vec<u8> = keys.iter().flat_map(|&key| [key; 4]).collect();
        let (sound, _) = line(&repeated, 0.25).render(&format!("--voice v={voice} --seconds 3"));
        for repeat in (0..repeated.len()).filter(|index| index % 4 > 0) {
            let at = 0.25 * repeat as f64;
            let windows = (0..16).map(|step| at - 0.01 + 0.005 * f64::from(step));
            let lowest = windows.map(|from| level(&sound, from, from + 0.02)).fold(0.0, f64::min);
            let dip = level(&sound, at - 0.08, at - 0.02).min(level(&sound, at + 0.15, at + 0.22)) - lowest;
            assert!(dip >= 3.0, "{voice} dips by {dip:.1} dB at {at} s");
        }
    }
}

#[test]
fn the_pizzicato_program_plucks_and_an_instrument_that_cannot_says_so() {
    let song = Song::default().with(0.0, &[0xc0, 45]).note(55, 0.0, 1.0);
    for voice in [PLAIN, "--voice v=cello"] {
        let (sound, _) = song.render(&format!("{voice} --seconds 1"));
        assert!(level(&sound, 0.8, 1.0) < level(&sound, 0.0, 0.2) - 4.0, "{voice}");
    }
    let (_, said) = song.render("--voice v=tromba-marina --seconds 0.1");
    assert!(said.contains("1 note was played as usual"), "{said}");
}

#[test]
fn the_tremolo_program_and_a_key_switch_play_what_the_articulation_does() {
    let note = Song::default().note(69, 0.0, 0.4);
    let flags = "--voice v=violin --seconds 0.4";
    let (tremolo, _) = note.render(&format!("{flags} --set v/articulation=tremolo"));
    assert!(tremolo != note.render(flags).0);
    assert!(tremolo == note.clone().with(0.0, &[0xc0, 44]).render(flags).0);
    assert!(tremolo == note.note(26, 0.0, 0.1).render(&format!("{flags} --key-switches 24")).0);
}

#[test]
fn a_song_ends_when_its_sound_has() {
    let song = Song::default().note(60, 0.0, 0.3).with(120.0, &[0xb0, 7, 100]).with(121.0, &[0xff, 1, 0]);
    let (sound, _) = song.render(PLAIN);
    assert!(sound.seconds() < 15.0 && rms(sound.last(0.05)) < 1e-4, "{} s", sound.seconds());
}

#[test]
fn an_idle_voice_and_a_limited_peak_come_with_remedies_that_work() {
    let note = Song::default().note(60, 0.0, 0.4);
    let flags = "--voice v=bowed-string --voice w=violin --seconds 0.4 --set v/gain=15";
    let (_, said) = note.render(flags);
    assert!(said.contains("the voice w is idle") && said.contains("the peak was limited by"), "{said}");
    let remedy = said.rsplit_once("add ").unwrap().1;
    let (_, said) = note.render(&format!("{flags} {remedy} --channel 1=*"));
    assert!(!said.contains("WARN"), "{said}");
}
