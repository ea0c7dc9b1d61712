//! The `input` part: sound as a force.

use std::f64::consts::{PI, TAU};

use crate::support::{RATE, REFERENCE, Rig, TUNED, assert_near, decibels, load};

const EXAMPLE: &str = include_str!("../../../../examples/sympathetic-strings.toml");
const MASS: &str = "bob = { type = 'mass', mass = 0.01, frequency = 200, loss = 40 }
    push = { type = 'input', on = 'bob', gain = 2 }
    ear = { type = 'pickup', on = 'bob', gain = 1000 }";
/// Every kind of resonator, and links for an input to be solved with.
const EVERYTHING: &str = "
    wire = { type = 'string', frequencies = [110, 165, 220], length = 0.6, bridge = 'box.top' }
    box = { type = 'modes', frequencies = [280, 470], decays = 0.2, masses = 0.5, points.top = [1, -1] }
    skin = { type = 'membrane', length = 0.3, width = 0.2, spacing = 0.02, speed = 90, thickness = 0.001, density = 900 }
    pipe = { type = 'tube', length = 0.5, area = 0.001, spacing = 0.01 }
    bead = { type = 'mass', mass = 0.001, frequency = 300 }
    buzz = { type = 'collision', between = ['bead', { part = 'wire1', at = 0.2 }], stiffness = 1e6 }
    tie = { type = 'spring', between = [{ part = 'wire2', at = 0.2 }, { part = 'skin', at = [0.4, 0.5] }], stiffness = 500 }
    a = { type = 'input', on = 'wire', at = [0.2, 0.21, 0.3], width = 0.02 }
    b = { type = 'input', on = 'box.top' }
    c = { type = 'input', on = 'skin', at = [0.4, 0.5] }
    d = { type = 'input', on = 'pipe', at = 0.3, gain = 0.1 }
    e = { type = 'input', on = 'bead', gain = 0.1 }
    ear = { type = 'pickup', on = 'box.top', reads = 'velocity', gain = 10 }
    skin-ear = { type = 'pickup', on = 'skin', at = [0.6, 0.4], gain = 100 }
    pipe-ear = { type = 'pickup', on = 'pipe', at = 1, gain = 10 }";

fn tone(hertz: f64, size: f64, seconds: f64) -> Vec<f32> {
    let rate = f64::from(RATE);
    (0..(seconds * rate) as u32).map(|n| (size * (TAU * hertz * f64::from(n) / rate).sin()) as f32).collect()
}

#[test]
fn a_mass_answers_a_tone_as_a_driven_oscillator_does() {
    for setup in [TUNED, REFERENCE] {
        for hertz in [50.0, 200.0, 600.0] {
            let sound = Rig::of_text(MASS, setup).play_with(0.7, &tone(hertz, 0.5, 0.7));
            let (own, driving) = (TAU * 200.0, TAU * hertz);
            let metres = 2.0 * 0.5 / 0.01 / (own * own - driving * driving).hypot(2.0 * 40.0 * driving);
            assert_near(sound.between(0.5, 0.7).peak(), 1000.0 * metres, 0.005, "the swing");
        }
        let pushed = Rig::of_text(MASS, setup).play_with(0.5, &[0.5; 24_000]);
        assert_near(pushed.samples[23_999], 1000.0 / (0.01 * (400.0 * PI).powi(2)), 0.001, "a steady push");
    }
}

#[test]
fn the_ledger_closes_and_the_two_paths_agree() {
    let [mut tuned, mut reference] = [TUNED, REFERENCE].map(|setup| Rig::of_text(EVERYTHING, setup));
    let (mut imbalance, mut most_energy, mut error, mut peak) = (0.0_f64, 0.0_f64, 0.0_f64, 0.0_f64);
    for (index, input) in tone(167.0, 0.5, 0.1).chunks(48).enumerate() {
        let [fast, plain] = [&mut tuned, &mut reference].map(|rig| {
            if index == 40 {
                rig.set("a/gain", 3.0).ramp("b/gain", 0.0, 0.02);
            }
            rig.play_with(0.001, input)
        });
        error = fast.samples.iter().zip(&plain.samples).fold(error, |most, (a, b)| most.max((a - b).abs()));
        peak = peak.max(plain.peak());
        let energy = reference.get("energy");
        imbalance = imbalance.max((energy + reference.get("loss") - reference.get("work")).abs());
        most_energy = most_energy.max(energy);
    }
    println!("inputs: ledger {:.1e}, paths {:.0} dB", imbalance / most_energy, decibels(error / peak));
    assert!(most_energy > 1e-6 && imbalance < 1e-10 * most_energy);
    assert!(peak > 0.01 && error < 0.01 * peak);
}

