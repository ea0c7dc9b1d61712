//! `dynamics`, `vibrato` and `damp`: for one note or all, on any instrument that takes notes.

use crate::support::{Failures, QUARTET, Rig, TUNED, built_ins, cents, heard_on_violin, hertz};

const STEADY: &str = "notes.vibrato-depth = 0\nnotes.human = 0";
const OWN_FILE: &str = "
    wire = { type = 'string', length = 0.5, frequency = 200 }
    stick = { type = 'bow', on = 'wire', friction = 'thermal' }
    out = { type = 'pickup', on = 'wire', at = 0.1, gain = 1000 }
    notes.by = 'stick'";

/// Every built-in and a user's file, each with a pitch in the middle of its range.
fn instruments() -> Vec<(String, impl Fn() -> Rig, f64)> {
    let built_ins = built_ins().into_iter().map(|name| (format!("extends = '{name}'\n{STEADY}"), name));
    let with_pitch = |(text, name): (String, String)| {
        let new = move || Rig::of_text(&text, TUNED);
        let [lowest, highest] = new().blueprint.interface().pitches.unwrap();
        // The tromba has only its harmonics, and this is the sixth.
        let pitch = if name == "tromba-marina" { 57.06 } else { (0.5 * (lowest + highest)).round() };
        (name, new, pitch)
    };
    built_ins.chain([(OWN_FILE.to_owned(), "a user's file".to_owned())]).map(with_pitch).collect()
}

#[test]
fn dynamics_scale_the_velocity_on_every_instrument() {
    let mut failures = Failures::default();
    for (name, new, pitch) in instruments() {
        let level = |velocity, dynamics| {
            let mut rig = new();
            // A silent note keeps the voice awake, where a written value would be smoothed.
            rig.send("note", &[pitch, 1e-6]).wait(0.001).off(pitch).wait(0.001);
            rig.set("dynamics", dynamics).send("note", &[pitch, velocity]).wait(0.7).play(0.2).level()
        };
        let [plain, doubled, halved, silent] =
            [(0.8, 1.0), (0.4, 2.0), (0.8, 0.5), (0.8, 0.0)].map(|(v, d)| level(v, d));
        let changes = [doubled, halved, silent].map(|other| other - plain);
        failures.unless(
            matches!(changes, [-1.0..1.0, -16.0..-5.0, ..-60.0]),
            format!("{name}: {changes:.1?} dB"),
        );
    }
    failures.assert_none();
}

#[test]
fn a_hairpin_goes_smoothly_from_silence_to_forte_and_back() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        for pitch in [3.0, 16.0, 27.0].map(|above| member.lowest() + above) {
            let mut rig = Rig::steady(member.name);
            let silence = rig.set("dynamics", 0.0).send("note", &[pitch, 1.0]).play(0.2).peak();
            let span = (0.1 * hertz(pitch)).round() / hertz(pitch);
            let rise = rig.ramp("dynamics", 1.0, 2.0).play(2.0);
            let fall = rig.ramp("dynamics", 0.0, 2.0).play(2.0).envelope(span).between(0.0, 1.7);
            let end = rig.wait(0.3).play(0.1).level() - fall.most();
            let off = rise.contour(pitch, [0.4, 1.9], 15).peak();
            let rise = rise.envelope(span).between(0.3, 1.85);
            let steps = [
                rise.changes().least(),
                rise.changes().most(),
                -fall.changes().most(),
                -fall.changes().least(),
            ];
            let is_smooth =
                matches!(steps, [-1.0..6.0, -1.0..6.0, -1.0..6.0, -1.0..6.0]) && rise.swing() > 15.0;
            let case = format!(
                "{} {pitch}: steps of {steps:.1?} dB, {off:.1} cents, ends at {end:.0} dB",
                member.name
            );
            failures.unless(silence == 0.0 && is_smooth && off < 10.0 && end < -50.0, case);
        }
    }
    failures.assert_none();
}

#[test]
fn vibrato_has_its_depth_and_rate_on_every_instrument() {
    let mut failures = Failures::default();
    for (name, new, pitch) in instruments() {
        for (depth, rate) in [(20.0, 4.0), (50.0, 6.0)] {
            let sound =
                new().set("notes/vibrato-depth", depth).set("notes/vibrato-rate", rate).on(pitch).play(1.9);
            let contour = sound.changes().contour(pitch, [0.8, 1.8], 100);
            let found = contour.partial(5.0, 0.4);
            let swing = contour.amplitude(found);
            let holds = (found / rate - 1.0).abs() < 0.03 && (swing / depth - 1.0).abs() < 0.2;
            failures
                .unless(holds, format!("{name}: {swing:.1} cents at {found:.2} Hz, for {depth} at {rate}"));
        }
    }
    failures.assert_none();
}

#[test]
fn vibrato_arrives_after_the_attack_and_keeps_a_long_note_off_the_open_string() {
    let mut rig = Rig::steady("violin");
    let sound = rig.set("vibrato", 40.0).on(69.0).play(0.8);
    let [early, late] = [[0.04, 0.13], [0.5, 0.7]].map(|span| sound.contour(69.0, span, 12).swing());
    assert!(early < 20.0 && late > 65.0, "{early} and {late} cents");
    assert_eq!(rig.bowed_strings(), [3]);
}

