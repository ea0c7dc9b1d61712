//! Notes and strings under a scale and another A4, measured in the sound.

use stickslip_engine::temperament::Temperament;

use crate::support::{Failures, Rig, Signal, TUNED, built_ins, cents, hertz};

const A4: f64 = 442.0;
const MIDDLE_C: f64 = 261.625_565;
const JUST: [f64; 12] =
    [1.0, 16.0 / 15.0, 1.125, 1.2, 1.25, 4.0 / 3.0, 45.0 / 32.0, 1.5, 1.6, 5.0 / 3.0, 1.8, 1.875];

/// With A4 at 440 Hz.
fn just_hertz(key: usize) -> f64 {
    MIDDLE_C * JUST[key % 12] * 2_f64.powi(key as i32 / 12 - 5)
}

fn just() -> Temperament {
    Temperament::new(|key| Some(69.0 + cents(just_hertz(key), 440.0) / 100.0))
}

/// Five equal steps to the octave, on keys next to each other.
fn slendro() -> Temperament {
    Temperament::new(|key| Some(60.0 + 2.4 * (key as f64 - 60.0)))
}

fn tuned(name: &str, temperament: &Temperament, a4: f64) -> Rig {
    let mut rig = Rig::edited(name, "notes.human = 0\nnotes.vibrato-depth = 0", TUNED);
    rig.voice.set_temperament(temperament);
    rig.voice.set_a4(a4);
    rig
}

/// Cents from `frequency`: the centre of the power within half a semitone of each of the first `partials`. A pair that
/// beats is heard between its two tones, and the loud start of a note counts for more than its end.
fn error(sound: &Signal, frequency: f64, partials: u32) -> f64 {
    let step = 0.5 * sound.rate / sound.samples.len() as f64;
    let mut power = 0.0;
    let mut moment = 0.0;
    for harmonic in (1..=partials).map(|number| f64::from(number) * frequency) {
        let peak = sound.partial(harmonic, 0.03);
        for tried in (-12..=12).map(|index| peak + f64::from(index) * step) {
            let own = sound.amplitude(tried).powi(2);
            power += own;
            moment += own * cents(tried, harmonic);
        }
    }
    moment / power
}

/// The worst error over the instrument's range, from and to these seconds of each note.
fn worst(name: &str, articulation: Option<&str>, [from, to]: [f64; 2], partials: u32) -> f64 {
    let [lowest, highest] = Rig::new(name).blueprint.interface().pitches.unwrap();
    // A step of five reaches every degree of the scale, on an instrument that is wide enough.
    let step = if std::env::var_os("EVERY_KEY").is_some() { 1 } else { 5 };
    let keys = (lowest.ceil() as usize..highest as usize).step_by(step).chain([highest as usize]);
    let off = |key: usize| {
        let mut rig = tuned(name, &just(), A4);
        articulation.map(|name| rig.articulate(name));
        let sound = rig.on(key as f64).play(to + 0.01).between(from, to);
        error(&sound, just_hertz(key) * A4 / 440.0, partials).abs()
    };
    let worst =
        keys.map(off).fold(0.0, |worst: f64, off| if off.is_nan() { f64::MAX } else { worst.max(off) });
    println!("{name} {}: {worst:.2} cents", articulation.unwrap_or_default());
    worst
}

#[test]
fn bowed_and_rubbed_notes_land_within_a_cent() {
    let mut failures = Failures::default();
    for name in built_ins() {
        // A tromba has only its harmonics.
        let is_bowed = Rig::new(&name).choices("notes/articulation").contains(&"arco");
        if is_bowed && !["tromba-marina", "trumscheit"].contains(&name.as_str()) {
            let off = worst(&name, Some("arco"), [0.6, 1.1], 1);
            failures.unless(off < 1.0, format!("{name}: {off:.2} cents"));
        }
    }
    failures.assert_none();
}

#[test]
fn struck_notes_land_within_a_cent() {
    let mut failures = Failures::default();
    for (name, articulation, span) in [
        ("santur", "col-legno", [0.0, 0.6]),
        ("singing-bowl", "col-legno", [0.0, 0.6]),
        ("bowed-bar", "col-legno", [0.0, 0.6]),
        ("cuica", "col-legno", [0.0, 0.3]),
        ("amoeba-violin", "pizzicato", [0.1, 0.6]),
        ("bowed-string", "pizzicato", [0.2, 0.8]),
        ("metal-string", "pizzicato", [0.2, 0.8]),
    ] {
        let off = worst(name, Some(articulation), span, 1);
        failures.unless(off < 1.0, format!("{name}: {off:.2} cents"));
    }
    failures.assert_none();
}