#[test]
fn it_reaches_modes_that_are_only_heard() {
    let level = |coupled| {
        let body = format!(
            "box = {{ type = 'modes', frequencies = 300, decays = 0.1, coupled = {coupled}, points.top = 1 }}
            push = {{ type = 'input', on = 'box' }}
            ear = {{ type = 'pickup', on = 'box', reads = 'velocity', gain = 10 }}"
        );
        Rig::of_text(&body, TUNED).play_with(0.3, &tone(300.0, 1.0, 0.3)).between(0.2, 0.3).peak()
    };
    // At resonance the velocity is the force over twice the mass times the decay rate.
    for coupled in [0, 1] {
        assert_near(level(coupled), 10.0 / (2.0 * 1000_f64.ln() / 0.1), 0.01, "the velocity");
    }
}

#[test]
fn a_change_of_gain_has_no_step_in_it() {
    let dry = format!("{MASS}\ndry = {{ type = 'pickup', on = 'push', gain = 1 }}")
        .replace("gain = 1000", "gain = 0");
    let mut rig = Rig::of_text(&dry, TUNED);
    assert_eq!(rig.play_with(0.01, &[0.25; 480]).samples, [0.5; 480]);
    let rising = rig.set("push/gain", 6.0).play_with(0.02, &[0.25; 960]);
    assert!(rising.changes().peak() < 0.003 && rising.samples[959] == 1.5 && rig.get("push/force") == 1.5);
}

#[test]
fn sound_wakes_a_voice_and_keeps_it_awake_unless_the_gain_is_0() {
    let mut rig = Rig::of_text(MASS, TUNED);
    rig.play_with(0.1, &tone(200.0, 9e-7, 0.1));
    assert!(rig.voice.is_asleep());
    // It is so faint that the voice must not be put to sleep while the swing builds up.
    let faint = rig.play_with(0.5, &tone(200.0, 2e-6, 0.5));
    assert_near(
        faint.between(0.4, 0.5).peak(),
        1000.0 * 4e-6 / 0.01 / (80.0 * TAU * 200.0),
        0.01,
        "the swing",
    );
    assert!(rig.wait(0.1).voice.is_asleep());
    rig.play_with(0.1, &tone(200.0, 1.0, 0.1));
    rig.set("push/gain", 0.0).play_with(1.0, &tone(200.0, 1.0, 1.0));
    assert!(rig.voice.is_asleep());
}

#[test]
fn more_copies_do_not_make_it_louder() {
    let input = tone(200.0, 0.5, 0.1);
    let [one, four] = [1, 4].map(|count| Rig::of_text(MASS, TUNED).copies(count).play_with(0.1, &input));
    assert!(one.peak() > 0.1 && one.samples == four.samples);
}

#[test]
fn the_example_rings_on_after_a_note_of_its_scale_and_hardly_after_another() {
    let ringing = |hertz| {
        let mut rig = Rig::of_text(EXAMPLE, TUNED);
        rig.play_with(1.5, &tone(hertz, 0.2, 1.0)).between(1.1, 1.5)
    };
    let (in_tune, between) = (ringing(440.0), ringing(466.16));
    println!("the example rings at {:.3} and {:.4}", in_tune.peak(), between.peak());
    assert_near(in_tune.partial(440.0, 0.05), 440.0, 0.002, "the pitch");
    assert!(in_tune.peak() > 0.1 && between.peak() < 0.05 * in_tune.peak());
}

#[test]
fn a_mistake_in_it_is_named() {
    for (keys, cause) in
        [("channel = 1.5", "whole"), ("channel = 0", "between 1 and 64"), ("at = 0.5", "single point")]
    {
        let error = load(&MASS.replace("gain = 2", keys), TUNED).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
