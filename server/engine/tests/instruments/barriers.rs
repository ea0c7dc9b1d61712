//! Barriers under strings, and strings that stretch, against theory.

use std::f64::consts::PI;

use crate::files::manuals_blocks;
use crate::ledger::assert_closes;
use crate::support::{REFERENCE, Rig, TUNED, assert_near, cents, hertz, load};

const LENGTH: f64 = 0.8;
const HERTZ: f64 = 150.0;
const RADIUS: f64 = 2e-4;

/// A steel wire with further keys, and further parts. It is lossless unless the keys say otherwise.
fn wire(keys: &str, parts: &str) -> String {
    let losses = if keys.contains("loss") { "" } else { "loss = 0, high-loss = 0," };
    format!(
        "string = {{ type = 'string', length = {LENGTH}, frequency = {HERTZ}, radius = {RADIUS}, {losses} {keys} }}
        pluck = {{ type = 'pluck', on = 'string', duration = 0.05 }}
        out = {{ type = 'pickup', on = 'string', at = 0.4, gain = 100 }}
        {parts}"
    )
}

fn barrier(keys: &str) -> String {
    format!("bone = {{ type = 'barrier', on = 'string', {keys} }}")
}

fn tension() -> f64 {
    7850.0 * PI * RADIUS * RADIUS * (2.0 * LENGTH * HERTZ).powi(2)
}

const JAWARI: &str = "position = 0.005, after = 0.02, points = 8, curvature = 0.5";
const FRETS: &str = "position = 1, frets = 20, gap = 1e-4, slope = 5e-4, stiffness = 1e7";

/// Let go from its middle, an ideal string is a trapezium whose flat top sinks at one speed. All of that meets the
/// board at once, after 3/8 of a period, and goes back the way that it came.
#[test]
fn a_string_that_beats_on_a_flat_board_at_half_its_swing_repeats_after_three_quarters_of_a_period() {
    let force = 0.2;
    let swing = force * LENGTH / (4.0 * tension());
    let board = format!(
        "position = 0.5, before = 0.47, after = 0.47, points = 48, gap = {}, stiffness = 1e7",
        0.5 * swing
    );
    for setup in [TUNED, REFERENCE] {
        let mut rig = Rig::of_text(&wire("stiffness = 0", &barrier(&board)), setup);
        let [wave] = rig.send("pluck", &[0.5, force]).wait(0.05).trace(3.0 / HERTZ, ["out/displacement"]);
        let period = (wave.rate / HERTZ) as usize;
        let unlikeness = |lag: usize| {
            let squares =
                (0..period).map(|sample| (wave.samples[sample + lag] - wave.samples[sample]).powi(2));
            (squares.sum::<f64>() / period as f64).sqrt() / swing
        };
        let best =
            (period / 2..5 * period / 4).min_by(|&a, &b| unlikeness(a).total_cmp(&unlikeness(b))).unwrap();
        println!(
            "board: repeats after {:.3} periods, within {:.3}",
            best as f64 / period as f64,
            unlikeness(best)
        );
        // Between two points, a fiftieth of the length apart, the string swings on for half a period of its own.
        assert_near(best as f64 / period as f64, 0.75 + 0.01, 0.02, "periods");
        assert!(unlikeness(best) < 0.1);
    }
}

#[test]
fn a_string_wraps_round_a_curved_bridge_as_far_as_its_slope_allows() {
    // A slow bow that sticks presses the string down. Without stiffness it then leaves a parabola along the tangent.
    let (curvature, at, force) = (0.05, 0.5, 0.4);
    let keys = format!("position = 0, after = 0.235, points = 48, curvature = {curvature}, stiffness = 1e8");
    for setup in [TUNED, REFERENCE] {
        let text = wire("stiffness = 0, loss = 150", &barrier(&keys));
        let mut rig =
            Rig::of_text(&(text + "\nbow = { type = 'bow', on = 'string', friction = 'stribeck' }"), setup);
        rig.send("bow", &[at, 5.0, -0.01]);
        assert!((0..1000).any(|_| rig.wait(0.001).get("bow/friction-force").abs() > force));
        let pressing = rig.get("bow/friction-force").abs();
        // Beyond the bow it is straight to the far end, so a wrap w has T·κ·w·(L − w/2) = F·(L − x).
        let moment = pressing * LENGTH * (1.0 - at) / (tension() * curvature);
        let wrap = LENGTH - (LENGTH * LENGTH - 2.0 * moment).sqrt();
        let spacing = 0.005 * LENGTH;
        println!(
            "wrap: {} N on {} points, against {} N on {}",
            rig.get("bone/force"),
            rig.get("bone/touching"),
            tension() * curvature * wrap,
            wrap / spacing
        );
        assert_near(rig.get("bone/force"), tension() * curvature * wrap, 0.04, "the force on the bridge");
        assert!(rig.get("bone/touching") <= wrap / spacing + 1.0);
    }
}

