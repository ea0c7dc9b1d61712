//! How a concert player goes from one note to the next.

use crate::support::{Rig, Signal, cents, heard_on_violin, hertz};

/// Steps, a leap across a string and back, and the same note again.
const LINE: [f64; 6] = [64.0, 66.0, 73.0, 59.0, 60.0, 60.0];

/// Plays the line, with `join` between each two notes. Says of each join whether the bow changed.
fn bow_changes(mut rig: Rig, join: impl Fn(&mut Rig, &[f64], &[f64])) -> Vec<bool> {
    let mut direction = rig.send("note", &[LINE[0], 0.65, 0.0]).wait(0.3).bow_direction();
    assert_eq!(direction, 1.0, "the first bow is a down-bow");
    let changes = |index: usize| {
        let pitch = LINE[index];
        join(&mut rig, &[LINE[index - 1], 0.0, index as f64 - 1.0], &[pitch, 0.65, index as f64]);
        let found = rig.wait(0.25).play(0.1).pitch(hertz(pitch) / 2.3);
        assert!(cents(found, hertz(pitch)).abs() < 10.0, "{pitch} sounds at {found} Hz");
        std::mem::replace(&mut direction, rig.bow_direction()) != direction
    };
    (1..LINE.len()).map(changes).collect()
}

fn violins() -> [Rig; 2] {
    [1, 3].map(|count| Rig::steady("violin").copies(count))
}

#[test]
fn notes_that_overlap_a_little_share_a_bow_unless_they_repeat() {
    for overlap in [0.001, 0.05] {
        for rig in violins() {
            let changes =
                bow_changes(rig, |rig, off, on| _ = rig.send("note", on).wait(overlap).send("note", off));
            assert_eq!(changes, [false, false, false, false, true], "{overlap}");
        }
    }
}

#[test]
fn detached_and_abutting_notes_change_the_bow() {
    for gap in [0.0, 0.01, 0.1] {
        for rig in violins() {
            let changes =
                bow_changes(rig, |rig, off, on| _ = rig.send("note", off).wait(gap).send("note", on));
            assert_eq!(changes, [true; 5], "{gap}");
        }
    }
}

#[test]
fn a_release_and_a_note_of_one_instant_sound_the_same_in_either_order() {
    let chords: [&[f64]; 6] = [&[64.0], &[66.0], &[66.0], &[57.0, 64.0, 73.0], &[62.0, 71.0], &[71.0]];
    for count in [1, 3] {
        let [release_first, note_first] = [true, false].map(|releases_first| {
            let mut rig = Rig::new("violin").copies(count);
            rig.on(chords[0][0]).wait(0.2);
            let change = |pair: &[&[f64]]| {
                let releases = pair[0].iter().map(|&pitch| [pitch, 0.0]).collect::<Vec<_>>();
                let notes = pair[1].iter().map(|&pitch| [pitch, 0.65]).collect();
                for messages in if releases_first { [releases, notes] } else { [notes, releases] } {
                    messages.iter().for_each(|message| _ = rig.send("note", message));
                    rig.set("dynamics", 1.0).set("mute", 0.0);
                }
                rig.play(0.25)
            };
            chords.windows(2).map(change).collect::<Vec<_>>()
        });
        assert!(release_first == note_first, "count {count}");
    }
}

#[test]
fn a_held_note_that_is_played_again_gets_a_new_bow_and_ends_with_one_release() {
    for mut rig in violins() {
        assert_eq!(rig.on(64.0).wait(0.3).on(64.0).wait(0.2).bow_direction(), -1.0);
        assert_eq!(rig.off(64.0).wait(0.1).bowed_strings(), []);
    }
}

#[test]
fn the_legato_pedal_slurs_notes_that_abut_or_overlap_for_long() {
    for mut rig in violins() {
        rig.set("notes/legato", 1.0);
        let changes = bow_changes(rig, |rig, off, on| _ = rig.send("note", off).send("note", on));
        assert_eq!(changes, [false, false, false, false, true]);
    }
    for mut rig in violins() {
        // The pedal comes down with the second note. The third crosses to another string.
        rig.on(64.0).wait(0.3).set("notes/legato", 1.0);
        let steps = [(66.0, 0.65, 66.0), (73.0, 0.65, 73.0), (73.0, 0.0, 66.0), (66.0, 0.0, 64.0)];
        for (pitch, velocity, wanted) in steps {
            let sound = rig.send("note", &[pitch, velocity]).wait(0.3).play(0.15);
            assert_eq!(heard_on_violin(&sound, &[64.0, 66.0, 73.0]), [wanted]);
            assert_eq!(rig.bow_direction(), 1.0);
        }
    }
}

