//! Tables of modes, strings that rest on them, what pickups read, and stereo voices.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::TAU;

use crate::ledger::assert_closes;
use crate::support::{REFERENCE, Rig, Signal, TUNED, assert_near, cents, decibels, load};

const BELL: &str = "
bell = { type = 'modes', frequency = 200, ratios = [1, 2.7, 20, 130], decays = [2, 1, 0.5, 1], masses = [0.5, 0.25, 0.1, 0.1], points = { lip = 1, waist = [0.5, -1, 0, 1] } }
hammer = { type = 'hammer', on = 'bell.lip', duration = 1e-4 }
out = { type = 'pickup', on = 'bell.lip', reads = 'velocity', gain = 100 }
";

const FIDDLE: &str = "
string = { type = 'string', frequencies = [196, 293.66, 440, 659.26], length = 0.325, radius = 0.0004, density = 3000, stiffness = 5e9, high-loss = 0.003, bridge = 'body.bridge' }
body = { type = 'modes', frequencies = [276, 499, 1200, 2500], decays = [0.24, 0.1, 0.05, 0.02], masses = [1.2, 0.085, 0.2, 0.05], coupled = 2, points = { bridge = 1, left = [1, 1, -1, 1], right = [1, 1, 1, -1] } }
bow = { type = 'bow', on = 'string1', friction = 'thermal' }
notes = { by = 'bow', tune = 'length', position = 0.11 }
left = { type = 'pickup', on = 'body.left', reads = 'velocity', gain = 10, pan = -1 }
right = { type = 'pickup', on = 'body.right', reads = 'velocity', gain = 10, pan = 1 }
";

fn struck(text: &str, setup: stickslip_engine::instrument::Setup, values: &[(&str, f64)]) -> Signal {
    let mut rig = Rig::of_text(text, setup);
    for &(path, value) in values {
        rig.set(path, value);
    }
    rig.send("hammer", &[1.0]).play(0.6)
}

/// In 1/s.
fn decay_rate(sound: &Signal, frequency: f64) -> f64 {
    let [early, late] = [0.1, 0.3].map(|from| sound.between(from, from + 0.1).amplitude(frequency));
    (early / late).ln() / 0.2
}

#[test]
fn modes_ring_at_the_frequencies_decays_and_masses_of_their_table() {
    for (setup, coupled) in [(TUNED, 4), (REFERENCE, 4), (TUNED, 0)] {
        let sound = struck(&BELL.replace("points", &format!("coupled = {coupled}, points")), setup, &[]);
        for (frequency, seconds) in [(200.0, 2.0), (540.0, 1.0), (4000.0, 0.5)] {
            assert!(cents(sound.partial(frequency, 0.01), frequency).abs() < 0.1);
            assert_near(decay_rate(&sound, frequency), 1000_f64.ln() / seconds, 0.002, "the decay");
        }
        // The blow is 5 samples of half a newton, on average.
        let speed = sound.between(0.0, 0.1).amplitude(200.0) / 100.0 * 1000_f64.powf(0.05 / 2.0);
        assert_near(speed, 2.5 / 48_000.0 / 0.5, 0.01, "momentum over mass");
        // The mode at 26 kHz is out of the band, and neither folds back nor sits at its top.
        assert!([22_000.0, 23_520.0].iter().all(|&alias| sound.amplitude(alias) < 1e-6 * sound.peak()));
    }
}

#[test]
fn the_live_keys_retune_damp_and_mute_a_table() {
    let plain = struck(BELL, TUNED, &[]);
    let retuned = struck(BELL, TUNED, &[("bell/frequency", 300.0)]);
    assert!(cents(retuned.partial(810.0, 0.01), 810.0).abs() < 0.1);
    let damped = struck(BELL, TUNED, &[("bell/damping", 2.0), ("bell/loss", 3.0)]);
    assert_near(decay_rate(&damped, 200.0), 1000_f64.ln() + 3.0, 0.002, "the decay");
    let muted = struck(BELL, TUNED, &[("bell/cutoff", 1000.0)]);
    let [low, high] = [200.0, 4000.0].map(|mode| decibels(muted.amplitude(mode) / plain.amplitude(mode)));
    assert!(low > -0.1 && (high + 24.0).abs() < 0.2, "{low} and {high} dB");
}