#[test]
fn a_point_near_the_end_shortens_the_string_for_half_of_each_period() {
    let keys = "position = 0.02, stiffness = 1e8";
    for (setup, length) in [(TUNED, LENGTH), (REFERENCE, LENGTH), (TUNED, 0.5 * LENGTH)] {
        let text = wire("stiffness = 0, loss = 0, high-loss = 0.3", &barrier(keys));
        let mut rig = Rig::of_text(&text, setup);
        let sound = rig.set("string/length", length).send("pluck", &[0.5, 0.1]).wait(0.1).play(0.3);
        let free = HERTZ * LENGTH / length;
        // The point keeps its distance from the end.
        let wanted = free / (1.0 - 0.5 * 0.02 * LENGTH / length);
        println!(
            "point: {:.2} cents sharp, against {:.2}",
            cents(sound.partial(wanted, 0.05), free),
            cents(wanted, free)
        );
        assert_near(cents(sound.partial(wanted, 0.05), free), cents(wanted, free), 0.1, "cents sharp");
    }
}

#[test]
fn frets_leave_a_soft_note_as_it_is_and_rattle_under_a_hard_one() {
    let [bare, fretted] = ["", &barrier(FRETS)].map(|parts| {
        [0.02, 1.0].map(|force| {
            Rig::of_text(&wire("stiffness = 2e11", parts), TUNED)
                .send("pluck", &[0.3, force])
                .wait(0.05)
                .play(0.3)
        })
    });
    assert!(
        bare[0].samples.iter().zip(&fretted[0].samples).all(|(a, b)| (a - b).abs() < 1e-4 * bare[0].peak())
    );
    let gained = fretted[1].band(8000.0) - bare[1].band(8000.0);
    assert!(gained > 15.0, "{gained} dB");
}

#[test]
fn the_ledger_closes_over_barriers_with_a_bow_and_a_finger_while_they_move() {
    let hands =
        "bow = { type = 'bow', on = 'string' }\nfinger = { type = 'finger', on = 'string', model = 'mass' }";
    for keys in [JAWARI, FRETS, &format!("{JAWARI}, exponent = 1.5, stiffness = 1e9")] {
        let mut rig =
            Rig::of_text(&wire("stretching = 1", &format!("{}\n{hands}", barrier(keys))), REFERENCE);
        rig.send("pluck", &[0.3, 1.0]).send("bow", &[0.1, 0.2, 0.1]).send("finger", &[0.7, 0.1]);
        let [force] = rig.ramp("string/length", 0.6, 0.15).trace(0.1, ["bone/force"]);
        assert_closes(&mut rig, 0.1, keys);
        assert!(force.least() >= 0.0 && force.most() > 0.0, "{keys}");
    }
}

#[test]
fn the_ledger_closes_where_a_bow_wavers_between_sticking_and_slipping_over_stiff_points() {
    let parts = barrier(&format!("{JAWARI}, stiffness = 1e9")) + "\nbow = { type = 'bow', on = 'string' }";
    let mut rig = Rig::of_text(&wire("stretching = 1", &parts), REFERENCE);
    assert_closes(rig.send("pluck", &[0.3, 1.0]).send("bow", &[0.1, 0.2, 0.1]), 0.2, "a wavering bow");
}

#[test]
fn on_the_tuned_path_close_stiff_points_keep_a_lossless_strings_energy() {
    for keys in [
        JAWARI,
        &format!("{JAWARI}, stiffness = 1e9"),
        FRETS,
        "position = 0.005, after = 0.01, points = 4, stiffness = 1e9",
        "position = 0.01, after = 0.02, points = 32, stiffness = 1e8",
    ] {
        let mut rig = Rig::of_text(&wire("stiffness = 2e11", &barrier(keys)), TUNED);
        rig.send("pluck", &[0.3, 1.0]);
        let [before, after] = [0.06, 1.0].map(|seconds| rig.wait(seconds).trace(0.01, ["energy"])[0].mean());
        println!("{keys}: {before:.4e} J became {after:.4e} J");
        assert_near(after, before, 0.02, keys);
    }
}

