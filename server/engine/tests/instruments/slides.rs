//! Hands that move while they press, and playing that nobody planned.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use stickslip_engine::instrument::Setup;

use crate::ledger::assert_closes;
use crate::support::{Rig, built_ins, decibels};

const RATES: [u32; 5] = [22_050, 32_000, 44_100, 48_000, 96_000];

/// The peaks of the tuned and the reference path agree, at every rate, and stay under `most`.
fn assert_no_crack(name: &str, most: f64, play: impl Fn(&mut Rig) -> f64) {
    for rate in RATES {
        let [tuned, reference] =
            [false, true].map(|reference| play(&mut Rig::edited(name, "", Setup { rate, reference })));
        println!("{name} at {rate} Hz peaks at {tuned:.3}, and at {reference:.3} on the reference path");
        assert!(
            decibels(tuned / reference).abs() < 3.0 && tuned.max(reference) < most,
            "{rate}: {tuned} {reference}"
        );
    }
}

#[test]
fn a_leap_between_the_sitars_notes_does_not_crack() {
    assert_no_crack("bowed-sitar", 0.4, |rig| {
        let notes = [([59.0, 0.76], 0.4355), ([65.0, 0.7], 0.2932), ([75.0, 0.97], 0.1), ([75.0, 0.0], 0.1)];
        notes.iter().map(|(note, seconds)| rig.send("note", note).play(*seconds).peak()).fold(0.0, f64::max)
    });
}

#[test]
fn a_fast_slide_under_the_bow_does_not_crack() {
    assert_no_crack("bowed-string", 0.5, |rig| {
        rig.send("finger", &[0.9, 1.0]).send("bow", &[0.08, 1.0, 0.15]).wait(0.5);
        rig.ramp("finger/position", 0.3, 0.05).play(0.2).peak()
    });
}

/// Lossless resonators, each with its finger's coordinate.
const LOSSLESS: [(&str, &str); 3] = [
    ("type = 'string', length = 0.7, frequency = 196, high-loss = 0", "finger/position"),
    ("type = 'tube', length = 0.7, area = 0.01, spacing = 0.01, radiation = 0", "finger/position"),
    (
        "type = 'membrane', length = 0.3, width = 0.2, thickness = 0.001, density = 900, speed = 100, spacing = 0.02, high-loss = 0",
        "finger/x",
    ),
];

#[test]
fn a_finger_that_slides_there_and_back_adds_no_energy() {
    for (keys, place) in LOSSLESS {
        let text = format!(
            "thing = {{ {keys}, loss = 0 }}
            finger = {{ type = 'finger', on = 'thing', model = 'mass', damping = 0 }}
            pluck = {{ type = 'pluck', on = 'thing', force = 1 }}
            out = {{ type = 'pickup', on = 'finger', gain = 0.1 }}"
        );
        let blow: &[f64] = if place == "finger/x" { &[0.2, 0.4, 1.0] } else { &[0.1, 1.0] };
        for (rate, reference) in [(22_050, false), (22_050, true), (48_000, false), (96_000, false)] {
            for seconds in [0.005, 0.05] {
                let mut rig = Rig::of_text(&text, Setup { rate, reference });
                let energy = |rig: &mut Rig| rig.trace(0.01, ["energy"])[0].mean();
                let before =
                    energy(rig.set(place, 0.9).set("finger/pressure", 1.0).send("pluck", blow).wait(0.02));
                for target in [0.3, 0.9].repeat(4) {
                    rig.ramp(place, target, seconds).wait(seconds);
                }
                let gain = energy(&mut rig) / before;
                println!(
                    "{keys:.16}: eight slides of {seconds} s at {rate} Hz leave {gain:.2} of the energy"
                );
                assert!(gain < 1.05, "{keys}, {rate} Hz, {seconds} s: {gain}");
                if reference {
                    assert_closes(rig.ramp(place, 0.5, 0.01), 0.02, "a slide");
                }
            }
        }
    }
}

#[test]
fn a_finger_that_has_slid_holds_the_string_at_its_line_of_rest() {
    let mut rig = Rig::new("bowed-string");
    rig.send("finger", &[0.9, 1.0]).send("bow", &[0.08, 1.0, 0.15]).wait(0.3);
    let shape = rig.ramp("finger/position", 64.0 / 127.0, 0.01).wait(0.1).shape("string/shape");
    let swing = shape.iter().fold(0.0, |most: f32, at| most.max(at.abs()));
    assert!(shape[64].abs() < 0.05 * swing, "{} of {swing}", shape[64]);
}

/// Plays random notes and bends, or else random touches and slides, and returns the peak.
fn improvise(rig: &mut Rig, seconds: f64, by_notes: bool, rng: &mut TestRng) -> f64 {
    let interface = rig.blueprint.interface().clone();
    let of_kind = |kind| -> Vec<&str> {
        interface.parts.iter().filter(|part| part.kind == kind).map(|part| part.name.as_str()).collect()
    };
    let (pads, fingers) = (of_kind("pad"), of_kind("finger"));
    let [lowest, highest] = interface.pitches.expect("every built-in takes notes");
    let mut dice = || f64::from(rng.next_u32()) / 2_f64.powi(32);
    let (mut played, mut peak) = (0.0, 0.0_f64);
    while played < seconds {
        let [action, which, x, y, effort, pause] = [(); 6].map(|()| dice());
        let id = (3.0 * which).floor();
        let pick = |names: &[&str]| {
            names.get((effort * 64.0) as usize % names.len().max(1)).map(|&name| name.to_owned())
        };
        let strength = if action < 0.2 { 0.0 } else { effort };
        if by_notes && action < 0.8 {
            rig.send("note", &[(lowest + x * (highest - lowest)).round(), strength, id]);
        } else if by_notes {
            rig.send("bend", &[24.0 * x - 12.0, id]);
        } else if let Some(finger) = pick(&fingers).filter(|_| action > 0.8) {
            let position = format!("{finger}/position");
            rig.set(&format!("{finger}/pressure"), 1.0);
            if interface.find(&position).is_some() {
                rig.ramp(&position, x, 0.1 * y);
            }
        } else if let Some(pad) = pick(&pads) {
            rig.send(&format!("{pad}/touch"), &[id, x, y, strength, 0.0, 2.0 * dice() - 1.0]);
        }
        let pause = 0.005 + 0.3 * pause * pause;
        peak = peak.max(rig.play(pause).peak());
        played += pause;
    }
    peak
}

/// `PLAY_SECONDS` asks for longer.
#[test]
fn random_notes_slides_and_touches_stay_in_bounds_on_every_instrument_at_every_rate() {
    let seconds = std::env::var("PLAY_SECONDS").map_or(2.0, |seconds| seconds.parse().unwrap());
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut loud = Vec::new();
    for name in built_ins() {
        for (by_notes, most) in [(true, 1.0), (false, 2.0)] {
            let peaks = RATES.map(|rate| {
                improvise(
                    &mut Rig::edited(&name, "", Setup { rate, reference: false }),
                    seconds,
                    by_notes,
                    &mut rng,
                )
            });
            let report = format!("{name} by {}: {peaks:.2?}", if by_notes { "notes" } else { "touch" });
            println!("{report}");
            loud.extend(peaks.iter().any(|&peak| peak > most).then_some(report));
        }
    }
    assert!(loud.is_empty(), "{loud:#?}");
}