#[test]
fn damp_stops_what_rings_on_every_instrument() {
    let mut failures = Failures::default();
    for (name, new, pitch) in instruments() {
        let after = |damps: bool| {
            let mut rig = new();
            rig.set("release", 20.0).on(pitch).wait(0.4).off(pitch).wait(0.1);
            if damps {
                rig.send("damp", &[]);
            }
            (rig.wait(0.25).play(0.1).level(), rig.on(pitch).wait(0.8).play(0.1).level())
        };
        let (ringing, _) = after(false);
        let (damped, next) = after(true);
        let fresh = new().on(pitch).wait(0.8).play(0.1).level();
        let case = format!("{name}: {:.0} dB, and the next note by {:.1}", damped - ringing, next - fresh);
        failures.unless(damped < ringing - 30.0 && (next - fresh).abs() < 1.5, case);
    }
    failures.assert_none();
}

#[test]
fn a_note_just_after_damp_is_as_loud_as_any_on_every_instrument() {
    let mut failures = Failures::default();
    for (name, new, pitch) in instruments() {
        let [usual, after] = [false, true].map(|damps| {
            let mut rig = new();
            // A silent note wakes the voice, and leaves the other strings unplayed.
            rig.send("note", &[pitch - 9.0, 1e-6]).wait(0.001).off(pitch - 9.0).wait(0.001);
            if damps {
                rig.send("damp", &[]);
            }
            rig.wait(0.05).on(pitch).play(0.5).level()
        });
        failures.unless((after - usual).abs() < 1.5, format!("{name}: {after:.1} dB against {usual:.1}"));
    }
    failures.assert_none();
}

const PAIR: [f64; 2] = [64.0, 73.0];

fn double_stops() -> [Rig; 2] {
    [1, 2].map(|count| {
        let mut rig = Rig::steady("violin").copies(count);
        rig.send("note", &[PAIR[0], 0.65, 1.0]).send("note", &[PAIR[1], 0.65, 2.0]).wait(0.2);
        rig
    })
}

fn heard(rig: &mut Rig) -> Vec<f64> {
    heard_on_violin(&rig.wait(0.4).play(0.2), &PAIR)
}

#[test]
fn damp_leaves_bowed_notes_and_with_an_id_stops_that_one() {
    for mut rig in double_stops() {
        assert_eq!(heard(rig.send("damp", &[])), PAIR);
        assert_eq!(heard(rig.send("notes/damp", &[2.0])), PAIR[..1]);
    }
    let [ringing, damped] = [3.0, 1.0].map(|id| {
        let mut rig = Rig::new("hammered-dulcimer");
        rig.send("note", &[60.0, 0.8, 1.0]).send("note", &[68.0, 0.8, 2.0]).send("note", &[60.0, 0.0, 1.0]);
        let sound = rig.wait(0.7).send("notes/damp", &[id]).wait(0.2).play(0.2);
        [60.0, 68.0].map(|pitch| sound.amplitude(hertz(pitch)))
    });
    assert!(damped[0] < 0.03 * ringing[0] && damped[1] > 0.9 * ringing[1], "{damped:?} of {ringing:?}");
}

#[test]
fn a_value_with_an_id_reaches_that_note_until_one_without_comes() {
    for mut rig in double_stops() {
        assert_eq!(heard(rig.send("dynamics", &[0.0, 1.0])), PAIR[1..]);
        assert_eq!(heard(rig.set("dynamics", 1.0)), PAIR);
        let sound = rig.send("vibrato", &[60.0, 5.0, 2.0]).wait(0.4).play(0.6);
        let wobble = |pitch: f64| {
            let partial = |step| {
                sound.between(0.05 * f64::from(step), 0.05 * f64::from(step + 1)).partial(hertz(pitch), 0.06)
            };
            (0..12).map(|step| cents(partial(step), hertz(pitch)).abs()).fold(0.0, f64::max)
        };
        assert!(wobble(PAIR[0]) < 10.0 && wobble(PAIR[1]) > 35.0, "{:?}", PAIR.map(wobble));
        let pizzicato = rig.articulation("pizzicato");
        assert_eq!(heard(rig.send("articulation", &[pizzicato, 2.0]).wait(0.8)), PAIR[..1]);
    }
}

#[test]
fn a_value_with_an_id_may_come_just_before_or_after_its_note_and_no_other_note_gets_it() {
    let mut plucked = Rig::new("violin");
    let wanted = plucked.articulate("pizzicato").on(66.0).play(0.2);
    for comes_first in [true, false] {
        let mut rig = Rig::new("violin");
        let mut messages = [("note", [66.0, 0.65]), ("articulation", [rig.articulation("pizzicato"), 66.0])];
        messages.rotate_left(comes_first.into());
        messages.iter().for_each(|(path, values)| _ = rig.send(path, values));
        assert!(rig.play(0.2) == wanted);
        assert_eq!(rig.off(66.0).on(66.0).wait(0.1).bowed_strings().len(), 1);
    }
}

#[test]
fn a_part_keeps_an_address_that_is_now_a_notes_word() {
    let edits = "vibrato = { type = 'control', drives = [{ to = 'string/loss', curve = [1, 9] }] }
        damp = { type = 'finger', on = 'string' }";
    let mut rig = Rig::edited("bowed-string", edits, TUNED);
    rig.set("vibrato", 0.5).send("damp", &[0.25, 0.0]);
    assert_eq!(
        ["string/loss", "damp/position", "notes/vibrato-depth"].map(|path| rig.get(path)),
        [5.0, 0.25, 0.0]
    );
    let sound = rig.set("notes/vibrato-depth", 30.0).on(60.0).play(0.9);
    assert!(sound.contour(60.0, [0.5, 0.8], 20).swing() > 50.0);
}