#[test]
fn a_long_overlap_sounds_with_the_note_before() {
    for second in [66.0, 73.0] {
        for mut rig in violins() {
            let both = rig.on(64.0).wait(0.3).on(second).wait(0.3).play(0.2);
            assert_eq!(heard_on_violin(&both, &[64.0, second]), [64.0, second]);
            let first = rig.off(second).wait(0.3).play(0.2);
            assert_eq!(heard_on_violin(&first, &[64.0, second]), [64.0]);
        }
    }
}

#[test]
fn a_held_note_keeps_its_bow_under_a_line_that_crosses_strings() {
    let mut rig = Rig::steady("violin");
    rig.on(57.0).on(66.0).wait(0.3).on(73.0);
    assert!(rig.trace(0.05, ["bow4/force"])[0].least() > 0.0);
    assert!(rig.off(66.0).trace(0.2, ["bow4/force"])[0].least() > 0.0);
    assert_eq!(rig.bowed_strings(), [2, 4]);
}

#[test]
fn a_slur_keeps_the_sound_up_where_a_new_bow_lets_it_dip() {
    let dip = |overlap: f64| {
        let mut rig = Rig::steady("violin");
        let before = rig.on(64.0).wait(0.5).play(0.05).level();
        let mut samples = rig.on(66.0).play(overlap).samples;
        samples.extend(rig.off(64.0).play(0.5).samples);
        let sound = Signal { samples, rate: rig.rate };
        before.min(sound.between(0.4, 0.5).level()) - sound.envelope(0.01).least()
    };
    assert!(dip(0.02) < 6.0 && dip(0.0) > dip(0.02) + 3.0, "{} and {} dB", dip(0.02), dip(0.0));
}

#[test]
fn a_line_on_one_id_is_slurred_and_crosses_strings() {
    let mut rig = Rig::steady("violin");
    for (pitch, string) in [(81.0, 1), (57.0, 4), (59.0, 4), (72.0, 2)] {
        let found = rig.send("note", &[pitch, 0.65, 1.0]).wait(0.3).play(0.1).pitch(100.0);
        assert!(cents(found, hertz(pitch)).abs() < 5.0, "{pitch} sounds at {found} Hz");
        assert_eq!((rig.bowed_strings(), rig.bow_direction()), (vec![string], 1.0));
    }
}

#[test]
fn glide_slides_through_every_pitch_on_the_way_up_or_down() {
    // A portamento, a glissando of an octave, and one that ends below the string on which it began.
    for (from, to, seconds) in [(71.0, 74.0, 0.2), (64.0, 76.0, 0.8), (79.0, 72.0, 0.5)] {
        for mut rig in violins() {
            rig.set("glide", seconds).on(from).wait(0.3).on(to).wait(0.01).off(from);
            let sound = rig.play(seconds + 0.2);
            let share_at = |at: f64| {
                let found = sound.between(at - 0.02, at).pitch(250.0);
                // On the way, the body may favour the second harmonic.
                let cents = cents(found, hertz(from)) - 50.0 * (to - from);
                0.5 + (cents - 1200.0 * (cents / 1250.0).round()) / (100.0 * (to - from))
            };
            let shares = [0.25, 0.5, 0.75].map(|share| share_at(share * seconds));
            assert!(matches!(shares, [0.05..0.35, 0.4..0.6, 0.65..0.95]), "{from} to {to}: {shares:.2?}");
            assert!((share_at(seconds + 0.2) - 1.0).abs() < 0.02 && rig.bow_direction() == 1.0);
        }
    }
}

#[test]
fn an_open_string_rings_on_under_a_leap_but_not_under_a_step() {
    let [leap, step] = [60.0, 67.0].map(|next| {
        let mut rig = Rig::steady("violin");
        let sound = rig.on(69.0).wait(0.4).on(next).wait(0.01).off(69.0).wait(0.1).play(0.1);
        sound.amplitude(hertz(69.0))
    });
    assert!(step < 0.1 * leap, "{step} against {leap}");
}

#[test]
fn a_longer_glide_leaves_a_note_that_has_arrived_where_it_is() {
    for name in ["violin", "bowed-string"] {
        let mut rig = Rig::steady(name);
        rig.on(64.0).wait(0.2).on(66.0).wait(0.01).off(64.0).wait(0.2).set("glide", 2.0);
        assert!(cents(rig.wait(0.1).play(0.1).pitch(200.0), hertz(66.0)).abs() < 3.0, "{name}");
    }
}
