//! What a string player can be asked for: articulations, a string, a tuning, the mute and the bow's place.

use crate::support::{Failures, QUARTET, Rig, TUNED, assert_near, cents, hertz, load};

#[test]
fn every_articulation_sounds_at_the_written_pitch() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        for articulation in ["arco", "spiccato", "tremolo", "pizzicato", "flageolet", "col-legno"] {
            let above_lowest =
                if articulation == "flageolet" { [12.0, 19.0, 26.0, 35.0] } else { [0.0, 9.0, 18.0, 30.0] };
            for pitch in above_lowest.map(|above| member.lowest() + above) {
                let sound = Rig::steady(member.name).articulate(articulation).on(pitch).play(0.6);
                let arco = Rig::steady(member.name).on(pitch).play(0.4);
                let frequency = hertz(pitch);
                let off = match articulation {
                    "arco" | "flageolet" => cents(sound.between(0.3, 0.6).pitch(frequency / 2.3), frequency),
                    // Each stroke turns the wave over, so the pitch is taken within the strokes.
                    "tremolo" => {
                        let mut slow = Rig::steady(member.name);
                        slow.set("notes/tremolo-rate", 0.5 * member.pace).articulate("tremolo").on(pitch);
                        let stroke = slow.wait(4.0 / member.pace).play(2.4 / member.pace);
                        stroke.contour(pitch, [1.2 / member.pace, 1.6 / member.pace], 3).mean()
                    }
                    _ => sound.between(0.03, (14.0 / frequency).max(0.15)).middle_partial(pitch),
                };
                let softer = arco.envelope(0.05).most() - sound.envelope(0.05).most();
                let case = format!(
                    "{} {articulation} {pitch}: {off:.1} cents, {softer:.0} dB under arco",
                    member.name
                );
                failures.unless(off.abs() < 10.0 && (-10.0..25.0).contains(&softer), case);
            }
        }
    }
    failures.assert_none();
}

#[test]
fn short_articulations_die_away_while_their_note_is_held() {
    for articulation in ["spiccato", "pizzicato", "col-legno"] {
        let mut rig = Rig::steady("violin");
        let levels = rig.articulate(articulation).on(66.0).play(0.8).envelope(0.05);
        assert!(
            levels.samples[15] < levels.most() - 15.0 && rig.bowed_strings().is_empty(),
            "{articulation}"
        );
    }
}

#[test]
fn a_tremolo_turns_the_bow_at_its_rate() {
    for rate in [8.0, 16.0] {
        let mut rig = Rig::steady("violin");
        rig.set("notes/tremolo-rate", rate).articulate("tremolo").on(66.0).wait(0.1);
        let [speed] = rig.trace(1.0, ["bow3/velocity"]);
        assert_eq!(speed.samples.chunk_by(|a, b| a.signum() == b.signum()).count() as f64, rate + 1.0);
    }
}

#[test]
fn a_flageolet_is_a_light_finger_on_a_node_and_lifts_for_the_next_note() {
    let mut rig = Rig::steady("violin");
    rig.set("notes/string", 4.0).articulate("flageolet").on(74.0).wait(0.3);
    assert_near(rig.get("finger4/position"), 1.0 / 3.0, 0.01, "the node");
    assert!((0.1..0.3).contains(&rig.get("finger4/pressure")));
    let sound = rig.off(74.0).articulate("arco").on(57.0).wait(0.3).play(0.2);
    assert!(cents(sound.pitch(100.0), hertz(57.0)).abs() < 5.0 && rig.get("finger4/pressure") == 0.0);
}

#[test]
fn an_instrument_has_the_articulations_that_it_has_parts_for() {
    let choices = |name, edits| Rig::edited(name, edits, TUNED).choices("notes/articulation");
    assert_eq!(
        choices("violin", "hammer = false"),
        ["arco", "spiccato", "tremolo", "pizzicato", "flageolet"]
    );
    assert_eq!(choices("hammered-dulcimer", ""), ["tremolo", "col-legno"]);
    let error = load("extends = 'hammered-dulcimer'\nnotes.articulation = 'arco'", TUNED).err().unwrap();
    assert!(error.to_string().contains("col-legno"), "{error}");
}

#[test]
fn notes_take_the_string_that_is_asked_for_where_it_reaches() {
    let mut rig = Rig::steady("violin");
    for (asked, pitch, string) in [(0, 71.0, 2), (4, 71.0, 4), (3, 78.0, 3), (1, 64.0, 3), (0, 78.0, 1)] {
        let sound = rig.set("notes/string", asked.into()).on(pitch).wait(0.4).play(0.2);
        assert_eq!(rig.bowed_strings(), [string], "{pitch} on string {asked}");
        assert!(cents(sound.pitch(150.0), hertz(pitch)).abs() < 3.0, "{pitch} on string {asked}");
        rig.off(pitch);
    }
}

#[test]
fn a_retuned_string_changes_the_fingering_and_the_range_but_no_notes_pitch() {
    let mut rig = Rig::steady("cello");
    rig.on(60.0)
        .wait(0.1)
        .off(60.0)
        .set("string4/frequency", hertz(34.0))
        .set("string1/frequency", hertz(55.0));
    for (pitch, string) in [(55.0, 1), (34.0, 4), (38.0, 4), (60.0, 1)] {
        let sound = rig.on(pitch).wait(0.5).play(0.3);
        assert_eq!(rig.bowed_strings(), [string], "{pitch}");
        assert!(cents(sound.pitch(40.0), hertz(pitch)).abs() < 3.0, "{pitch}");
        rig.off(pitch);
    }
    let open = rig.wait(0.1).send("damp", &[]).wait(0.3).send("pluck1", &[0.2, 1.0]).wait(0.05).play(0.4);
    assert!(cents(open.partial(hertz(56.0), 0.1), hertz(55.0)).abs() < 5.0);
}

/// The mean over three notes, with this value written first.
fn brightness(name: &str, lowest: f64, path: &str, value: f64, failures: &mut Failures) -> f64 {
    let of_note = |pitch: f64| {
        let sound = Rig::steady(name).set(path, value).on(pitch).wait(0.4).play(0.25);
        let off = cents(sound.pitch(hertz(pitch) / 2.3), hertz(pitch));
        failures.unless(off.abs() < 5.0, format!("{name} {pitch} at {path} {value}: {off:.1} cents"));
        sound.brightness() / 3.0
    };
    [4.0, 13.0, 23.0].map(|above| lowest + above).map(of_note).iter().sum()
}

#[test]
fn the_mute_dulls_and_timbre_reaches_from_dull_to_bright_at_the_same_pitch() {
    let mut failures = Failures::default();
    for member in &QUARTET {
        let [plain, muted, tasto, ponticello] =
            [("mute", 0.0), ("mute", 1.0), ("timbre", 0.0), ("timbre", 1.0)]
                .map(|(path, value)| brightness(member.name, member.lowest(), path, value, &mut failures));
        let changes = [muted, tasto, ponticello].map(|other| other - plain);
        let case =
            format!("{}: muted, sul tasto and sul ponticello are {changes:.1?} dB brighter", member.name);
        println!("{case}");
        failures.unless(matches!(changes, [..-1.0, ..-1.0, (1.0..)]), case);
    }
    failures.assert_none();
}
