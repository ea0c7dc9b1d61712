//! Bars, bowls, and notes on whatever else has one mode to carry them.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use stickslip_engine::instrument::Setup;

use crate::ledger::assert_closes;
use crate::support::{Failures, LAWS, REFERENCE, Rig, Signal, TUNED, cents, decibels, hertz, load};

/// Each way of holding a bar, with its first roots of cos β·cosh β = ±1.
const ENDS: [(&str, [f64; 5]); 3] = [
    ("free", [4.730_04, 7.853_20, 10.995_61, 14.137_17, 17.278_76]),
    ("clamped", [4.730_04, 7.853_20, 10.995_61, 14.137_17, 17.278_76]),
    ("cantilever", [1.875_10, 4.694_09, 7.854_76, 10.995_54, 14.137_17]),
];
const STEEL: &str =
    "type = 'bar', length = 0.4, width = 0.03, thickness = 0.005, stiffness = 2e11, density = 7850";
const BELL: &str = "type = 'modes', frequency = 300, ratios = [0.5, 1, 1.2, 2.6], decays = [1, 8, 1, 1], masses = 0.2, points.rim = [0.2, 1, 0.5, 1]";
const BUILT_IN: [&str; 2] = ["bowed-bar", "singing-bowl"];

/// A resonator called `thing` with every hand on it, and then `more`.
fn played(thing: &str, more: &str) -> String {
    let at = if thing.contains("'bar'") || thing.contains("'tube'") { ", at = 0.07" } else { "" };
    format!(
        "thing = {{ {thing} }}
        bow = {{ type = 'bow', on = 'thing' }}
        finger = {{ type = 'finger', on = 'thing', damping = 20 }}
        hammer = {{ type = 'hammer', on = 'thing', duration = 1e-4, width = 0 }}
        out = {{ type = 'pickup', on = 'thing', reads = 'velocity', gain = 1{at} }}
        {more}"
    )
}

#[test]
fn a_bars_partials_have_the_frequencies_and_decays_of_its_size_and_material() {
    let bending = 0.005 * f64::sqrt(2e11 / (12.0 * 7850.0));
    let (mut worst_pitch, mut worst_decay) = (0.0_f64, 0.0_f64);
    for ((ends, roots), setup) in ENDS.into_iter().flat_map(|ends| [(ends, TUNED), (ends, REFERENCE)]) {
        let text = played(&format!("{STEEL}, ends = '{ends}', loss = 1, high-loss = 0.002"), "");
        let sound = Rig::of_text(&text, setup).send("hammer", &[0.06, 10.0]).wait(0.01).play(1.0);
        for wavenumber in roots.map(|root| root / 0.4) {
            let frequency = bending * wavenumber * wavenumber / TAU;
            let [early, late] = [0.0, 0.5].map(|from| sound.between(from, from + 0.5).amplitude(frequency));
            let decay = 2.0 * (early / late).ln() / (1.0 + 0.002 * wavenumber * wavenumber);
            worst_pitch = worst_pitch.max((sound.partial(frequency, 0.02) / frequency - 1.0).abs());
            worst_decay = worst_decay.max((decay - 1.0).abs());
        }
    }
    println!(
        "bars: partials within {:.4} %, decays within {:.2} %",
        100.0 * worst_pitch,
        100.0 * worst_decay
    );
    assert!(worst_pitch < 0.005 && worst_decay < 0.02);
}

#[test]
fn a_blow_at_a_free_end_gives_each_mode_four_times_the_speed_that_it_would_give_the_whole_bar() {
    let text = played(&format!("{STEEL}, modes = 1, loss = 0, high-loss = 0"), "").replace("0.07", "1");
    let speed = Rig::of_text(&text, TUNED)
        .set("hammer/duration", 2.5e-4)
        .send("hammer", &[0.0, 20.0])
        .play(0.1)
        .peak();
    let whole = 0.5 * 20.0 * 2.5e-4 / (7850.0 * 0.4 * 0.03 * 0.005);
    assert!((speed / (4.0 * whole) - 1.0).abs() < 0.01, "{speed} m/s");
}

