//! The hammer whose head is a mass.

use crate::ledger::assert_closes;
use crate::support::{REFERENCE, Rig, Signal, TUNED, assert_near};

const ANVIL: &str = "
block = { type = 'mass', mass = 1000, loss = 0 }
twin = { type = 'mass', mass = 1000, loss = 0 }
hammer = { type = 'hammer', on = 'block', mass = 0.01, duration = 0.004 }
out = { type = 'pickup', on = 'block', gain = 1 }
blow = { type = 'pickup', on = 'hammer', gain = 0 }
";

const WIRE: &str = "
wire = { type = 'string', length = 0.6, frequency = 130, radius = 0.0003 }
twin = { type = 'string', length = 0.6, frequency = 131, radius = 0.0003 }
hammer = { type = 'hammer', on = 'wire', mass = 0.002, duration = 0.0001 }
out = { type = 'pickup', on = 'wire', at = 0.1, gain = 1 }
blow = { type = 'pickup', on = 'hammer', gain = 0 }
";

/// The newtons with which the head pushes.
fn push(rig: &mut Rig, seconds: f64) -> Signal {
    let [force] = rig.trace(seconds, ["blow/force"]);
    Signal { samples: force.samples.iter().map(|force| force.abs()).collect(), ..force }
}

#[test]
fn on_something_rigid_it_has_its_force_and_a_harder_blow_is_shorter() {
    for setup in [TUNED, REFERENCE] {
        for text in [ANVIL, &ANVIL.replace("on = 'block', mass", "on = ['block', 'twin'], mass")] {
            for (exponent, force) in [(1.0, 1.0), (1.0, 16.0), (1.5, 1.0), (2.0, 16.0), (3.0, 8.0)] {
                let mut rig = Rig::of_text(text, setup);
                let push = push(rig.set("hammer/exponent", exponent).send("hammer", &[force]), 0.01);
                assert_near(push.most(), force, 0.01, "the peak");
                let touching = push.samples.iter().filter(|&&push| push > 0.0).count() as f64 / push.rate;
                assert_near(touching, 0.004 * force.powf(0.5 / exponent - 0.5), 0.03, "the duration");
            }
        }
    }
}

#[test]
fn it_shares_its_energy_with_a_free_mass_as_in_an_elastic_collision() {
    for setup in [TUNED, REFERENCE] {
        for (struck, each) in [("'block'", 0.03), ("['block', 'twin']", 0.015)] {
            let text = ANVIL.replace("1000", &each.to_string());
            let mut rig =
                Rig::of_text(&text.replace("on = 'block', mass", &format!("on = {struck}, mass")), setup);
            let thrown = rig.send("hammer", &[1.0]).wait(0.0001).get("energy");
            // 4·m·M/(m + M)², once the head has been taken away.
            assert_near(rig.wait(0.05).get("energy") / thrown, 0.75, 1e-4, struck);
        }
    }
}

#[test]
fn a_heavy_head_touches_a_string_several_times_and_is_thrown_back() {
    let mut rig = Rig::of_text(WIRE, TUNED);
    let push = push(rig.send("hammer", &[0.12, 10.0]), 0.1);
    let touches = push.samples.windows(2).filter(|pair| pair[0] == 0.0 && pair[1] > 0.0).count();
    assert!(touches > 1 && push.between(0.01, 0.1).most() == 0.0, "{touches} touches");
    assert!((0..40).any(|_| rig.wait(1.0).voice.is_asleep()));
}

#[test]
fn the_ledger_closes_while_it_strikes_again_moves_and_loses_its_mass() {
    for text in [WIRE, &WIRE.replace("on = 'wire', mass", "on = ['wire', 'twin'], mass")] {
        for exponent in [1.0, 2.5] {
            let mut rig = Rig::of_text(text, REFERENCE);
            rig.set("hammer/exponent", exponent).send("hammer", &[0.12, 10.0]).wait(0.001);
            rig.set("hammer/position", 0.2).wait(0.0005).send("hammer", &[0.3, 0.1]).wait(0.03);
            rig.send("hammer", &[0.12, 5.0]).wait(0.001).set("hammer/mass", 0.0).send("hammer", &[0.1, 1.0]);
            rig.wait(0.0001).set("hammer/mass", 0.0005).send("hammer", &[0.4, 3.0]);
            assert_closes(&mut rig, 0.05, "a hammer with mass");
        }
    }
}

#[test]
fn it_reaches_modes_that_are_only_heard_directly_and_through_a_string() {
    let body = "air = { type = 'modes', frequencies = [900], decays = 0.1, coupled = 0, points.top = 1 }
        ear = { type = 'pickup', on = 'air', gain = 1e6 }";
    for hammer in ["on = 'air', mass", "on = 'wire', heard-through = 'air', mass"] {
        let text = WIRE.replace("on = 'wire', mass", hammer) + body;
        let [tuned, reference] = [TUNED, REFERENCE].map(|setup| {
            let gesture: &[f64] = if hammer.contains("wire") { &[0.12, 10.0] } else { &[10.0] };
            Rig::of_text(&text, setup).set("out/gain", 0.0).send("hammer", gesture).wait(0.02).play(0.05)
        });
        assert_near(tuned.pitch(300.0), 900.0, 0.005, hammer);
        assert_near(tuned.peak(), reference.peak(), 0.01, hammer);
    }
}
