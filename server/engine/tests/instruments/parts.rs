//! What each instrument and part is there for.

use crate::support::{Rig, Signal, TUNED, assert_near, cents, decibels, hertz};

fn plucked(rig: &mut Rig) -> Signal {
    rig.send("pluck", &[0.13, 0.5]).wait(0.1).play(0.5)
}

#[test]
fn sympathetic_strings_ring_on_after_the_played_one_is_damped() {
    for name in ["bowed-sitar", "hurdy-gurdy"] {
        let after = |pitch: f64| {
            let mut rig = Rig::new(name);
            let held = rig.send("note", &[pitch, 1.0]).wait(1.5).play(0.2).level();
            let tail = rig.send("note", &[pitch, 0.0]).wait(0.5).play(0.4);
            (tail.level() - held, tail.partial(hertz(pitch), 0.05))
        };
        let (in_tune, between) = (after(66.0), after(66.7));
        println!(
            "{name} half a second on: {:.0} dB in tune, {:.0} dB between two strings",
            in_tune.0, between.0
        );
        assert!(in_tune.0 > -30.0 && in_tune.0 > between.0 + 15.0);
        assert!(cents(in_tune.1, hertz(66.0)).abs() < 3.0);
    }
}

#[test]
fn a_dulcimer_pair_beats_because_one_string_is_on_the_plate() {
    let depth = |edits| {
        let sound = Rig::edited("hammered-dulcimer", edits, TUNED).send("hammer13", &[0.12, 1.0]).play(3.0);
        let envelope: Vec<f64> = (0..28)
            .map(|at| sound.between(0.1 * f64::from(at), 0.1 * f64::from(at + 1)).amplitude(440.0))
            .collect();
        let rises = envelope
            .iter()
            .enumerate()
            .flat_map(|(at, low)| envelope[at..].iter().map(move |high| high / low));
        decibels(rises.fold(0.0, f64::max))
    };
    assert!(depth("") > 3.0 && depth("struck-spring = false") < 0.1);
}

#[test]
fn the_mass_finger_goes_from_a_harmonic_to_a_full_stop() {
    let pitch = |position, pressure| {
        plucked(Rig::new("bowed-string").send("finger", &[position, pressure])).pitch(150.0)
    };
    assert!(cents(pitch(2.0 / 3.0, 0.2), 3.0 * 196.0).abs() < 40.0);
    // Stiffness clamps a stopped string a little, which sharpens it.
    assert!((0.0..60.0).contains(&cents(pitch(0.75, 1.0), 196.0 / 0.75)));
}

#[test]
fn the_length_moves_the_pitch_while_the_string_sounds() {
    let mut rig = Rig::new("metal-string");
    let before = plucked(&mut rig);
    let during = rig.ramp("string/length", 0.25, 0.2).play(0.2);
    assert!(cents(rig.play(0.2).pitch(150.0), 440.0).abs() < 1.0);
    assert!(during.changes().peak() < 2.0 * before.changes().peak());
}

#[test]
fn a_string_tuned_down_keeps_its_bandwidth() {
    let edits =
        "string = { frequency = 880, high-loss = 0, stiffness = 0 }\nhammer = { duration = 1e-4, width = 0 }";
    let mut rig = Rig::edited("bowed-string", edits, TUNED);
    let sound = rig.set("string/frequency", 110.0).send("hammer", &[0.013, 1.0]).play(0.5);
    assert!(sound.band(10_000.0) > sound.band(1_000.0) - 25.0);
    assert!(cents(sound.partial(110.0 * 137.0, 0.002), 110.0 * 137.0).abs() < 0.1);
}

#[test]
fn the_metal_string_has_sixteen_modes_or_as_many_as_asked() {
    let above = |edits| {
        let sound = Rig::edited("metal-string", edits, TUNED).send("note", &[45.0, 1.0]).wait(0.3).play(0.4);
        sound.band(4000.0) - sound.level()
    };
    assert!(above("string.modes = 100") > above("") + 10.0);
}

