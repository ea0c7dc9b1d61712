//! Hands that move while they press, and playing that nobody planned.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use stickslip_engine::instrument::Setup;
use stickslip_engine::interface::Kind;

use crate::ledger::assert_closes;
use crate::support::{QUARTET, Rig, built_ins, decibels};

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

#[test]
fn a_wide_leap_up_from_a_struck_note_does_not_crack() {
    for name in ["bowed-string", "metal-string"] {
        for next in ["pizzicato", "arco"] {
            let low = Rig::new(name).articulate("pizzicato").on(40.0).play(0.1).peak();
            let high = Rig::new(name).articulate(next).on(82.0).play(0.2).peak();
            let mut rig = Rig::new(name);
            let leap = rig.articulate("pizzicato").on(40.0).wait(0.07).articulate(next).on(82.0).play(0.2);
            assert!(
                leap.peak() < 1.5 * (low + high),
                "{name}, {next}: {} after {low} and {high}",
                leap.peak()
            );
        }
    }
}

#[test]
fn a_plucked_leap_up_one_string_is_no_louder_than_its_notes_alone() {
    for member in &QUARTET {
        let pluck = |rig: &mut Rig, above: f64| {
            let pitch = member.strings[0] + above;
            let peak = rig.articulate("pizzicato").on(pitch).play(0.1).peak();
            rig.off(pitch);
            peak
        };
        let mut rig = Rig::steady(member.name);
        let low = pluck(&mut rig, 1.0);
        let leap = pluck(&mut rig, 24.0);
        let high = pluck(&mut Rig::steady(member.name), 24.0);
        assert!(leap < 1.5 * low.max(high), "{}: {leap} after {low} and {high}", member.name);
    }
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

/// Sends one of the messages that shape notes. `value` is from 0 to 1.
fn express(rig: &mut Rig, which: f64, value: f64, id: f64) {
    let interface = rig.blueprint.interface().clone();
    let articulation = (value * rig.choices("notes/articulation").len() as f64).floor();
    let string = interface.parts.iter().find(|part| part.kind == "string");
    let tension = format!("{}/frequency", string.map_or("", |string| &string.name));
    let retuned = interface.find(&tension).map_or(0.0, |node| match interface.nodes()[node].kind {
        Kind::Parameter(frequency) => frequency.range.clamp(frequency.default * (0.8 + 0.3 * value)),
        _ => unreachable!("a frequency is a parameter"),
    });
    let messages: [(&str, &[f64]); 15] = [
        ("bend", &[24.0 * value - 12.0, id]),
        ("bend", &[24.0 * value - 12.0, id]),
        ("dynamics", &[2.0 * value]),
        ("dynamics", &[2.0 * value, id]),
        ("vibrato", &[100.0 * value, 4.0 + 4.0 * value]),
        ("articulation", &[articulation]),
        ("articulation", &[articulation, id]),
        ("damp", &[]),
        ("notes/damp", &[id]),
        ("mute", &[value]),
        ("glide", &[0.5 * value * value]),
        ("timbre", &[value]),
        ("notes/legato", &[value.round()]),
        ("notes/string", &[(2.0 * value).floor()]),
        (&tension, &[retuned]),
    ];
    let (path, values) = messages[(which * messages.len() as f64) as usize];
    if interface.find(path).is_some() {
        rig.send(path, values);
    }
}

/// Plays random notes with their expression, or else random touches and slides, and returns the peak.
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
        if by_notes && action < 0.65 {
            rig.send("note", &[(lowest + x * (highest - lowest)).round(), strength, id]);
        } else if by_notes {
            express(rig, y, x, id);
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

/// Many notes on few pitches and ids, so that they overlap, repeat and come on one sample.
#[test]
fn no_note_is_stuck_after_random_play() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut dice = || f64::from(rng.next_u32()) / 2_f64.powi(32);
    for round in 0..24 {
        let member = &QUARTET[round % 4];
        let mut rig = Rig::new(member.name).copies(1 + round % 3);
        for _ in 0..120 {
            let [action, which, x, pause] = [(); 4].map(|()| dice());
            let id = (7.0 * which).floor();
            if action < 0.8 {
                let pitch = member.lowest() + (x * [6.0, 30.0][round % 2]).floor();
                rig.send("note", &[pitch, if action < 0.35 { 0.0 } else { 0.7 }, id]);
            } else {
                express(&mut rig, dice(), x, id);
            }
            rig.wait(0.08 * (2.0 * pause - 1.0).max(0.0).powi(2));
        }
        rig.wait(0.001);
        (0..7).for_each(|id| _ = rig.send("note", &[60.0, 0.0, id.into()]));
        // `damp` leaves alone whatever is still bowed.
        rig.wait(0.2).send("damp", &[]);
        assert!((0..30).any(|_| rig.wait(0.1).voice.is_asleep()), "round {round}");
    }
}