#[test]
fn a_bar_is_cut_to_its_pitch_and_a_row_of_them_too() {
    let rig = Rig::of_text(&played(STEEL, ""), TUNED);
    let text = played(
        &STEEL.replace("length = 0.4", &format!("frequencies = [{}, 900]", rig.get("thing/frequency"))),
        "",
    );
    let mut row = Rig::of_text(&text, TUNED);
    let first = row.blueprint.interface().parts.iter().find(|part| part.name == "thing1").unwrap().size[0];
    assert!((first - 0.4).abs() < 1e-6, "{first} m");
    assert!(cents(row.send("hammer2", &[0.0, 10.0]).play(0.5).partial(900.0, 0.2), 900.0).abs() < 0.1);
}

#[test]
fn a_finger_that_slides_to_a_node_leaves_that_partial_and_the_picture_shows_its_shape() {
    for setup in [TUNED, REFERENCE] {
        let mut rig = Rig::of_text(&played(STEEL, ""), setup);
        let lowest = rig.get("thing/frequency");
        rig.send("finger", &[0.3, 1.0]).ramp("finger/position", 0.2242, 0.02).wait(0.05);
        let sound = rig.send("hammer", &[0.0, 10.0]).wait(0.8).play(0.2);
        assert!(decibels(sound.amplitude(2.7565 * lowest) / sound.amplitude(lowest)) < -60.0);
        let shape = rig.shape("thing/shape");
        let [middle, far] = [64, 127].map(|point| shape[point] / shape[0]);
        assert!((middle + 0.608).abs() < 0.02 && (far - 1.0).abs() < 0.02, "{middle} {far}");
    }
}

#[test]
fn the_ledger_closes_under_every_hand_on_a_bar_and_on_a_table() {
    let stop = "stop = { type = 'collision', between = [{ part = 'thing', at = 0.4 }], stiffness = 1e7, gap = 1e-6 }";
    for (law, (ends, _)) in LAWS.into_iter().zip(ENDS.into_iter().cycle()) {
        let mut rig = Rig::of_text(&played(&format!("{STEEL}, ends = '{ends}'"), stop), REFERENCE);
        rig.set("bow/friction", LAWS.iter().position(|&other| other == law).unwrap() as f64)
            .set("finger/model", 1.0);
        rig.send("bow", &[0.1, 3.0, 0.13]).send("finger", &[0.7, 0.6]).send("hammer", &[0.3, 20.0]);
        rig.ramp("bow/position", 0.6, 0.1).ramp("finger/position", 0.2, 0.1).ramp(
            "thing/frequency",
            90.0,
            0.1,
        );
        assert_closes(&mut rig, 0.2, &format!("a {ends} bar under {law} friction"));
    }
    let mut rig = Rig::of_text(&played(BELL, ""), REFERENCE);
    rig.send("bow", &[3.0, 0.13]).send("finger", &[0.1]).send("hammer", &[20.0]);
    assert_closes(rig.ramp("thing/frequency", 400.0, 0.1), 0.2, "a bell");
}

#[test]
fn notes_are_bowed_and_struck_in_tune_on_whatever_has_a_pitch() {
    let things = [
        STEEL.to_owned(),
        format!("{STEEL}, ends = 'clamped'"),
        format!("{STEEL}, ends = 'cantilever'"),
        BELL.to_owned(),
        "type = 'mass', mass = 0.01, frequency = 200".to_owned(),
        "type = 'tube', length = 0.25, area = 0.01, radiation = 0, end-stiffness = 30, range.speed = [100, 600]".to_owned(),
    ];
    let mut failures = Failures::default();
    for thing in things {
        for notes in [
            "by = 'bow'",
            "by = 'bow', phrasing = 'concert'",
            "by = 'hammer'",
            "by = 'hammer', listen = true",
        ] {
            let text = played(&thing, &format!("notes = {{ {notes}, pitches = [55, 69] }}"));
            // Every one of these swings widely there.
            let text = text.replace("at = 0.07", "at = 0.35");
            for pitch in [55.0, 62.0, 69.0] {
                let sound = Rig::of_text(&text, TUNED).on(pitch).wait(0.7).play(0.5);
                let found = sound.partial(hertz(pitch), 0.1);
                let error = cents(found, hertz(pitch));
                // A bow at this velocity moves at 0.08 m/s.
                let speaks = !notes.contains("bow") || sound.amplitude(found) > 0.01;
                failures.unless(
                    error.abs() < 5.0 && speaks,
                    format!("{thing:.40}, {notes}, {pitch}: {error:.1} cents, {:.1} dB", sound.level()),
                );
            }
        }
    }
    failures.assert_none();
}