#[test]
fn a_mute_that_comes_down_makes_no_click() {
    let mut rig = Rig::of_text(&BELL.replace("2.7, 20, 130", "1.5, 2, 2.7"), TUNED);
    rig.set("bell/cutoff", 2000.0).send("hammer", &[1.0]).wait(0.05);
    let sound = rig.set("bell/cutoff", 200.0).play(0.05);
    // Beyond its partials' own curvature, the sound may bend as much as in a fade that lasts a whole tick.
    let curvature = sound.changes().changes().peak() / sound.peak();
    assert!(curvature < (TAU * 540.0 / sound.rate).powi(2) + 1.0 / 32.0, "{curvature}");
}

#[test]
fn a_bowed_string_on_a_body_is_in_tune_and_alike_on_both_paths_through_slurs() {
    let [tuned, reference] = [TUNED, REFERENCE].map(|setup| {
        let mut rig = Rig::of_text(FIDDLE, setup);
        let sound = rig.send("note", &[62.0, 0.7]).wait(0.5).play(0.3);
        assert!(cents(sound.pitch(100.0), 293.66).abs() < 3.0);
        let swing = |string| rig.shape(string).into_iter().fold(0.0, |most: f32, at| most.max(at.abs()));
        assert!(swing("string2/shape") > 3.0 * swing("string3/shape"), "the open D rings along");
        assert_eq!(rig.shape("body/shape").len(), 4);
        if setup.reference {
            assert_closes(rig.send("note", &[74.0, 0.7]).ramp("body/damping", 3.0, 0.1), 0.2, "a slur");
        }
        sound
    });
    assert!((tuned.level() - reference.level()).abs() < 0.2);
}

#[test]
fn a_bow_and_a_spring_act_on_the_bridge_alike_on_both_paths() {
    let parts = "
        rub = { type = 'bow', on = 'body.bridge' }
        wolf = { type = 'mass', mass = 0.005, frequency = 300, loss = 50 }
        clip = { type = 'spring', between = ['wolf', 'body.bridge'], stiffness = 1e4 }
        knock = { type = 'hammer', on = 'body.left' }";
    let [tuned, reference] = [TUNED, REFERENCE].map(|setup| {
        let mut rig = Rig::of_text(&format!("{FIDDLE}{parts}"), setup);
        let sound = rig.send("rub", &[3.0, 0.13]).send("knock", &[2.0]).play(0.4);
        if setup.reference {
            assert_closes(&mut rig, 0.1, "a bowed bridge");
        }
        sound
    });
    let error = tuned.samples.iter().zip(&reference.samples).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(
        tuned.between(0.3, 0.4).peak() > 0.1 && error < 0.01 * tuned.peak(),
        "{error} of {}",
        tuned.peak()
    );
}

#[test]
fn pickups_read_velocity_and_the_forces_of_interactions() {
    let text = "
        tension = { type = 'pickup', on = 'tie', gain = 0 }
        drag = { type = 'pickup', on = 'bow', reads = 'force', gain = 0 }
        speed = { type = 'pickup', on = 'bob', reads = 'velocity', gain = 1 }
        bob = { type = 'mass', mass = 0.01 }
        tie = { type = 'spring', between = ['bob'], stiffness = 4000 }
        bow = { type = 'bow', on = 'bob' }";
    for setup in [TUNED, REFERENCE] {
        let mut rig = Rig::of_text(text, setup);
        let signals =
            ["bob/displacement", "speed/velocity", "tension/force", "bow/friction-force", "drag/force"];
        let [place, speed, tension, friction, drag] =
            rig.send("bow", &[1.0, 0.1]).wait(0.1).trace(0.1, signals);
        for sample in 1..place.samples.len() {
            let [before, now] = [place.samples[sample - 1], place.samples[sample]];
            assert!((speed.samples[sample] - (now - before) * rig.rate).abs() < 1e-4 * speed.peak());
            assert!((tension.samples[sample] - 4000.0 * before).abs() < 1e-3 * tension.peak());
            assert!((drag.samples[sample] - friction.samples[sample]).abs() < 1e-6);
        }
        assert!(speed.peak() > 0.05);
    }
}

