//! The trumscheit, the amoeba violin and the cuica: the papers' instruments, as a listener hears them.

use crate::support::{Failures, Rig, Signal, TUNED, cents, decibels, hertz};

/// The share of a note's power, in dB, in those harmonics from 2 to 10 kHz that stand 15 dB above what lies between.
fn treble(sound: &Signal, frequency: f64) -> f64 {
    let refine = |found: f64, harmonic: f64| sound.partial(harmonic * found, 0.1 / harmonic) / harmonic;
    let fundamental = [3.0, 12.0].into_iter().fold(sound.pitch_near(frequency), refine);
    let harmonics = (1..).map(|n| f64::from(n) * fundamental).take_while(|&at| at < 1e4);
    let (mut whole, mut clear) = (0.0, 0.0);
    for at in harmonics {
        let amplitude = sound.amplitude(at);
        whole += amplitude * amplitude;
        if at > 2e3 && decibels(amplitude / sound.amplitude(at + 0.5 * fundamental)) > 15.0 {
            clear += amplitude * amplitude;
        }
    }
    10.0 * (clear / whole).log10()
}

fn held(mut rig: Rig, pitch: f64, velocity: f64) -> Signal {
    rig.send("note", &[pitch, velocity]).wait(0.7).play(0.2)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn a_loud_trumscheit_has_the_treble_of_brass() {
    let mut failures = Failures::default();
    for harmonic in 2..=10 {
        let pitch = 26.05 + 12.0 * f64::from(harmonic).log2();
        let share = treble(&held(Rig::steady("trumscheit"), pitch, 0.9), hertz(pitch));
        println!("harmonic {harmonic} of the trumscheit has {share:.1} dB above 2 kHz");
        failures.unless(share > -12.0, format!("harmonic {harmonic}: {share:.1} dB"));
    }
    failures.assert_none();
}

#[test]
fn the_trumscheit_has_the_addresses_and_the_motion_of_the_tromba() {
    let [mut tromba, mut trumscheit] = ["tromba-marina", "trumscheit"].map(Rig::new);
    for node in tromba.blueprint.interface().nodes() {
        assert!(trumscheit.blueprint.interface().find(&node.path).is_some(), "{}", node.path);
    }
    let [published, heard] = [&mut tromba, &mut trumscheit].map(|rig| {
        rig.send("finger", &[0.434, 1.0]).send("bow", &[0.13, 0.1, 0.2]).wait(0.5);
        let [force] = rig.trace(0.05, ["rattle/force"]);
        force
    });
    assert!(published.peak() > 0.0 && published.samples == heard.samples);
}

/// For each semitone: its cents, its level and its treble.
fn sweep(name: &str, edits: &str) -> [Vec<f64>; 3] {
    let [lowest, highest] = Rig::new(name).blueprint.interface().pitches.unwrap();
    let mut found = [const { Vec::new() }; 3];
    for pitch in (lowest as u8..=highest as u8).map(f64::from) {
        let sound = held(Rig::edited(name, edits, TUNED), pitch, 0.65);
        found[0].push(cents(sound.pitch(hertz(pitch) / 2.3), hertz(pitch)));
        found[1].push(sound.level());
        found[2].push(treble(&sound, hertz(pitch)));
    }
    found
}

#[test]
fn the_cuica_squeaks_and_its_notes_are_even_and_in_tune() {
    let [off, levels, trebles] = sweep("cuica", "notes.human = 0");
    let levels = Signal { samples: levels, rate: 1.0 };
    let (spread, treble) = (levels.swing(), median(trebles));
    println!("the cuica has a median of {treble:.1} dB above 2 kHz, and its notes lie within {spread:.1} dB");
    assert!(treble > -40.0 && spread < 6.0 && off.iter().all(|off| off.abs() < 3.0), "{off:.1?}");
}

#[test]
fn friction_and_not_the_guide_sustains_the_cuicas_notes() {
    for pitch in [48.0, 55.0, 62.0, 70.0] {
        // A note whose tone has broken gives up nearly all its force.
        let mut rig = Rig::steady("cuica");
        let [force] = rig.on(pitch).wait(0.05).trace(0.8, ["stick/force"]);
        assert!(force.least() > 0.9 * force.most(), "{pitch}");
    }
}

#[test]
fn pressing_the_cuica_raises_its_pitch() {
    let [slack, pressed] = [0.0, 2.0 / 3.0].map(|press| {
        let mut rig = Rig::new("cuica");
        rig.send("press", &[press]).send("stick", &[0.42, 0.5, 7.0, 0.1]).wait(0.6).play(0.2).pitch(100.0)
    });
    assert!(cents(pressed, 2.0 * slack).abs() < 50.0, "{slack} Hz and {pressed} Hz");
}

#[test]
fn the_amoeba_violin_is_bright_even_and_in_tune() {
    let [off, levels, trebles] = sweep("amoeba-violin", "notes = { human = 0, vibrato-depth = 0 }");
    let levels = Signal { samples: levels, rate: 1.0 };
    assert!(off.iter().all(|off| off.abs() < 3.0), "{off:.1?}");
    assert!(levels.swing() < 6.0 && median(trebles) > -12.0);
}