#[test]
fn a_file_that_cannot_be_played_is_told_why() {
    let by_bow = "notes.by = 'bow'";
    for (thing, more, words) in [
        (format!("{STEEL}, frequency = 300"), "", "give only one of the two"),
        (STEEL.replace("0.4", "19"), "", "would sound at 0.1 Hz"),
        (STEEL.to_owned(), "notes = { by = 'bow', position = 0.224 }", "hardly moves at 0.224"),
        (STEEL.to_owned(), "notes = { by = 'bow', tune = 'length' }", "`tune` must be"),
        (BELL.replace("0.2, 1,", "0.2, 0,"), by_bow, "has a shape of 0"),
        ("type = 'modes', frequencies = 300, decays = 1, points.rim = 1".to_owned(), by_bow, "has no pitch"),
        ("type = 'mass', mass = 1".to_owned(), by_bow, "has no pitch"),
        (
            "type = 'tube', length = 1, area = 0.01".to_owned(),
            "notes = { by = 'bow', pitches = [30, 90] }",
            "`range.speed`",
        ),
    ] {
        let error = load(&played(&thing, more), TUNED).err().expect(words).to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_bowed_bars_partials_are_a_free_bars_at_its_own_size_and_on_a_note() {
    let roots = &ENDS[0].1[..4];
    let own = 0.01 * f64::sqrt(7e10 / (12.0 * 2700.0)) * (roots[0] / 0.3163).powi(2) / TAU;
    let raw = Rig::new("bowed-bar").send("mallet", &[0.0, 40.0]).play(0.5);
    let note = Rig::new("bowed-bar").articulate("col-legno").on(57.0).play(0.5);
    let mut worst = 0.0_f64;
    for (sound, lowest) in [(raw, own), (note, 220.0)] {
        for frequency in roots.iter().map(|root| lowest * (root / roots[0]).powi(2)) {
            worst = worst.max((sound.partial(frequency, 0.05) / frequency - 1.0).abs());
        }
    }
    println!("bowed-bar: partials within {:.4} %", 100.0 * worst);
    assert!(worst < 0.005);
}

#[test]
fn the_bowls_pairs_beat_at_their_difference() {
    let sound = Rig::new("singing-bowl").articulate("col-legno").on(60.0).play(3.2);
    for [upper, lower] in [[1.0015, 0.9985], [2.8332, 2.8236], [5.4276, 5.4189]] {
        let (centre, beat) = (0.5 * (upper + lower) * hertz(60.0), (upper - lower) * hertz(60.0));
        let level_at = |step: u32| {
            let from = 0.01 * f64::from(step);
            decibels(sound.between(from, from + 0.06).amplitude(centre))
        };
        let levels: Vec<f64> = (0..300).map(level_at).collect();
        let dips: Vec<usize> =
            (1..299).filter(|&step| levels[step] < levels[step - 1].min(levels[step + 1])).collect();
        let found = 100.0 / (dips[1] - dips[0]) as f64;
        let depth = levels[(dips[0] + dips[1]) / 2] - levels[dips[0]];
        println!("singing-bowl: {centre:.0} Hz beats at {found:.2} Hz, by {depth:.0} dB");
        assert!((found / beat - 1.0).abs() < 0.05 && depth > 6.0);
    }
}

/// Cents from the pitch of the partial that has most of a sound's power. A level that wanders spreads a little of it.
fn error_of_a_pure_tone(sound: &Signal, pitch: f64) -> Option<f64> {
    let found = sound.partial(hertz(pitch), 0.03);
    let share = decibels(sound.amplitude(found) * FRAC_1_SQRT_2) - sound.level();
    (share > -1.5).then(|| cents(found, hertz(pitch)))
}

#[test]
fn rubbed_notes_speak_in_tune_and_evenly_on_every_semitone() {
    for (name, most_seconds) in BUILT_IN.into_iter().zip([0.15, 0.3]) {
        let [lowest, highest] = Rig::new(name).blueprint.interface().pitches.unwrap();
        let (mut worst, mut slowest) = (0.0_f64, 0.0_f64);
        let mut levels = Signal { samples: Vec::new(), rate: 1.0 };
        for pitch in (lowest as u32..=highest as u32).map(f64::from) {
            for (velocity, rate) in [(0.2, 48_000), (0.65, 44_100), (1.0, 48_000)] {
                let mut rig = Rig::edited(name, "", Setup { rate, reference: false });
                let sound = rig.send("note", &[pitch, velocity]).play(1.5);
                let held = sound.between(0.7, 1.5);
                worst = worst.max(error_of_a_pure_tone(&held, pitch).map_or(f64::INFINITY, f64::abs));
                let full = held.level();
                let quiet =
                    sound.envelope(0.02).samples.iter().take_while(|&&level| level < full - 6.0).count();
                slowest = slowest.max(0.02 * quiet as f64);
                levels.samples.extend((velocity == 0.65).then_some(full));
            }
        }
        let (softest, loudest) = (levels.least(), levels.most());
        println!("{name}: {worst:.1} cents, speaks in {slowest:.2} s, {softest:.1} to {loudest:.1} dB");
        assert!(worst < 1.5 && slowest < most_seconds && softest > -29.0 && loudest < -23.0, "{name}");
    }
}

#[test]
fn a_rubbed_line_on_one_ringing_bar_or_bowl_stays_in_tune() {
    for name in BUILT_IN {
        let mut rig = Rig::new(name);
        rig.articulate("col-legno").on(60.0).wait(0.2).off(60.0).articulate("arco");
        for pitch in [60.0, 62.0, 81.0, 55.0, 55.0, 74.0] {
            let sound = rig.on(pitch).wait(0.8).play(0.6);
            let error = error_of_a_pure_tone(&sound, pitch);
            assert!(error.is_some_and(|cents| cents.abs() < 5.0), "{name}, {pitch}: {error:?}");
            assert!((-35.0..-23.0).contains(&sound.level()), "{name}, {pitch}: {} dB", sound.level());
            rig.off(pitch).wait(0.05);
        }
    }
}

#[test]
fn a_higher_timbre_is_a_harder_mallet_with_the_same_momentum() {
    for name in BUILT_IN {
        let [soft, hard] = [0.0, 1.0]
            .map(|timbre| Rig::new(name).set("timbre", timbre).articulate("col-legno").on(60.0).play(0.2));
        let gain = |ratio: f64| {
            let [soft, hard] =
                [&soft, &hard].map(|sound| sound.amplitude(sound.partial(ratio * hertz(60.0), 0.01)));
            decibels(hard / soft)
        };
        assert!(gain(1.0).abs() < 2.0 && gain(5.41) > 4.0, "{name}: {} and {} dB", gain(1.0), gain(5.41));
    }
}

#[test]
fn a_raw_stroke_finds_the_lowest_mode_without_a_guide() {
    for force in [0.7, 1.5, 4.0] {
        let bowl = Rig::new("singing-bowl").send("stick", &[force, 0.13]).wait(1.5).play(0.5);
        let bar = Rig::new("bowed-bar").send("bow", &[0.0, force, 0.13]).wait(1.5).play(0.5);
        assert!(error_of_a_pure_tone(&bowl, 60.0).is_some(), "the bowl at {force} N");
        assert!(error_of_a_pure_tone(&bar, 72.0).is_some(), "the bar at {force} N");
    }
}