#[test]
fn pans_make_a_voice_stereo_at_constant_power() {
    let sides = |text: &str, pan: Option<f64>| {
        let mut rig = Rig::of_text(text, TUNED);
        pan.map(|pan| rig.set("out/pan", pan));
        let [mut left, mut right] = [[0.0; 500]; 2];
        rig.send("hammer", &[1.0]).voice.render_stereo(&mut left, &mut right);
        (rig.voice.is_stereo(), left, right)
    };
    let panned = BELL.replace("gain = 100", "gain = 100, pan = -1");
    let mono = struck(BELL, TUNED, &[]);
    let folded = struck(&panned, TUNED, &[("out/pan", 0.5)]);
    let (is_stereo, left, right) = sides(&panned, Some(0.5));
    assert!(is_stereo && !sides(BELL, None).0 && sides(&panned, None).2 == [0.0; 500]);
    for sample in 0..500 {
        let near = |found: f32, wanted: f64| (f64::from(found) - wanted).abs() < 1e-5 * mono.peak();
        assert!(near(left[sample], 0.25_f64.sqrt() * mono.samples[sample]));
        assert!(near(right[sample], 0.75_f64.sqrt() * mono.samples[sample]));
        assert!(near((left[sample] + right[sample]) * FRAC_1_SQRT_2, folded.samples[sample]));
    }
    assert!(load(BELL, TUNED).unwrap().interface().find("out/pan").is_none());
    assert!(load(FIDDLE, TUNED).unwrap().interface().find("body/frequency").is_none());
}

#[test]
fn mistakes_in_a_body_are_refused_with_their_cause() {
    let many = format!("frequencies = {:?}", [100; 257]);
    for (right, wrong, cause) in [
        ("[0.24, 0.1, 0.05, 0.02]", "[0.24, 0.1]", "expected 4 numbers, one for each mode, and not 2"),
        ("frequencies = [276, 499, 1200, 2500]", &many, "1 to 256 modes"),
        ("coupled = 2", "coupled = 2, ratios = [1, 2, 3, 4]", "either `frequencies` or `ratios`"),
        ("coupled = 2", "coupled = 2, frequency = 100", "it goes with `ratios`"),
        ("coupled = 2", "coupled = 1.5", "a whole number"),
        ("[1.2, 0.085, 0.2, 0.05]", "1e-5", "`body` is too light to bear its strings"),
        ("'body.bridge'", "'body.brige'", "`body` has no point `brige`"),
        ("'body.bridge'", "'body'", "Write it as \"body.bridge\""),
        ("'body.bridge'", "'string1'", "expected a point of a `modes` part"),
        ("'string1'", "'string1.top'", "has no named points"),
        (
            "'body.left', reads = 'velocity'",
            "'body.left', reads = 'force'",
            "only a string, or an interaction",
        ),
        ("'body.left', reads", "'bow', reads", "a pickup on a bow reads its one force"),
        ("'body.left', reads", "'body.left', at = 0.5, reads", "one of its points"),
    ] {
        let error = load(&FIDDLE.replace(right, wrong), TUNED).err().expect(wrong).to_string();
        assert!(error.contains(cause), "{error}");
    }
    let deaf = BELL.replace("points", "coupled = 0, points") + "bow = { type = 'bow', on = 'bell.lip' }";
    assert!(load(&deaf, TUNED).err().unwrap().to_string().contains("nothing to grip"));
}
