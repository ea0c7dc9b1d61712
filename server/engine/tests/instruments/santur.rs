//! What the santur must show.

use crate::support::{Failures, Rig, Signal, TUNED, cents, hertz};

fn strike(edits: &str, pitch: f64, velocity: f64, seconds: f64) -> Signal {
    let mut rig = Rig::edited("santur", &format!("notes.human = 0\n{edits}"), TUNED);
    rig.send("note", &[pitch, velocity]).play(seconds)
}

#[test]
fn every_note_is_in_tune_and_about_as_loud_as_the_others() {
    let mut failures = Failures::default();
    for pitch in (46..=86).map(f64::from) {
        let sound = strike("", pitch, 0.65, 0.6);
        let off = cents(sound.partial(hertz(pitch), 0.03), hertz(pitch));
        let level = sound.level();
        println!("santur {pitch}: {off:.1} cents, {level:.1} dB");
        failures.unless(off.abs() < 5.0 && (level + 30.0).abs() < 5.0, format!("{pitch}: {off}, {level}"));
    }
    failures.assert_none();
}

#[test]
fn its_treble_rings_on() {
    for pitch in [48.0, 55.0, 60.0, 67.0, 72.0, 79.0] {
        let late = strike("", pitch, 0.65, 1.0).between(0.5, 1.0);
        let share = late.above(2000.0).level() - late.level();
        println!("santur {pitch}: {share:.1} dB of late treble");
        assert!(share > -19.0, "{pitch}: {share} dB");
    }
}

#[test]
fn a_harder_blow_is_brighter_by_note_and_by_hand() {
    for pitch in [48.0, 60.0, 72.0, 84.0] {
        let [soft, middle, hard] =
            [0.25, 0.6, 1.0].map(|velocity| strike("", pitch, velocity, 0.3).brightness());
        assert!(soft + 1.0 < middle && middle + 1.0 < hard, "{pitch}: {soft}, {middle} and {hard} dB");
    }
    let [soft, hard] =
        [0.5, 8.0].map(|force| Rig::new("santur").send("hammer8", &[0.115, force]).play(0.3).brightness());
    assert!(hard > soft + 3.0, "{soft} and {hard} dB");
}

#[test]
fn a_blow_knocks_on_the_box() {
    let [knocked, bare] =
        ["", "body.points.knock = 0"].map(|edits| strike(edits, 84.0, 0.65, 0.06).band(450.0));
    assert!(knocked > bare + 3.0, "{knocked} dB against {bare}");
}
