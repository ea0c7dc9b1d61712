//! The sitar and the tanpura: what their curved bridges make of a plucked string.

use crate::support::{Failures, Rig, Signal, TUNED, assert_near, decibels, hertz};

/// The power of each third of an octave from `lowest` hertz up to 8 kHz, with its centre.
fn bands(sound: &Signal, lowest: f64) -> Vec<(f64, f64)> {
    let centres = (0..).map(|band| 8000.0 / (f64::from(band) / 3.0).exp2());
    let power = |centre| (centre, 10_f64.powf(0.1 * sound.band(centre)));
    centres.take_while(|&centre| centre >= lowest).map(power).collect()
}

/// In dB, from 2 kHz up.
fn treble(sound: &Signal) -> f64 {
    10.0 * bands(sound, 2000.0).iter().map(|band| band.1).sum::<f64>().log10()
}

/// Hertz: the strongest third of an octave from 500 Hz up.
fn formant(sound: &Signal) -> f64 {
    bands(sound, 500.0).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

#[test]
fn plucked_notes_are_in_tune_and_even() {
    let mut failures = Failures::default();
    for (name, pitches) in [("sitar", 36..=81), ("tanpura", 33..=55)] {
        let mut worst = 0.0_f64;
        let mut levels = Signal { samples: Vec::new(), rate: 1.0 };
        for pitch in pitches.map(f64::from) {
            for velocity in [0.4, 0.9] {
                let sound = Rig::steady(name).send("note", &[pitch, velocity]).play(0.8);
                let off = sound.between(0.3, 0.8).middle_partial(pitch);
                failures.unless(off.abs() < 6.0, format!("{name} {pitch} at {velocity}: {off:.1} cents"));
                worst = worst.max(off.abs());
                levels.samples.extend((velocity == 0.9).then(|| sound.level()));
            }
        }
        println!("notes on {name}: {worst:.1} cents, spread {:.1} dB", levels.swing());
        failures.unless(levels.swing() < 12.0, format!("{name}: {:.1?} dB", levels.samples));
    }
    failures.assert_none();
}

#[test]
fn the_sitars_treble_lasts_and_is_the_jawaris_doing() {
    let mut failures = Failures::default();
    for pitch in [53.0, 57.0, 62.0, 67.0, 72.0] {
        let sound = Rig::steady("sitar").on(pitch).play(2.0);
        let plain = Rig::steady("sitar").set("jawari1/gap", 5e-4).on(pitch).play(1.0);
        let late = sound.between(0.5, 1.0);
        let share = treble(&late) - late.level();
        let gained = treble(&late) - treble(&plain.between(0.5, 1.0));
        let decay = 60.0 * 1.5 / (treble(&sound.between(0.0, 0.5)) - treble(&sound.between(1.5, 2.0)));
        let case = format!(
            "sitar {pitch}: late treble {share:.1} dB, {gained:.1} over a plain string's, {decay:.1} s"
        );
        println!("{case}");
        failures.unless(share > -10.0 && gained > 6.0 && (2.0..4.5).contains(&decay), case);
    }
    failures.assert_none();
}

#[test]
fn a_bend_pulls_the_sitars_string_over_its_fret() {
    let mut rig = Rig::steady("sitar");
    let fretted = rig.on(62.0).wait(0.3).get("string1/sounding-length");
    let pulled = rig.ramp("notes/bend", 4.0, 0.2).wait(0.3).play(0.3);
    assert!(pulled.middle_partial(66.0).abs() < 6.0, "{} cents", pulled.middle_partial(66.0));
    assert_near(rig.get("string1/sounding-length"), fretted, 1e-9, "the length");
}

#[test]
fn the_sitars_sympathetic_strings_answer_the_notes_of_their_scale() {
    let halo = |pitch: f64| {
        let mut rig = Rig::steady("sitar");
        let played = rig.on(pitch).play(1.0).level();
        let left = rig.set("string/loss", 50.0).wait(0.3).play(0.4);
        decibels(left.amplitude(hertz(pitch))) - played
    };
    let [sa, between, re] = [60.0, 61.0, 62.0].map(halo);
    println!("the sitar's halo: {sa:.0} dB on sa, {re:.0} on re, and {between:.0} between them");
    assert!(sa.min(re) > -35.0 && between < sa.min(re) - 15.0);
}

#[test]
fn the_sitars_drones_are_in_tune() {
    for (drone, pitch) in [(1, 55.0), (2, 60.0), (3, 72.0)] {
        let sound = Rig::new("sitar").send(&format!("chikari-pluck{drone}"), &[0.19, 0.3]).play(1.0);
        assert!(sound.middle_partial(pitch).abs() < 4.0, "{drone}: {}", sound.middle_partial(pitch));
    }
}

#[test]
fn arco_sustains_the_sitar_in_tune() {
    let mut failures = Failures::default();
    for pitch in (36..=81).step_by(5).map(f64::from) {
        let sound = Rig::steady("sitar").articulate("arco").on(pitch).play(1.5);
        let [early, late] = [0.5, 1.0].map(|from| sound.between(from, from + 0.5));
        let (off, change) = (late.middle_partial(pitch), late.level() - early.level());
        let holds = off.abs() < 5.0 && change.abs() < 3.0 && late.level() > -42.0;
        failures.unless(holds, format!("{pitch}: {off:.1} cents, {:.1} dB, by {change:.1}", late.level()));
    }
    failures.assert_none();
}

#[test]
fn each_tanpura_string_has_a_formant_that_falls_as_it_rings() {
    let mut failures = Failures::default();
    for (string, pitch) in [(1.0, 43.0), (2.0, 48.0), (3.0, 48.0), (4.0, 36.0)] {
        let sound = Rig::steady("tanpura").set("notes/string", string).on(pitch).play(3.4);
        let [early, late] = [0.3, 3.0].map(|from| formant(&sound.between(from, from + 0.4)));
        let case = format!("the formant of tanpura string {string}: from {early:.0} to {late:.0} Hz");
        println!("{case}");
        failures.unless(early > 1400.0 && (early / late).log2() >= 0.5, case);
    }
    failures.assert_none();
}

#[test]
fn the_thread_makes_a_ringing_tanpura_bloom() {
    let [lifted, drawn] = [0.0, 0.5].map(|place| {
        let mut rig = Rig::edited("tanpura", "thread.value = 0", TUNED);
        rig.send("pluck2", &[0.42, 0.5]).wait(0.5).ramp("thread/value", place, 0.2).wait(0.7).play(0.4)
    });
    println!("the thread adds {:.0} dB of treble", treble(&drawn) - treble(&lifted));
    assert!(treble(&drawn) > treble(&lifted) + 15.0 && drawn.middle_partial(48.0).abs() < 6.0);
}
