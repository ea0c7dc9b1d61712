//! The violin family as objects: their bodies, their bare strings and their pads.

use crate::ledger::assert_closes;
use crate::support::{Failures, QUARTET, REFERENCE, Rig, Signal, TUNED, cents, decibels, hertz};

#[test]
fn an_open_string_rings_in_sympathy_with_its_own_pitch() {
    for member in &QUARTET {
        // The third string's pitch, and a semitone above, both played on the fourth.
        let [tuned, beside] = [0.0, 1.0].map(|above| {
            let mut rig = Rig::steady(member.name);
            rig.set("notes/string", 4.0).on(member.strings[2] + above).wait(1.0);
            let shapes = (0..50).flat_map(|_| rig.wait(0.0007).shape("string3/shape"));
            decibels(shapes.fold(0.0, f32::max).into())
        });
        assert!(tuned > beside + 10.0, "{}: {tuned} against {beside} dB", member.name);
    }
}

#[test]
fn left_differs_from_right_and_neither_is_much_louder() {
    for member in &QUARTET {
        let mut rig = Rig::new(member.name);
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 48_000]);
        for (step, (left, right)) in (0..).zip(left.chunks_mut(6_000).zip(right.chunks_mut(6_000))) {
            rig.send("note", &[member.lowest() + f64::from(4 * step), 0.65, 1.0])
                .voice
                .render_stereo(left, right);
        }
        let level = |mix: fn(f32, f32) -> f32| {
            let samples = left.iter().zip(&right).map(|(&left, &right)| mix(left, right).into()).collect();
            Signal { samples, rate: rig.rate }.level()
        };
        let side = level(|left, right| left - right) - level(|left, right| left + right);
        let balance = level(|left, _| left) - level(|_, right| right);
        assert!(
            (-25.0..0.0).contains(&side) && balance.abs() < 3.0,
            "{}: {side} and {balance} dB",
            member.name
        );
    }
}

#[test]
fn the_ledger_closes_through_slurs_double_stops_and_every_articulation() {
    for name in ["violin", "cello"] {
        let mut rig = Rig::edited(name, "", REFERENCE);
        assert_closes(rig.on(64.0).wait(0.1).on(66.0).wait(0.01).off(64.0).set("mute", 1.0), 0.05, "a slur");
        for articulation in rig.choices("notes/articulation") {
            assert_closes(
                rig.off(66.0).off(74.0).articulate(articulation).on(66.0).on(74.0),
                0.05,
                articulation,
            );
        }
        assert_closes(rig.send("damp", &[]), 0.05, "damp");
    }
}

fn phrase(rig: &mut Rig) -> [Signal; 3] {
    [rig.on(64.0).play(0.2), rig.off(64.0).on(64.0).on(73.0).play(0.2), rig.off(64.0).off(73.0).play(0.05)]
}

#[test]
fn the_same_notes_give_the_same_samples_on_a_new_voice_and_after_a_panic_or_a_reset() {
    for count in [1, 3] {
        let first = phrase(&mut Rig::new("violin").copies(count));
        let mut rig = Rig::new("violin").copies(count);
        assert!(phrase(&mut rig) == first);
        rig.on(80.0).voice.silence();
        assert!(phrase(&mut rig) == first, "after a panic");
        rig.voice.reset();
        assert!(phrase(rig.wait(0.02)) == first, "after a reset");
    }
}

#[test]
fn a_human_player_wanders_and_plays_no_two_notes_alike() {
    let notes = |human| {
        let mut rig = Rig::steady("violin");
        rig.set("notes/human", human);
        [(); 2].map(|()| rig.off(66.0).wait(0.1).on(66.0).play(1.3).contour(66.0, [0.4, 1.2], 20))
    };
    let [first, second] = notes(1.0);
    let apart = first.samples.iter().zip(&second.samples).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!((3.0..20.0).contains(&first.swing()) && apart > 3.0, "{} and {apart} cents", first.swing());
    assert!(notes(0.0).iter().all(|note| note.swing() < 2.0));
}

