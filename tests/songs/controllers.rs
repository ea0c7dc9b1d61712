//! General MIDI's controllers, in the sound.

use super::song::{Song, assert_pitch, level, partial_near};
use crate::support::{repository, rms};

#[test]
fn breath_volume_and_expression_soften_a_held_note_and_then_silence_it() {
    for voice in ["bowed-string:6", "violin"] {
        for controller in [2, 7, 11] {
            let fades = [(0.0, 127), (0.5, 40), (1.0, 0)];
            let song = fades.into_iter().fold(Song::default().note(60, 0.0, 2.0), |song, (at, value)| {
                song.with(at, &[0xb0, controller, value])
            });
            let (sound, _) = song.render(&format!("--voice v={voice} --set v/room=0 --seconds 2"));
            let [full, soft, silent] = [0.3, 0.8, 1.8].map(|from| level(&sound, from, from + 0.2));
            let what = format!("{voice}, controller {controller}: {full:.0}, {soft:.0}, {silent:.0} dB");
            assert!((8.0..24.0).contains(&(full - soft)) && silent < full - 50.0, "{what}");
        }
    }
}

#[test]
fn channels_that_share_a_voice_keep_their_own_levels() {
    let duet = Song::default().note(60, 0.0, 1.2).with(0.0, &[0x91, 66, 90]).with(1.2, &[0x81, 66, 0]);
    for voice in ["bowed-string:6", "violin:2", "violin"] {
        let flags = format!("--voice v={voice} --set v/room=0 --set v/vibrato=0 --seconds 1.2");
        let (unfaded, _) = duet.render(&flags);
        for controller in [7, 11] {
            let (sound, _) = duet.clone().with(0.5, &[0xb1, controller, 0]).render(&flags);
            let [kept, faded] = [60.0, 66.0].map(|key| {
                partial_near(&sound, 1.0, 1.2, key, 0.3).1 - partial_near(&unfaded, 1.0, 1.2, key, 0.3).1
            });
            assert!(kept.abs() < 3.0 && faded < -30.0, "{voice}, {controller}: {kept:.0} and {faded:.0} dB");
        }
    }
}

#[test]
fn the_manuals_fader_leaves_the_level_alone_at_its_top() {
    let manual = std::fs::read_to_string(repository().join("docs/midi.md")).unwrap();
    let examples = manual.split("--cc ").filter_map(|rest| rest.split([' ', '\n', '`']).next());
    let faders: Vec<_> = examples.filter(|example| example.starts_with("7=") && example.len() > 2).collect();
    assert!(!faders.is_empty());
    let song = Song::default().with(0.0, &[0xb0, 7, 127]).note(60, 0.0, 0.3);
    let flags = "--voice v=bowed-string --seconds 0.3";
    for fader in faders {
        assert!(song.render(&format!("{flags} --cc {fader}")).0 == song.render(flags).0, "{fader}");
    }
}

#[test]
fn pan_moves_the_voice_unless_the_user_has_placed_it() {
    let song = Song::default().with(0.0, &[0xb0, 10, 0]).note(60, 0.0, 0.3);
    let right_to_left = |flags: &str| {
        let (sound, _) = song.render(&format!("--voice v=bowed-string --seconds 0.3 {flags}"));
        rms(sound.between(1, 0.1, 0.3)) / rms(sound.between(0, 0.1, 0.3))
    };
    assert!(right_to_left("") < 0.01 && right_to_left("--set v/pan=0.5") > 1.5);
}

#[test]
fn the_modulation_wheel_adds_a_vibrato_of_half_a_semitone() {
    let song = Song::default().with(0.0, &[0xb0, 1, 127]).note(81, 0.0, 1.2);
    let (sound, _) = song.render("--voice v=bowed-string --seconds 1.2");
    let pitches = (0..20)
        .map(|step| 0.8 + 0.01 * f64::from(step))
        .map(|at| partial_near(&sound, at, at + 0.03, 81.0, 2.0).0);
    let (lowest, highest) =
        pitches.fold((81.0, 81.0), |(low, high), pitch| (pitch.min(low), pitch.max(high)));
    assert!((0.8..1.2).contains(&(highest - lowest)), "{lowest} to {highest}");
}

#[test]
fn portamento_passes_through_the_pitches_between_for_its_time() {
    // A time of 64 is half a second.
    let song = Song::default().with(0.0, &[0xb0, 65, 127]).with(0.0, &[0xb0, 5, 64]);
    for voice in ["violin", "bowed-string:6"] {
        for end in [0.4, 0.45] {
            let song = song.clone().note(71, 0.0, end).note(75, 0.4, 1.3);
            let (sound, _) = song.render(&format!("--voice v={voice} --set v/room=0 --seconds 1.3"));
            let (halfway, _) = partial_near(&sound, 0.63, 0.67, 73.0, 4.0);
            assert!((halfway - 73.0).abs() < 1.0, "{voice}: {halfway}");
            assert_pitch(&sound, 1.0, 1.3, 75.0);
        }
    }
}

#[test]
fn the_wheel_bends_a_note_that_rings_after_its_key_is_up() {
    let song = Song::default().note(60, 0.0, 0.2).with(0.3, &[0xe0, 127, 127]);
    for voice in ["hammered-dulcimer", "santur"] {
        assert_pitch(
            &song.render(&format!("--voice v={voice} --set v/room=0 --seconds 1")).0,
            0.6,
            1.0,
            62.0,
        );
    }
}

#[test]
fn the_volume_reaches_what_rings_on_after_the_last_note() {
    let flags = "--voice v=violin --set v/room=0 --seconds 2.4";
    let song = Song::default().note(62, 0.0, 1.0).with(1.9, &[0xc0, 45]).note(62, 2.0, 2.2);
    let [open, muted] = [127, 0].map(|volume| song.clone().with(1.5, &[0xb0, 7, volume]).render(flags).0);
    for from in [1.7, 2.0] {
        let [open, muted] = [&open, &muted].map(|sound| level(sound, from, from + 0.2));
        assert!(muted < open - 50.0, "from {from} s: {open:.0} and {muted:.0} dB");
    }
}
