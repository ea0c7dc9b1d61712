//! Resonators against the closed forms of their equations.

use std::f64::consts::{PI, TAU};

use crate::support::{REFERENCE, Rig, Signal, TUNED, assert_near, cents};

fn struck(part: &str, at: &str, blow: &[f64]) -> [Signal; 2] {
    let text = format!(
        "part = {{ {part} }}
        hammer = {{ type = 'hammer', on = 'part', duration = 1e-4, width = 0 }}
        pickup = {{ type = 'pickup', on = 'part', at = {at}, gain = 1e4 }}"
    );
    [REFERENCE, TUNED].map(|setup| Rig::of_text(&text, setup).send("hammer", blow).wait(0.01).play(1.0))
}

const STRING: &str =
    "type = 'string', length = 0.65, frequency = 110, radius = 0.0006, loss = 1, high-loss = 0.002";

#[test]
fn a_stiff_strings_first_ten_partials_have_their_frequencies_and_decay_times() {
    let (speed, bending) = (2.0 * 0.65 * 110.0, 0.0003 * (2e11_f64 / 7850.0).sqrt());
    for sound in struck(STRING, "0.037", &[0.047, 1.0]) {
        let (mut worst_cents, mut worst_decay) = (0.0_f64, 0.0_f64);
        for order in 1..=10 {
            let wavenumber = f64::from(order) * PI / 0.65;
            let frequency = wavenumber * f64::hypot(speed, bending * wavenumber) / TAU;
            worst_cents = worst_cents.max(cents(sound.partial(frequency, 0.02), frequency).abs());
            let fall =
                sound.between(0.0, 0.4).amplitude(frequency) / sound.between(0.5, 0.9).amplitude(frequency);
            worst_decay = worst_decay.max((fall.ln() / 0.5 / (1.0 + 0.002 * wavenumber.powi(2)) - 1.0).abs());
        }
        println!("stiff string: {worst_cents:.4} cents, decay times {:.3}%", 100.0 * worst_decay);
        assert!(worst_cents < 0.05 && worst_decay < 0.005);
    }
}

#[test]
fn a_clamped_string_has_its_pitch_and_its_stretched_partials() {
    let inharmonicity = (PI * 0.0003 * (2e11_f64 / 7850.0).sqrt() / (2.0 * 0.65 * 110.0 * 0.65)).powi(2);
    for sound in struck(&format!("{STRING}, ends = 'clamped'"), "0.037", &[0.047, 1.0]) {
        let first = sound.partial(110.0, 0.02);
        assert!(cents(first, 110.0).abs() < 3.0, "{first}");
        let fifth = 5.0 * first * ((1.0 + 25.0 * inharmonicity) / (1.0 + inharmonicity)).sqrt();
        assert!(cents(sound.partial(fifth, 0.03), fifth).abs() < 6.0);
    }
}

fn assert_modes(what: &str, sounds: [Signal; 2], modes: &[f64], share: f64) {
    for sound in sounds {
        let found: Vec<f64> = modes.iter().map(|&mode| sound.partial(mode, 0.015)).collect();
        let errors: Vec<f64> =
            found.iter().zip(modes).map(|(found, mode)| 100.0 * (found / mode - 1.0)).collect();
        println!("{what}: {errors:.2?} %");
        found.iter().zip(modes).for_each(|(&found, &mode)| assert_near(found, mode, share, what));
    }
}

#[test]
fn a_simply_supported_plate_has_its_first_modes() {
    let plate = "type = 'plate', length = 0.6, width = 0.5, thickness = 0.001, density = 7850, stiffness = 2e11, spacing = 0.0125, range.stiffness = [2e11, 2e11], high-loss = 0";
    let bending = 0.001 * f64::sqrt(2e11 / (12.0 * 7850.0 * 0.91));
    let mode = |(m, n): (f64, f64)| 0.5 * PI * bending * ((m / 0.6).powi(2) + (n / 0.5).powi(2));
    let modes = [(1.0, 1.0), (2.0, 1.0), (1.0, 2.0), (3.0, 1.0), (2.0, 2.0), (3.0, 2.0)].map(mode);
    assert_modes("plate", struck(plate, "[0.85, 0.8]", &[0.15, 0.2, 10.0]), &modes, 0.01);
}

#[test]
fn a_round_membrane_has_its_first_modes() {
    let membrane = "type = 'membrane', outline = 'ellipse', length = 0.3, width = 0.3, thickness = 0.001, density = 900, speed = 60, spacing = 0.005, high-loss = 0";
    let modes = [2.4048, 3.8317, 5.1356, 5.5201, 6.3802].map(|zero| zero * 60.0 / (TAU * 0.15));
    assert_modes("membrane", struck(membrane, "[0.8, 0.5]", &[0.2, 0.5, 1.0]), &modes, 0.015);
}

#[test]
fn a_tube_that_is_held_at_one_end_has_odd_partials() {
    let tube = "type = 'tube', length = 1, area = 0.01, end-stiffness = 1000, radiation = 0";
    assert_modes("tube", struck(tube, "0", &[0.05, 1.0]), &[85.75, 257.25, 428.75], 0.003);
}