#[test]
fn the_metal_string_can_be_stiff_and_its_bridge_can_yield() {
    let stiff = plucked(Rig::new("metal-string").set("string/stiffness", 2e11));
    assert!(cents(stiff.partial(1100.0, 0.02), 1100.0) > 5.0);
    let [rigid, yielding] =
        [0.0, 2e4].map(|seat| plucked(Rig::new("metal-string").set("seat/stiffness", seat)));
    let fall = |sound: &Signal| {
        let second = sound.partial(440.0, 0.08);
        sound.between(0.0, 0.1).amplitude(second) / sound.between(0.1, 0.2).amplitude(second)
    };
    assert!(fall(&yielding) > 1.5 * fall(&rigid));
}

#[test]
fn a_control_drives_its_parameters_until_they_are_written() {
    let mut rig = Rig::new("friction-drum");
    rig.set("damping", 0.25);
    assert_eq!([rig.get("membrane/loss"), rig.get("membrane/high-loss")], [1.5, 0.00065]);
    assert_eq!(rig.set("membrane/loss", 4.0).get("membrane/loss"), 4.0);
}

#[test]
fn the_drums_vibrato_has_its_depth_and_rate() {
    let mut rig = Rig::new("friction-drum");
    rig.set("vibrato/depth", 0.04).set("vibrato/rate", 8.0).send("bow", &[0.5, 0.5, 12.0, 0.1]);
    let [speed] = rig.trace(1.0, ["membrane/speed"]);
    assert_near(speed.swing(), 2.0 * 0.04 * 80.0, 0.01, "depth");
    assert_near(speed.partial(7.0, 0.5), 8.0, 0.01, "rate");
}

#[test]
fn one_wheel_bows_just_the_strings_that_are_on_it() {
    let mut rig = Rig::new("hurdy-gurdy");
    assert_eq!(rig.set("drone1-on", 1.0).play(0.1).peak(), 0.0);
    let sound = rig.set("wheel", 0.5).wait(1.0).play(0.5);
    assert!(
        cents(sound.pitch(50.0), 110.0).abs() < 15.0
            && sound.amplitude(164.8) < 0.02 * sound.amplitude(110.0)
    );
    let sound = rig.set("drone2-on", 1.0).wait(1.0).play(0.5);
    assert!(sound.amplitude(sound.partial(164.8, 0.01)) > 0.3 * sound.amplitude(sound.partial(110.0, 0.01)));
}

#[test]
fn the_trombas_description_says_where_its_bridge_stops_the_string() {
    let rig = Rig::new("tromba-marina");
    let string = rig.blueprint.interface().parts.iter().find(|part| part.name == "string").unwrap();
    assert_near(string.span, 1.65 / 1.9, 0.005, "the sounding share");
}

#[test]
fn a_write_to_a_row_sets_every_member() {
    let mut rig = Rig::new("bowed-sitar");
    rig.set("sympathetic/loss", 3.0).set("sympathetic13/loss", 5.0);
    assert_eq!(
        ["sympathetic1/loss", "sympathetic12/loss", "sympathetic13/loss"].map(|path| rig.get(path)),
        [3.0, 3.0, 5.0]
    );
}

#[test]
fn a_value_arrives_in_a_line_within_ten_milliseconds_but_a_lifted_bow_moves_at_once() {
    let mut rig = Rig::new("bowed-string");
    rig.send("pluck", &[0.2, 0.5]).wait(0.05).set("bow/position", 0.4);
    assert_eq!(rig.get("bow/position"), 0.4);
    let [position] =
        rig.set("bow/force", 1.0).wait(0.02).set("bow/position", 0.2).trace(0.01, ["bow/position"]);
    assert!(position.least() == 0.2 && position.changes().peak() < 0.2 / 400.0);
}

#[test]
fn a_loss_that_takes_turns_reaches_every_string_and_leaves_no_trace_of_its_way() {
    for copies in [1, 8] {
        let violin = || Rig::new("violin").copies(copies);
        let pluck = |rig: &mut Rig| rig.send("pluck", &[0.3, 1.0]).play(0.05);
        let mut ringing = violin();
        pluck(&mut ringing);
        let energy = ringing.get("energy");
        assert!(ringing.set("string/loss", 200.0).wait(0.25).get("energy") < 1e-4 * energy);

        // A panic comes while the strings still wait.
        let mut interrupted = violin();
        pluck(&mut interrupted);
        interrupted.set("string/loss", 200.0).wait(0.01).voice.silence();
        assert!(pluck(&mut interrupted) == pluck(violin().set("string/loss", 200.0)));
    }
}
