//! The tuned path against the reference path.

use std::process::Command;

use stickslip_physics::Vectors;

use crate::support::{REFERENCE, Rig, Signal, TUNED, built_ins, cents};

/// Bands further below the loudest than this many dB do not matter.
const MASKED: f64 = 40.0;

fn assert_alike(what: &str, [tuned, reference]: [Signal; 2], lowest: f64) {
    let (pitch, level) =
        (cents(tuned.pitch(lowest), reference.pitch(lowest)), tuned.level() - reference.level());
    let centres = (0..25).map(|band| 8000.0 / (f64::from(band) / 3.0).exp2());
    let bands: Vec<_> = centres.map(|centre| (tuned.band(centre), reference.band(centre))).collect();
    let loudest = bands.iter().map(|band| band.1).fold(f64::MIN, f64::max);
    let band =
        bands.iter().filter(|band| band.0.max(band.1) > loudest - MASKED).map(|band| (band.0 - band.1).abs());
    let band = band.fold(0.0, f64::max);
    println!("paths, {what}: {pitch:.3} cents, {level:.3} dB, worst band {band:.2} dB");
    assert!(pitch.abs() < 1.0 && level.abs() < 1.0 && band < 3.0, "{what}");
}

fn both(name: &str, edits: &str, gesture: &dyn Fn(&mut Rig) -> &mut Rig) -> [Signal; 2] {
    [TUNED, REFERENCE].map(|setup| gesture(&mut Rig::edited(name, edits, setup)).play(1.0))
}

#[test]
fn steady_gestures_sound_alike_on_every_instrument() {
    type Message<'a> = (&'a str, &'a [f64]);
    let gestures: [(&str, &[Message]); 8] = [
        ("tromba-marina", &[("finger", &[0.434, 1.0]), ("bow", &[0.13, 0.1, 0.2])]),
        ("bowed-string", &[("bow", &[0.25, 1.0, 0.1])]),
        ("metal-string", &[("bow", &[0.14, 0.3, 0.1])]),
        ("violino-arpa", &[("bow", &[0.25, 1.0, 0.1])]),
        ("friction-drum", &[("bow", &[0.5, 0.5, 12.0, 0.1])]),
        ("bowed-sitar", &[("finger1", &[0.75, 1.0]), ("bow1", &[0.1, 0.6, 0.15])]),
        ("hammered-dulcimer", &[("hammer8", &[0.12, 1.0])]),
        ("hurdy-gurdy", &[("drone1-on", &[1.0]), ("wheel", &[0.5])]),
    ];
    for (name, messages) in gestures {
        let sounds = both(name, "", &|rig| {
            messages.iter().fold(rig, |rig, (path, values)| rig.send(path, values)).wait(1.5)
        });
        assert_alike(name, sounds, 45.0);
    }
}

#[test]
fn notes_sound_alike_on_every_instrument() {
    for name in built_ins() {
        assert_alike(&name, both(&name, "", &|rig| rig.send("note", &[62.0, 0.8]).wait(0.5)), 100.0);
    }
}

/// A process has one instruction set, so this test runs again in a process for each of the narrower ones.
#[test]
fn notes_sound_alike_with_every_instruction_set() {
    const ASKED: &str = "TEST_VECTORS";
    if let Ok(name) = std::env::var(ASKED) {
        assert!(Vectors::available().find(|vectors| vectors.name() == name).unwrap().choose());
        return notes_sound_alike_on_every_instrument();
    }
    for vectors in Vectors::available().filter(|&vectors| vectors != Vectors::current()) {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.args(["--exact", "paths::notes_sound_alike_with_every_instruction_set"]);
        let output = again.env(ASKED, vectors.name()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && said.contains(" 1 passed"), "{}: {said}", vectors.name());
    }
}

#[test]
fn a_note_with_vibrato_sounds_alike_among_many_copies_which_tick_more_seldom() {
    for name in built_ins() {
        let play = |setup, count| {
            let mut rig = Rig::edited(&name, "", setup).copies(count);
            rig.set("notes/vibrato-depth", 15.0).send("note", &[62.0, 0.8]).wait(0.5).play(1.0)
        };
        assert_alike(&name, [play(TUNED, 8), play(REFERENCE, 1)], 100.0);
    }
}

