//! Preloaded contacts, rows of masses, and forces that are heard through a body.

use std::f64::consts::TAU;

use crate::ledger::assert_closes;
use crate::support::{REFERENCE, Rig, TUNED, assert_near, load};

const FOOT: &str = "
foot = { type = 'mass', mass = 0.001, loss = 100 }
seat = { type = 'collision', between = ['foot'], stiffness = 1e4, preload = 0.5, heard-through = 'air' }
lift = { type = 'hammer', on = 'foot', duration = 0.1 }
air = { type = 'modes', frequencies = [5000], decays = 0.002, masses = 0.01, coupled = 0, points.top = 1 }
out = { type = 'pickup', on = 'air', gain = 1 }
";

#[test]
fn a_preloaded_contact_rests_in_silence_and_opens_only_under_more_than_its_preload() {
    for setup in [TUNED, REFERENCE] {
        for contact in ["stiffness = 1e4", "stiffness = 1e7, exponent = 1.5"] {
            let mut rig = Rig::of_text(&FOOT.replace("stiffness = 1e4", contact), setup);
            let [force, place] =
                rig.ramp("seat/preload", 1.0, 0.02).trace(0.1, ["seat/force", "foot/displacement"]);
            assert!(place.peak() < 1e-12, "it moved by {}", place.peak());
            assert_near(force.most(), 1.0, 0.001, "the force at rest");
            let [held] = rig.send("lift", &[0.9]).trace(0.1, ["seat/force"]);
            assert_near(held.least(), 0.1, 0.05, "what is left of the preload");
            let [opened] = rig.send("lift", &[1.1]).trace(0.1, ["seat/force"]);
            assert!(opened.least().abs() < 1e-12);
        }
    }
}

#[test]
fn the_ledger_closes_for_a_preloaded_rattle() {
    for contact in
        ["stiffness = 1e6", "stiffness = 1e9, exponent = 1.5", "stiffness = 1e4, rule = 'non-iterative'"]
    {
        let mut rig = Rig::of_text(&FOOT.replace("stiffness = 1e4", contact), REFERENCE);
        rig.set("lift/duration", 0.002).send("lift", &[3.0]).ramp("seat/preload", 0.2, 0.05);
        assert_closes(rig.ramp("seat/gap", 1e-7, 0.05), 0.1, contact);
    }
}

#[test]
fn a_force_that_is_heard_through_a_body_drives_it_and_is_not_changed() {
    for setup in [TUNED, REFERENCE] {
        let [[place, air], [alone, _]] = [FOOT, &FOOT.replace(", heard-through = 'air'", "")].map(|text| {
            Rig::of_text(text, setup)
                .send("lift", &[0.4])
                .trace(0.1, ["foot/displacement", "out/displacement"])
        });
        assert!(place == alone);
        // So slow a force only stretches the mode's spring.
        assert_near(air.most(), 0.4 / (0.01 * (TAU * 5000.0).powi(2)), 0.05, "force over stiffness");
    }
    for (right, wrong, cause) in [
        ("coupled = 0", "coupled = 1", "would have to push back"),
        ("= 'air' }", "= 'foot' }", "expected a point"),
    ] {
        let error = load(&FOOT.replace(right, wrong), TUNED).err().expect(wrong).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn frequencies_make_a_row_of_masses() {
    let text = "
        bead = { type = 'mass', frequencies = [200, 300], mass = [0.01, 0.02] }
        tap = { type = 'hammer', on = 'bead' }
        out = { type = 'pickup', on = 'bead', gain = 1000 }";
    for (tap, frequency) in [("tap1", 200.0), ("tap2", 300.0)] {
        let sound = Rig::of_text(text, TUNED).send(tap, &[1.0]).play(0.3);
        assert_near(sound.pitch(100.0), frequency, 0.001, tap);
    }
}
