//! Stored energy plus losses equals the work done, on the reference path.

use crate::support::{LAWS, REFERENCE, Rig, TUNED, built_ins};

/// The largest imbalance, as a share of the peak energy.
pub fn imbalance(rig: &mut Rig, seconds: f64) -> f64 {
    let (mut worst, mut peak) = (0.0_f64, 0.0_f64);
    for _ in 0..(seconds / 0.001) as usize {
        let energy = rig.wait(0.001).get("energy");
        (worst, peak) = (worst.max((energy + rig.get("loss") - rig.get("work")).abs()), peak.max(energy));
    }
    assert!(peak > 1e-9, "nothing moved");
    worst / peak
}

#[track_caller]
pub fn assert_closes(rig: &mut Rig, seconds: f64, what: &str) {
    let imbalance = imbalance(rig, seconds);
    println!("ledger of {what:?}:  {imbalance:.1e}");
    assert!(imbalance < 1e-10, "{what}: {imbalance:e}");
}

fn rattling(edits: &str) -> Rig {
    let mut rig = Rig::edited("tromba-marina", edits, REFERENCE);
    rig.send("finger", &[0.434, 1.0]).send("bow", &[0.13, 0.1, 0.2]);
    rig
}

#[test]
fn the_rattle_conserves_energy_never_pulls_and_never_sticks() {
    for edits in [
        "",
        "rattle = { exponent = 1.5, stiffness = 5e10 }\nseat = { exponent = 1.5, stiffness = 5e9 }",
        "rattle.exponent = 1.5\nseat.exponent = 1.5",
    ] {
        let mut rig = rattling(edits);
        assert_closes(&mut rig, 1.0, edits);
        let [force] = rig.trace(0.5, ["rattle/force"]);
        assert!(force.least() == 0.0 && force.most() > 0.0);
        let longest = force.samples.split(|&force| force == 0.0).map(<[f64]>::len).max().unwrap();
        assert!((longest as f64) < force.rate / 73.7, "the bridge stayed down for {longest} samples");
        let landings = force.samples.windows(2).filter(|pair| pair[0] == 0.0 && pair[1] > 0.0).count();
        assert!(landings >= 36, "{landings} landings");
    }
}

#[test]
fn the_non_iterative_rule_conserves_energy_and_moves_alike_but_pulls() {
    let [ours, theirs] = ["", "rattle.rule = 'non-iterative'"].map(|edits| {
        let mut rig = Rig::edited("tromba-marina", edits, REFERENCE);
        assert_closes(rig.send("finger", &[0.2171, 1.0]).send("bow", &[0.0653, 0.2, 0.2]), 1.5, edits);
        let [force, bridge] = rig.trace(1.0, ["rattle/force", "bridge/displacement"]);
        let pulls = force.samples.iter().filter(|&&force| force < 0.0).count();
        println!("rule `{edits}`: {pulls} pulls, {} Hz, {} m", bridge.pitch(30.0), bridge.swing());
        (pulls, bridge.pitch(30.0), bridge.swing())
    });
    assert!(ours.0 == 0 && theirs.0 > 100);
    assert!((theirs.1 / ours.1 - 1.0).abs() < 0.005 && (theirs.2 / ours.2 - 1.0).abs() < 0.15);
}

#[test]
fn it_closes_for_every_friction_law_and_friction_only_loses() {
    for law in LAWS {
        let edits = format!(
            "bow = {{ friction = '{law}', width = 0.02, noise = 0.05 }}\nstring = {{ loss = 0, high-loss = 0 }}"
        );
        let mut rig = Rig::edited("bowed-string", &edits, REFERENCE);
        assert_closes(rig.send("bow", &[0.2, 1.0, 0.1]), 0.3, law);
        // The string is lossless, so this is the friction's alone.
        let [loss] = rig.trace(0.1, ["loss"]);
        // A law that sticks holds a velocity a twentieth of a sample ahead of the ledger's, so its loss is
        // exact over a period and not in each sample.
        let span = if ["soft", "elasto-plastic"].contains(&law) { 1 } else { 245 };
        assert!(loss.samples.windows(span + 1).all(|run| run[span] >= run[0] - 1e-15), "{law}");
    }
}

#[test]
fn it_closes_for_every_instrument_while_notes_are_played() {
    for name in built_ins() {
        let mut rig = Rig::edited(&name, "", REFERENCE);
        assert_closes(rig.send("note", &[60.0, 0.8]), 0.3, &name);
    }
}