#[test]
fn each_string_can_be_plucked_bowed_and_stopped_by_hand() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        for (string, open) in (1..).zip(member.strings) {
            let mut check = |what, found: f64, pitch, most: f64| {
                let off = cents(found, hertz(pitch));
                failures.unless(
                    off.abs() < most,
                    format!("{} string {string}, {what}: {off:.1} cents", member.name),
                );
            };
            let plucked = Rig::new(member.name).send(&format!("pluck{string}"), &[0.2, 1.0]).play(0.5);
            check("plucked", plucked.partial(hertz(open), 0.1), open, 10.0);

            // A note shows what force and speed suit the string.
            let mut rig = Rig::steady(member.name);
            rig.set("notes/string", string.into()).on(open).wait(0.4);
            let stroke = ["position", "force", "velocity"].map(|key| rig.get(&format!("bow{string}/{key}")));
            for (what, stop, pitch) in [("bowed", 0.0, open), ("stopped", 1.0, open + 7.02)] {
                let mut rig = Rig::new(member.name);
                rig.send(&format!("finger{string}"), &[2.0 / 3.0, stop])
                    .send(&format!("bow{string}"), &stroke);
                check(what, rig.wait(1.0).play(0.25).pitch(hertz(pitch) / 2.3), pitch, 30.0);
            }
        }
    }
    failures.assert_none();
}

/// The middle of each of a pad's zones from top to bottom, and a voice whose touches do not time out.
fn rows(name: &str, pad: &str) -> (Vec<f64>, impl Fn() -> Rig + use<>) {
    let edits = format!("notes.vibrato-depth = 0\nnotes.human = 0\n{pad}.timeout = 0");
    let name = name.to_owned();
    let new = move || Rig::edited(&name, &edits, TUNED);
    let interface = new().blueprint.interface().clone();
    let zones = &interface.parts.iter().find(|part| part.name == pad).unwrap().zones;
    (zones.iter().map(|zone| 0.5 * (zone.y[0] + zone.y[1])).collect(), new)
}

#[test]
fn the_fingerboard_pad_plays_each_string_from_its_open_pitch_up_by_semitones() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let (rows, new) = rows(member.name, "pad");
        for ((string, open), y) in (1..).zip(member.strings).zip(rows.clone()) {
            // A string has two octaves, as far as the range goes.
            let semitones = (member.highest - open).min(24.0) + 1.0;
            let x = |above: f64| (above + 0.5) / semitones;
            for above in [0.0, 10.0] {
                let mut rig = new();
                let landed = rig.send("pad/touch", &[1.0, x(above + 0.3), y, 0.5]).wait(0.4).play(0.25);
                assert_eq!(rig.bowed_strings(), [string]);
                let slid = rig.send("pad/touch", &[1.0, x(above + 2.0), y, 0.5]).wait(0.3).play(0.25);
                for (sound, pitch) in [(landed, open + above), (slid, open + above + 2.0)] {
                    let off = cents(sound.pitch(hertz(pitch) / 2.3), hertz(pitch));
                    failures.unless(
                        off.abs() < 5.0,
                        format!("{} string {string}, {pitch}: {off:.1} cents", member.name),
                    );
                }
                assert_eq!(rig.send("pad/touch", &[1.0, 0.5, y, 0.0]).wait(0.4).bowed_strings(), []);
            }
        }
        let mut rig = new();
        let plucked = rig.send("pad/touch", &[1.0, 0.5, rows[4], 0.5]).play(0.4);
        let octave = hertz(member.lowest() + 12.0);
        assert!(cents(plucked.partial(octave, 0.1), octave).abs() < 10.0 && rig.bowed_strings().is_empty());
    }
    failures.assert_none();
}

#[test]
fn an_ordinary_stroke_on_the_second_pad_draws_each_open_string() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let (rows, new) = rows(member.name, "pad2");
        for (open, y) in member.strings.into_iter().zip(rows) {
            let sound = new().send("pad2/touch", &[1.0, 0.5, y, 0.5, 0.0, 0.5]).wait(1.0).play(0.25);
            let note = new().on(open).wait(0.4).play(0.25);
            let off = cents(sound.pitch(hertz(open) / 2.3), hertz(open));
            let louder = decibels(sound.amplitude(hertz(open + off / 100.0)) / note.amplitude(hertz(open)));
            let case = format!(
                "{} {open}: {off:.1} cents, its fundamental {louder:.0} dB over a note's",
                member.name
            );
            failures.unless(off.abs() < 30.0 && louder.abs() < 12.0, case);
        }
    }
    failures.assert_none();
}