#[test]
fn strings_whose_high_modes_lie_dormant_ring_on_alike() {
    for (name, low) in [("violin", 57.0), ("cello", 38.0), ("hammered-dulcimer", 48.0)] {
        // The second note is on another string, and leaves the first to sympathy.
        let sounds = both(name, "", &|rig| rig.on(low).wait(0.3).off(low).wait(0.3).on(low + 24.0).wait(0.6));
        assert_alike(name, sounds, 100.0);
    }
}

#[test]
fn the_trombas_body_is_reduced_unless_the_file_forbids_it() {
    let rig = Rig::new("tromba-marina");
    let reductions = rig.blueprint.reductions();
    println!("reductions: {reductions:?}");
    assert!(matches!(reductions[..], [("body", ..=48, [..0.01, ..0.15])]));
    assert!(Rig::edited("tromba-marina", "body.reduce = 'never'", TUNED).blueprint.reductions().is_empty());
    assert!(Rig::new("violino-arpa").blueprint.reductions().is_empty(), "it rings too long for a few shapes");
}

fn bow_tromba(rig: &mut Rig) -> &mut Rig {
    rig.set("string-pickup/gain", 0.0).send("note", &[50.0, 0.8])
}

#[test]
fn the_full_grid_and_a_users_own_reduced_body_sound_like_the_reference() {
    let own = "body = { length = 0.9, width = 0.24, outline = 'ellipse', edges = 'simply-supported', high-loss = 0.08 }\nbody-pickup.at = [0.7, 0.6]";
    assert_eq!(Rig::edited("tromba-marina", own, TUNED).blueprint.reductions().len(), 1);
    for edits in ["body.reduce = 'never'", own] {
        assert_alike(edits, both("tromba-marina", edits, &|rig| bow_tromba(rig).wait(0.7)), 60.0);
    }
}

#[test]
fn a_reduced_bodys_values_stay_live_without_a_click() {
    let change = |rig: &mut Rig| {
        let before = bow_tromba(rig).wait(0.5).play(0.1);
        let during = rig.set("body/stiffness", 4e5).set("body/high-loss", 0.03).play(0.1);
        let after = rig.wait(0.5).play(1.0);
        assert!(during.changes().peak() < 1.5 * before.changes().peak().max(after.changes().peak()));
        assert!(
            (after.band(1000.0) - before.band(1000.0)).abs() > 0.5
                || (after.level() - before.level()).abs() > 0.5
        );
        after
    };
    assert_alike(
        "a changed body",
        [TUNED, REFERENCE].map(|setup| change(&mut Rig::edited("tromba-marina", "", setup))),
        60.0,
    );
}

#[test]
fn a_reduced_bodys_shape_is_the_grids() {
    let [reduced, grid] = [TUNED, REFERENCE]
        .map(|setup| bow_tromba(&mut Rig::edited("tromba-marina", "", setup)).wait(0.05).shape("body/shape"));
    let wrong: f32 = reduced.iter().zip(&grid).map(|(a, b)| (a - b).powi(2)).sum();
    let error = (wrong / grid.iter().map(|cell| cell * cell).sum::<f32>()).sqrt();
    assert!(reduced.len() == 136 * 19 && error < 0.1, "{error}");
}

#[test]
fn a_string_on_a_flat_bridge_of_close_contacts_keeps_its_energy_as_on_the_reference_path() {
    let mut text = String::from(
        "string = { type = 'string', length = 0.9, frequency = 130, radius = 0.0002 }
        pluck = { type = 'pluck', on = 'string' }
        out = { type = 'pickup', on = 'string', at = 0.9, gain = 100 }",
    );
    for point in 0..4 {
        let (at, gap) = (0.01 + 0.002 * f64::from(point), 1e-6 * f64::from(point * point));
        text += &format!(
            "\nc{point} = {{ type = 'collision', between = [{{ part = 'string', at = {at} }}], stiffness = 1e8, gap = {gap} }}"
        );
    }
    let [tuned, reference] = [TUNED, REFERENCE]
        .map(|setup| Rig::of_text(&text, setup).send("pluck", &[0.2, 0.5]).wait(0.2).get("energy"));
    assert!((tuned / reference - 1.0).abs() < 0.2, "{tuned} J against {reference} J");
}