const EVERY_PART: &str = "
string = { type = 'string', length = 0.6, frequency = 150, ends = 'clamped', bridge = 'body.bridge' }
plate = { type = 'plate', length = 0.4, width = 0.3, thickness = 0.002, density = 500, stiffness = 1e9, outline = [[0, 0], [1, 0.1], [0.9, 1], [0.1, 0.8]] }
skin = { type = 'membrane', length = 0.3, width = 0.2, thickness = 0.001, density = 900, speed = 60, outline = 'ellipse' }
tube = { type = 'tube', length = 0.7, area = 0.01 }
tine = { type = 'bar', frequency = 300, ends = 'cantilever' }
root = { type = 'spring', between = [{ part = 'tine', at = 0.7 }, 'body.rim'], stiffness = 1e5 }
bead = { type = 'mass', mass = 0.001, frequency = 90 }
body = { type = 'modes', frequencies = [280, 500, 3000], decays = [0.2, 0.1, 0.02], masses = 0.1, coupled = 2, points = { bridge = [1, -1, 1], rim = [0.5, 1, 2] } }
wedge = { type = 'spring', between = ['body.bridge', 'bead'], stiffness = 1e4 }
stick = { type = 'bow', on = 'body.rim' }
bow = { type = 'bow', on = 'string', friction = 'elasto-plastic' }
rub = { type = 'bow', on = 'skin', friction = 'thermal' }
finger = { type = 'finger', on = 'string', model = 'mass' }
palm = { type = 'finger', on = 'skin' }
pluck = { type = 'pluck', on = 'string' }
hammer = { type = 'hammer', on = 'plate' }
seat = { type = 'spring', between = [{ part = 'string', at = 0.9 }, { part = 'plate', at = [0.5, 0.5] }], stiffness = 1e4, cubic = 1e11, damping = 0.1 }
post = { type = 'spring', between = [{ part = 'plate', at = [0.3, 0.4] }, { part = 'skin', at = [0.4, 0.5] }], stiffness = 1e6, exponent = 1.4 }
joint = { type = 'rigid', between = [{ part = 'skin', at = [0.5, 0.5], width = 0.5 }, { part = 'tube', at = 0 }] }
buzz = { type = 'collision', between = ['bead', { part = 'string', at = 0.3 }], stiffness = 1e8, exponent = 1.3, gap = 1e-5 }
out = { type = 'pickup', on = 'tube', at = 1, gain = 1000 }
";

fn play_every_part(rig: &mut Rig) -> &mut Rig {
    rig.send("bow", &[0.14, 0.5, 0.1]).send("rub", &[0.4, 0.5, 1.0, 0.1]).send("finger", &[0.15, 0.4]);
    rig.send("stick", &[0.5, 0.05]);
    rig.send("palm", &[0.6, 0.5, 0.5]).send("pluck", &[0.2, 0.5]).send("hammer", &[0.5, 0.4, 5.0])
}

#[test]
fn it_closes_with_every_kind_of_part_at_once() {
    assert_closes(play_every_part(&mut Rig::of_text(EVERY_PART, REFERENCE)), 0.3, "every part");
}

#[test]
fn with_everything_lifted_energy_never_grows() {
    let mut rigs = vec![Rig::of_text(EVERY_PART, REFERENCE)];
    play_every_part(&mut rigs[0])
        .wait(0.1)
        .set("bow/force", 0.0)
        .set("rub/force", 0.0)
        .set("stick/force", 0.0)
        .wait(0.02);
    for name in built_ins() {
        // A finger that rocks or wanders on a ringing string does work.
        let mut rig = Rig::edited(&name, "release = 20\nnotes = { vibrato-depth = 0, human = 0 }", REFERENCE);
        // A struck note's tuning is corrected for a while, which is work.
        rig.send("note", &[60.0, 0.8]).wait(0.1).send("note", &[60.0, 0.0]).wait(0.55);
        rigs.push(rig);
    }
    for mut rig in rigs {
        let [energy] = rig.trace(0.05, ["energy"]);
        let what = &rig.blueprint.interface().description;
        assert!(energy.least() > 0.0 && energy.changes().most() <= 1e-12 * energy.most(), "{what}");
    }
}

#[test]
fn on_the_tuned_path_every_instrument_dies_away_and_sleeps() {
    for name in built_ins() {
        let mut rig = Rig::edited(&name, "notes.human = 0", TUNED);
        rig.send("note", &[57.0, 1.0]).wait(0.3).send("note", &[57.0, 0.0]);
        assert!((0..40).any(|_| rig.wait(1.0).voice.is_asleep()), "{name}");
        assert_eq!(rig.play(0.1).peak(), 0.0);
        assert!(rig.send("note", &[57.0, 1.0]).wait(2.0 / 48_000.0).get("energy") > 0.0, "{name}");
    }
}

#[test]
fn on_the_tuned_path_a_stiff_hardening_contact_gains_no_energy() {
    let text = "
        string = { type = 'string', length = 0.25, frequency = 2000, radius = 0.0001, loss = 0, high-loss = 0 }
        hammer = { type = 'hammer', on = 'string', duration = 1e-4 }
        fret = { type = 'collision', between = [{ part = 'string', at = 0.46 }], stiffness = 1e11, exponent = 1.3 }
        out = { type = 'pickup', on = 'string', at = 0.1, gain = 100 }";
    let mut rig = Rig::of_text(text, TUNED);
    rig.send("hammer", &[0.2, 1.0]);
    let [before, after] = [0.01, 0.5].map(|seconds| rig.wait(seconds).trace(0.01, ["energy"])[0].mean());
    assert!((after / before - 1.0).abs() < 0.05, "{before} J became {after} J");
}