#[test]
fn both_paths_draw_the_same_wave_over_a_jawari() {
    for points in [2, 3, 4, 8] {
        let keys = JAWARI.replace("points = 8", &format!("points = {points}"));
        let text = wire("stretching = 1, high-loss = 0.002", &barrier(&keys));
        let [tuned, reference] =
            [TUNED, REFERENCE].map(|setup| Rig::of_text(&text, setup).send("pluck", &[0.3, 0.5]).play(0.15));
        let error =
            tuned.samples.iter().zip(&reference.samples).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
        println!("paths over a jawari: {:.1e} of the peak", error / reference.peak());
        assert!(error < 0.01 * reference.peak(), "{points} points");
    }
}

#[test]
fn a_swing_raises_the_pitch_by_the_stretch_of_the_wire_and_does_no_work() {
    for (setup, force, amount) in
        [(TUNED, 0.5, 1.0), (TUNED, 1.5, 1.0), (REFERENCE, 1.5, 1.0), (TUNED, 0.5, 4.0)]
    {
        let [mut slack, mut rig] = [0.0, amount].map(|amount| {
            let mut rig = Rig::of_text(&wire("stretching = 1", ""), setup);
            rig.set("string/stretching", amount).send("pluck", &[0.5, force]).wait(0.2);
            rig
        });
        let [slack, sound] = [&mut slack, &mut rig].map(|rig| rig.play(0.5).partial(HERTZ, 0.05));
        // From the string's shape: the mean of ½∫u′² is how much longer it is.
        let lengthening = |_| {
            let shape = rig.wait(0.000_37).shape("string/shape");
            let spacing = LENGTH / (shape.len() - 1) as f64;
            shape.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)).sum::<f64>() / (2.0 * spacing)
        };
        let mean = (0..400).map(lengthening).sum::<f64>() / 400.0;
        let added = amount * 2e11 * PI * RADIUS * RADIUS * mean / LENGTH;
        let wanted = 600.0 * (1.0 + added / tension()).log2();
        println!("stretching: {:.2} cents, against {wanted:.2}", cents(sound, slack));
        assert_near(cents(sound, slack), wanted, 0.03, "cents sharp");
    }
    let mut rig = Rig::of_text(&wire("stretching = 4, loss = 3", ""), REFERENCE);
    let plucked = rig.send("pluck", &[0.3, 2.0]).wait(0.06).get("work");
    assert_closes(&mut rig, 0.5, "a stretching string");
    assert_near(rig.get("work"), plucked, 1e-9, "the work");
}

fn manuals_bridge() -> Rig {
    Rig::of_text(manuals_blocks("## A buzzing bridge", "## Reference")[0], TUNED)
}

#[test]
fn the_manuals_bridge_buzzes_in_tune_until_it_is_lowered() {
    let [buzzing, plain] =
        [0.0, 0.001].map(|gap| manuals_bridge().set("jawari/gap", gap).on(57.0).wait(0.7).play(0.4));
    let gained = buzzing.band(5000.0) - plain.band(5000.0);
    println!("the manual's bridge adds {gained:.1} dB at 5 kHz, and peaks at {:.2}", buzzing.peak());
    assert!(gained > 15.0 && buzzing.middle_partial(57.0).abs() < 5.0);
}

#[test]
fn a_bend_pulls_the_string_as_far_as_the_file_allows_and_then_slides() {
    for (bend, slid) in [(2.0, 0.0), (5.0, 0.0), (7.0, 2.0), (-2.0, -2.0)] {
        let mut rig = manuals_bridge();
        let fretted = rig.set("jawari/gap", 0.001).on(57.0).wait(0.7).get("wire/sounding-length");
        let sound = rig.set("bend", bend).wait(0.1).play(0.3);
        assert!(sound.middle_partial(57.0 + bend).abs() < 3.0, "{bend}");
        let wanted = fretted * hertz(57.0) / hertz(57.0 + slid);
        assert_near(rig.get("wire/sounding-length"), wanted, 1e-4, "the length");
    }
}

#[test]
fn a_barrier_that_makes_no_sense_is_refused_with_the_reason() {
    let refusals = [
        (barrier("position = 0.1, points = 3"), "need room"),
        (barrier("position = 0.1, after = 0.1, points = 2.5"), "whole number"),
        (barrier("position = 1, frets = 12, before = 0.5"), "places of their own"),
        (barrier("position = 0.1, before = 0.2, points = 2"), "past an end"),
        (barrier("position = 0.1") + "\nmic = { type = 'pickup', on = 'bone', gain = 1 }", "heard-through"),
        ("m = { type = 'mass', mass = 1, frequency = 1 }\nb = { type = 'barrier', on = 'm', position = 0 }".into(), "under a string"),
    ];
    for (parts, reason) in refusals {
        let error = load(&wire("stiffness = 0", &parts), TUNED).err().expect(reason).to_string();
        assert!(error.contains(reason), "{error}");
    }
}
