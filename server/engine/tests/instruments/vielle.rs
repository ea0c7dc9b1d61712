//! What the vielle must show.

use stickslip_engine::instrument::Setup;

use crate::support::{Failures, REFERENCE, Rig, Signal, TUNED, cents, hertz};

const IDLE: f64 = 0.4;
const STRINGS: [(&str, f64); 4] = [("melody", 55.0), ("drone1", 43.0), ("drone2", 48.0), ("trompette", 60.0)];

fn vielle(setup: Setup) -> Rig {
    Rig::edited("vielle", "notes.human = 0", setup)
}

fn with_only(string: &str, setup: Setup) -> Rig {
    let mut rig = vielle(setup);
    for (name, _) in STRINGS {
        rig.set(&format!("{name}-on"), f64::from(name == string));
    }
    rig
}

/// The seconds after which the trompette's bridge first leaves the soundboard, if it does within these.
fn first_lift(rig: &mut Rig, seconds: f64) -> Option<f64> {
    let [force] = rig.trace(seconds, ["foot/force"]);
    force.samples.iter().position(|&force| force < 1e-9).map(|sample| sample as f64 / force.rate)
}

fn cents_from(pitch: f64, sound: &Signal) -> f64 {
    cents(sound.pitch(80.0), hertz(pitch))
}

#[test]
fn it_buzzes_only_above_a_threshold_that_can_be_moved_while_it_plays() {
    let mut rig = vielle(TUNED);
    for threshold in [0.3, 0.7, 0.5] {
        rig.set("threshold", threshold).set("wheel", threshold).wait(0.2);
        assert_eq!(first_lift(&mut rig, 0.5), None, "at {threshold}");
        assert!(first_lift(rig.set("wheel", threshold + 0.2), 0.1).is_some(), "above {threshold}");
    }
    assert_eq!(first_lift(rig.set("threshold", 1.0).wait(0.1).set("wheel", 1.0), 0.5), None);
}

#[test]
fn a_push_buzzes_at_once_and_stands_out_over_all_the_strings() {
    for setup in [TUNED, REFERENCE, Setup { rate: 44_100, ..TUNED }, Setup { rate: 96_000, ..TUNED }] {
        let [mut loose, mut locked] = [vielle(setup), vielle(setup)];
        locked.set("threshold", 1.0);
        let [loose, locked] = [&mut loose, &mut locked].map(|rig| {
            rig.set("wheel", IDLE).on(67.0).wait(0.5).set("wheel", 2.0 * IDLE).play(0.4).above(2000.0)
        });
        let [early, held] = [[0.02, 0.03], [0.1, 0.4]]
            .map(|[from, to]| loose.between(from, to).level() - locked.between(from, to).level());
        println!("vielle, {setup:?}: a push adds {early:.1} dB by 30 ms, and then {held:.1} dB");
        assert!(early > 3.0 && held > 10.0);
    }
}

#[test]
fn the_trompette_keeps_its_pitch_in_a_push_and_stops_buzzing_after_it() {
    for setup in [TUNED, REFERENCE, Setup { rate: 44_100, ..TUNED }] {
        let mut rig = with_only("trompette", setup);
        let idle = cents_from(60.0, &rig.set("wheel", IDLE).wait(0.4).play(0.3));
        let start = first_lift(rig.set("wheel", 2.0 * IDLE), 0.03).expect("it buzzes within 30 ms");
        let pushed = cents_from(60.0, &rig.play(0.3));
        println!(
            "vielle, {setup:?}: {idle:.1} cents, and {pushed:.1} in a buzz that starts after {start:.4} s"
        );
        assert!(idle.abs() < 5.0 && pushed.abs() < 10.0 && (pushed - idle).abs() < 10.0);
        assert_eq!(first_lift(rig.set("wheel", IDLE).wait(0.05), 0.2), None);
    }
}

#[test]
fn each_string_is_in_tune_on_the_wheel_and_silent_off_it() {
    for (string, pitch) in STRINGS {
        let mut rig = with_only(string, TUNED);
        let off = cents_from(pitch, &rig.set("wheel", IDLE).wait(0.8).play(0.3));
        assert!(off.abs() < 5.0, "{string}: {off} cents");
        rig.set(&format!("{string}-on"), 0.0);
        assert!((0..20).any(|_| rig.wait(1.0).voice.is_asleep()), "{string}");
        assert!(rig.set(&format!("{string}-on"), 1.0).wait(0.5).play(0.1).level() > -50.0, "{string}");
    }
}

#[test]
fn a_string_that_is_off_the_wheel_can_be_damped() {
    let mut rig = with_only("drone1", TUNED);
    let ringing = rig.set("wheel", IDLE).wait(0.5).set("drone1-on", 0.0).wait(0.02).play(0.1).level();
    assert!(rig.send("damp", &[]).wait(0.2).play(0.1).level() < ringing - 40.0);
}

#[test]
fn every_key_is_in_tune_with_the_wheel_or_without() {
    let mut failures = Failures::default();
    for wheel in [0.0, IDLE] {
        for pitch in (55..=86).map(f64::from) {
            let sound = with_only("melody", TUNED).set("wheel", wheel).on(pitch).wait(0.4).play(0.2);
            let (off, level) = (cents_from(pitch, &sound), sound.level());
            println!("vielle {pitch} at {wheel}: {off:.1} cents, {level:.1} dB");
            let case = format!("{pitch} at {wheel}: {off} cents, {level} dB");
            failures.unless(off.abs() < 3.0 && (level + 28.0).abs() < 6.0, case);
        }
    }
    failures.assert_none();
}

#[test]
fn a_key_that_is_let_go_gives_the_string_back_to_the_one_before_and_then_leaves_it_open() {
    let mut rig = with_only("melody", TUNED);
    rig.set("wheel", IDLE).on(62.0).wait(0.2).on(69.0).wait(0.2);
    for (lifted, sounding) in [(69.0, 62.0), (62.0, 55.0)] {
        let off = cents_from(sounding, &rig.off(lifted).wait(0.2).play(0.2));
        assert!(off.abs() < 5.0, "{sounding}: {off} cents");
    }
}