/// A body or a jawari pulls each partial of a free string its own way, so no tension puts them all within a cent.
#[test]
fn plucked_notes_on_a_body_land_within_a_few_cents() {
    let mut failures = Failures::default();
    for (name, articulation, most) in [
        ("tanpura", "pizzicato", 2.0),
        ("sitar", "pizzicato", 6.0),
        ("hammered-dulcimer", "col-legno", 3.0),
        ("violin", "pizzicato", 8.0),
        ("viola", "pizzicato", 8.0),
        ("cello", "pizzicato", 8.0),
        ("double-bass", "pizzicato", 8.0),
    ] {
        let partials = if name == "hammered-dulcimer" { 1 } else { 6 };
        let off = worst(name, Some(articulation), [0.0, 0.6], partials);
        failures.unless(off < most, format!("{name}: {off:.2} cents"));
    }
    failures.assert_none();
}

/// Plucks one of the sitar's sympathetic strings, and finds its partial near a frequency.
fn taraf(rig: &mut Rig, number: usize, near: f64) -> f64 {
    rig.voice.silence();
    rig.send(&format!("taraf-pluck{number}"), &[0.12, 0.1]).play(0.7).between(0.1, 0.7).partial(near, 0.08)
}

#[test]
fn sympathetic_strings_follow_the_scale_unless_they_are_told_not_to() {
    // The sixth is E4, and the second A3.
    let plain =
        [(6, 64.0), (2, 57.0)].map(|(number, pitch)| taraf(&mut Rig::new("sitar"), number, hertz(pitch)));
    let shifts =
        |rig: &mut Rig| [0, 1].map(|place| cents(taraf(rig, [6, 2][place], plain[place]), plain[place]));
    let assert_shifts = |found: [f64; 2], wanted: [f64; 2]| {
        assert!(
            found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1.0),
            "{found:?}, not {wanted:?}"
        );
    };
    let mut rig = tuned("sitar", &just(), A4);
    assert_shifts(shifts(&mut rig), [-13.69 + 7.85, -15.64 + 7.85]);
    assert_shifts(shifts(rig.set("taraf6/follows", 1.0)), [7.85, -15.64 + 7.85]);
    assert_eq!(rig.voice.mirror().get(rig.node("taraf2/frequency")), 220.0);
    assert_shifts(shifts(&mut tuned("sitar", &slendro(), 440.0)), [80.0, 60.0]);
}

#[test]
fn a_string_that_follows_the_scale_still_answers_its_note() {
    let left_ringing = |follows: f64| {
        let mut rig = tuned("sitar", &just(), 440.0);
        rig.set("taraf/follows", follows).on(64.0).wait(1.0).send("notes/damp", &[64.0]);
        rig.wait(0.3).play(0.3).level()
    };
    assert!(left_ringing(0.0) > left_ringing(1.0) + 6.0, "{} and {}", left_ringing(0.0), left_ringing(1.0));
}

#[test]
fn an_open_string_stays_open_under_any_scale_and_a4() {
    for a4 in [392.0, 415.0, 466.0] {
        let mut rig = tuned("violin", &just(), a4);
        for (key, length) in [(55, "string4/sounding-length"), (76, "string1/sounding-length")] {
            let open = Rig::new("violin").get(length);
            let sound = rig.on(key as f64).play(0.8).between(0.4, 0.8);
            assert!(error(&sound, just_hertz(key) * a4 / 440.0, 1).abs() < 1.0, "{key} at {a4} Hz");
            assert!((rig.get(length) / open - 1.0).abs() < 1e-4, "{key} at {a4} Hz");
            rig.off(key as f64).wait(0.1);
        }
    }
}

#[test]
fn a_held_note_keeps_its_pitch_under_a_new_scale_and_follows_a4_without_a_click() {
    let mut rig = tuned("cello", &Temperament::default(), 440.0);
    let before = rig.on(59.0).play(1.0).between(0.6, 1.0);
    rig.voice.set_temperament(&slendro());
    let retuned = rig.play(0.5);
    assert!(error(&retuned.between(0.1, 0.5), hertz(59.0), 1).abs() < 1.0);
    rig.voice.set_a4(415.0);
    let lowered = rig.play(0.8);
    assert!(error(&lowered.between(0.4, 0.8), hertz(59.0) * 415.0 / 440.0, 1).abs() < 1.0);
    for sound in [retuned, lowered] {
        assert!(sound.changes().peak() < 2.0 * before.changes().peak());
    }
}

#[test]
fn a_finger_on_a_pad_and_a_note_out_of_range_land_on_the_scale() {
    let mut rig = tuned("violin", &slendro(), 440.0);
    let is_on_the_scale = |pitch: f64| ((pitch - 60.0) / 2.4 + 0.001).rem_euclid(1.0) < 0.002;
    for x in [0.11, 0.33, 0.58, 0.9] {
        let pitch = rig.send("pad/touch", &[1.0, x, 0.3, 0.5]).wait(0.1).get("pitch");
        assert!(pitch > 55.0 && is_on_the_scale(pitch), "{pitch} at {x}");
        rig.voice.silence();
    }
    assert!((rig.on(20.0).wait(0.1).get("pitch") - 55.2).abs() < 1e-3);
}
