//! Notes: in tune, prompt, and dealt as a musician expects.

use stickslip_engine::instrument::Setup;

use crate::support::{LAWS, Rig, Signal, TUNED, cents, hertz};

/// Of the next 0.8 s: the final pitch in cents, the level's widest departure after 150 ms, and the level.
fn judge(rig: &mut Rig, pitch: f64) -> [f64; 3] {
    let (sound, frequency) = (rig.play(0.8), hertz(pitch));
    let (end, half) = (sound.between(0.5, 0.8), 0.5 * (0.02 * frequency).ceil() / frequency);
    let levels = (0..20)
        .map(|step| 0.15 + 0.03 * f64::from(step))
        .map(|at| sound.between(at - half, at + half).level());
    [
        cents(end.pitch(frequency / 2.3), frequency),
        levels.map(|level| (level - end.level()).abs()).fold(0.0, f64::max),
        end.level(),
    ]
}

/// Every semitone and both ends of the range. Returns the worst pitch and level, and the loudness's spread.
fn sweep(name: &str, [lowest, highest]: [f64; 2]) -> [f64; 3] {
    let pitches = (lowest.ceil() as u32..=highest as u32).map(f64::from).chain([lowest, highest]);
    let (mut worst, mut loudness) = ([0.0_f64; 2], Signal { samples: Vec::new(), rate: 1.0 });
    for pitch in pitches {
        for (velocity, rate) in [(0.3, 48_000), (0.65, 44_100), (1.0, 48_000)] {
            let mut rig = Rig::edited(name, "", Setup { rate, reference: false });
            let [off, departure, level] = judge(rig.send("note", &[pitch, velocity]), pitch);
            worst = [worst[0].max(off.abs()), worst[1].max(departure)];
            loudness.samples.extend((velocity == 1.0).then_some(level));
        }
    }
    println!("notes on {name}: {:.2} cents, {:.2} dB, spread {:.1} dB", worst[0], worst[1], loudness.swing());
    [worst[0], worst[1], loudness.swing()]
}

#[test]
fn bowed_notes_are_in_tune_prompt_and_even() {
    for (name, range) in [
        ("bowed-string", [40.0, 84.0]),
        ("metal-string", [40.0, 84.0]),
        ("violino-arpa", [43.3, 76.5]),
        ("bowed-sitar", [55.0, 83.0]),
        ("hurdy-gurdy", [55.0, 84.0]),
    ] {
        assert!(matches!(sweep(name, range), [..3.0, ..1.5, ..6.0]), "{name}");
    }
}

#[test]
fn struck_and_rubbed_notes_are_in_tune() {
    assert!(sweep("hammered-dulcimer", [46.0, 84.0])[0] < 3.0);
    assert!(matches!(sweep("friction-drum", [40.0, 64.0]), [..3.0, ..3.0, _]));
}

#[test]
fn the_tromba_takes_the_nearest_harmonic_within_a_second() {
    let mut worst = 0.0_f64;
    for pitch in (26..=66).map(f64::from) {
        for velocity in [0.3, 1.0] {
            let harmonic = 36.8 * (hertz(pitch) / 36.8).round();
            let sound = Rig::new("tromba-marina").send("note", &[pitch, velocity]).play(1.5);
            let (early, late) = (sound.between(0.7, 1.0), sound.between(1.2, 1.5));
            worst = worst.max(cents(early.pitch(30.0), harmonic).abs());
            assert!(worst < 25.0 && (early.level() - late.level()).abs() < 1.5, "{pitch}: {worst}");
        }
    }
    println!("notes on tromba-marina: {worst:.1} cents");
}

#[test]
fn an_edited_instrument_stays_in_tune() {
    let laws = LAWS.map(|law| ("bowed-string", format!("bow.friction = '{law}'")));
    let edits = [
        ("bowed-string", "string = { length = 0.7, radius = 0.0007, frequency = 110 }"),
        ("bowed-string", "string = { density = 1300, stiffness = 5e9 }"),
        ("bowed-string", "string = { ends = 'clamped', high-loss = 0.05 }"),
        ("bowed-string", "notes.tune = 'finger'"),
        ("bowed-string", "notes = { by = 'pluck', tune = 'length' }\nstring.stiffness = 1e10"),
        ("metal-string", "notes.tune = 'length'\nstring.modes = 64"),
        ("metal-string", "seat.stiffness = 3000"),
        ("violino-arpa", "string.length = 0.33"),
        (
            "tromba-marina",
            "notes = { tune = 'tension', position = 0.14 }\nstring.range.frequency = [30, 400]\nbody-pickup.gain = 0",
        ),
    ];
    for (name, edits) in edits.map(|(name, edits)| (name, edits.to_owned())).into_iter().chain(laws) {
        for pitch in [45.0, 52.5, 59.0, 66.0] {
            let [off, ..] = judge(Rig::edited(name, &edits, TUNED).send("note", &[pitch, 0.7]), pitch);
            assert!(off.abs() < 3.0, "{name} with {edits}: {pitch} is {off} cents off");
        }
    }
}

#[test]
fn a_melody_is_as_true_as_single_notes_tied_or_detached() {
    for name in ["bowed-string", "metal-string", "violino-arpa"] {
        for is_tied in [true, false] {
            let (mut rig, mut last) = (Rig::new(name), 0.0);
            for (pitch, velocity) in [(60.0, 1.0), (62.0, 0.4), (74.0, 0.8), (50.0, 0.5), (57.3, 1.0)] {
                let mut messages = [[last, 0.0], [pitch, velocity]];
                messages.rotate_left(is_tied.into());
                let [off, departure, _] =
                    judge(rig.send("note", &messages[0]).send("note", &messages[1]), pitch);
                assert!(off.abs() < 3.0 && departure < 1.5, "{name}, {pitch}: {off} cents, {departure} dB");
                last = pitch;
            }
        }
    }
}

fn sounds(sound: &Signal, pitch: f64) -> bool {
    sound.amplitude(hertz(pitch)) > 0.1 * sound.peak()
}

#[test]
fn letting_go_of_a_tied_note_returns_to_the_one_still_held() {
    let mut rig = Rig::new("bowed-string");
    rig.set("glide", 0.4).send("note", &[60.0, 0.8]).wait(0.3).send("note", &[64.0, 0.8]);
    let halfway = rig.wait(0.18).play(0.04).pitch(200.0);
    assert!(cents(halfway, hertz(62.0)).abs() < 30.0);
    assert!(judge(rig.wait(0.3).send("note", &[64.0, 0.0]).wait(0.3), 60.0)[0].abs() < 3.0);
}

#[test]
fn a_count_plays_chords_bends_one_note_and_steals_the_oldest() {
    let mut rig = Rig::new("bowed-string").copies(3);
    for (id, pitch) in [(1.0, 60.0), (2.0, 64.0), (3.0, 67.0)] {
        rig.send("note", &[pitch, 0.8, id]);
    }
    let chord = rig.send("bend", &[-1.0, 2.0]).wait(0.3).play(0.5);
    assert_eq!([60.0, 63.0, 64.0, 67.0].map(|pitch| sounds(&chord, pitch)), [true, true, false, true]);
    let chord = rig.send("note", &[70.0, 0.8, 4.0]).wait(0.3).play(0.5);
    assert_eq!([60.0, 63.0, 67.0, 70.0].map(|pitch| sounds(&chord, pitch)), [false, true, true, true]);
}

#[test]
fn overlapping_notes_take_an_instruments_free_strings() {
    for name in ["bowed-sitar", "hurdy-gurdy", "hammered-dulcimer"] {
        let chord = Rig::new(name).send("note", &[61.0, 0.8]).send("note", &[68.0, 0.8]).wait(0.2).play(0.4);
        assert!(sounds(&chord, 61.0) && sounds(&chord, 68.0), "{name}");
    }
}

#[test]
fn release_sets_a_bowed_notes_fall_and_a_struck_one_rings_on() {
    let fall = |name, release| {
        let mut rig = Rig::new(name);
        let held = rig.set("release", release).send("note", &[60.0, 0.8]).wait(0.3).play(0.05).level();
        held - rig.send("note", &[60.0, 0.0]).wait(0.2).play(0.05).level()
    };
    assert!((25.0..45.0).contains(&fall("bowed-string", 0.4)) && fall("bowed-string", 4.0) < 15.0);
    assert!(fall("hammered-dulcimer", 0.1) < 6.0);
}

#[test]
fn velocity_and_pressure_are_louder_and_timbre_is_brighter_at_the_same_pitch() {
    let play = |velocity, path, value| {
        let sound =
            Rig::new("bowed-string").send("note", &[55.0, velocity]).set(path, value).wait(0.4).play(0.3);
        assert!(cents(sound.pitch(80.0), hertz(55.0)).abs() < 3.0);
        (sound.level(), sound.changes().level() - sound.level())
    };
    let plain = play(0.7, "timbre", 0.5);
    assert!(play(0.35, "timbre", 0.5).0 < plain.0 - 6.0 && play(0.7, "pressure", 1.0).0 > plain.0 + 3.0);
    assert!(play(0.7, "timbre", 1.0).1 > plain.1 + 0.5 && play(0.7, "timbre", 0.0).1 < plain.1);
}

#[test]
fn raw_gestures_after_a_note_find_the_string_as_the_file_tuned_it() {
    let mut rig = Rig::new("bowed-string");
    rig.send("note", &[72.0, 0.4]).wait(0.3).send("note", &[72.0, 0.0]).wait(0.5);
    assert!(cents(rig.send("bow", &[0.25, 1.0, 0.1]).wait(1.0).play(0.3).pitch(80.0), 194.1).abs() < 5.0);
}

#[test]
fn letting_go_reaches_a_bow_that_a_note_has_left_on_another_copy() {
    let (down, up): ([&[f64]; 2], [&[f64]; 2]) =
        ([&[0.25, 1.0, 0.1], &[1.0, 0.25, 0.4, 0.4, 0.0, 1.0]], [&[0.25, 0.0, 0.0], &[1.0, 0.25, 0.4, 0.0]]);
    for (index, path) in ["bow", "pad/touch"].into_iter().enumerate() {
        let mut rig = Rig::edited("bowed-string", "string.loss = 10", TUNED).copies(2);
        rig.send(path, down[index]).wait(0.1).send("note", &[67.0, 0.8]).wait(0.2).send("note", &[67.0, 0.0]);
        assert!(rig.send(path, up[index]).wait(2.0).voice.is_asleep(), "{path}");
    }
}

#[test]
fn a_note_lifts_a_finger_that_was_left_on_its_string() {
    for lead in [0.0, 0.1] {
        let mut rig = Rig::new("bowed-string");
        rig.set("harmonic", 3.0).send("pluck", &[0.1, lead]).wait(lead).send("note", &[62.0, 0.8]);
        assert!(judge(&mut rig, 62.0)[0].abs() < 3.0);
    }
}

#[test]
fn a_sudden_wide_bend_arrives_without_a_crack() {
    for name in ["bowed-string", "bowed-sitar", "hurdy-gurdy"] {
        let mut rig = Rig::new(name);
        let before = rig.send("note", &[69.0, 0.8]).wait(0.4).play(0.1).swing();
        assert!(rig.set("bend", 12.0).play(0.2).swing() < 2.0 * before, "{name}");
        assert!(judge(&mut rig, 81.0)[0].abs() < 3.0, "{name}");
    }
}

#[test]
fn a_ringing_note_follows_the_bend_there_and_back() {
    let mut rig = Rig::new("hammered-dulcimer");
    rig.send("note", &[72.0, 0.8]).wait(0.1).send("note", &[72.0, 0.0]).set("bend", 1.0).wait(0.8);
    assert!(cents(rig.set("bend", 0.0).wait(0.1).play(0.3).partial(540.0, 0.1), hertz(72.0)).abs() < 3.0);
}

#[test]
fn a_struck_note_leaves_its_ringing_neighbour_in_tune() {
    let mut rig = Rig::new("hammered-dulcimer");
    rig.send("note", &[60.0, 0.8]).wait(0.1).send("note", &[60.0, 0.0]).wait(0.2).send("note", &[61.0, 0.1]);
    assert!(cents(rig.wait(0.1).play(0.4).partial(270.0, 0.1), hertz(60.0)).abs() < 3.0);
}

#[test]
fn a_note_keeps_the_vibrato_of_an_lfo() {
    let mut rig = Rig::edited(
        "bowed-string",
        "vibrato = { type = 'lfo', to = 'string/frequency', rate = 1, depth = 0.01 }",
        TUNED,
    );
    let sound = rig.send("note", &[67.0, 0.8]).wait(1.0).play(1.0);
    let [top, bottom] = [0.25, 0.75].map(|at| sound.between(at - 0.04, at + 0.04).pitch(200.0));
    assert!((cents(top, bottom) - 34.6).abs() < 3.0);
}

#[test]
fn a_note_on_the_wheel_stops_with_it_and_copies_share_one_drone() {
    let mut rig = Rig::edited("hurdy-gurdy", "sympathetic-pickup.gain = 0\nmelody.loss = 10", TUNED);
    let turning = rig.set("wheel", 0.5).send("note", &[67.0, 0.8]).wait(0.3).play(0.1).level();
    assert!(rig.ramp("wheel/value", 0.0, 0.3).wait(0.8).play(0.1).level() < turning - 40.0);
    let [one, three] = [1, 3]
        .map(|count| Rig::new("hurdy-gurdy").copies(count).set("wheel", 0.5).set("drone1-on", 1.0).play(0.5));
    assert!(one == three);
}

#[test]
fn timbre_leaves_the_pitch_alone_at_both_ends() {
    for name in ["bowed-string", "metal-string", "violino-arpa", "bowed-sitar", "hurdy-gurdy"] {
        for (timbre, pitch) in [0.0, 1.0]
            .into_iter()
            .flat_map(|timbre| [56.0, 60.0, 68.0, 72.0, 76.0].map(|pitch| (timbre, pitch)))
        {
            let [off, ..] = judge(Rig::new(name).set("timbre", timbre).send("note", &[pitch, 0.8]), pitch);
            assert!(off.abs() < 3.0, "{name}, {pitch} at timbre {timbre}: {off} cents");
        }
    }
}

#[test]
fn a_files_pitches_widen_its_strings_range() {
    let edits = "notes = { by = 'pluck', pitches = [24, 96] }\nstring = { stiffness = 0, range.frequency = [190, 200] }";
    for pitch in [24.0, 96.0] {
        let sound = Rig::edited("bowed-string", edits, TUNED).send("note", &[pitch, 0.8]).wait(0.3).play(1.0);
        assert!(cents(sound.partial(hertz(pitch), 0.1), hertz(pitch)).abs() < 3.0);
    }
}

#[test]
fn the_ear_gives_up_on_an_inharmonic_tone() {
    let bolted = "bolt = { type = 'mass', mass = 0.004 }
        fix = { type = 'rigid', between = ['bolt', { part = 'string', at = 0.31 }] }
        notes.by = 'hammer'";
    let mut rig = Rig::edited("bowed-string", bolted, TUNED);
    let [tension] = rig.send("note", &[62.0, 0.9]).wait(0.06).trace(0.8, ["string/frequency"]);
    assert_eq!(tension.swing(), 0.0);
}

#[test]
fn notes_that_do_not_listen_are_not_corrected() {
    let off = |edits| judge(Rig::edited("bowed-string", edits, TUNED).send("note", &[48.0, 1.0]), 48.0)[0];
    assert!(
        off("").abs() < 1.0 && off("notes.listen = false").abs() > 3.0,
        "{}",
        off("notes.listen = false")
    );
}

#[test]
fn a_held_note_sounds_the_harmonic_that_is_asked_for_and_comes_back() {
    for name in ["bowed-string", "violin"] {
        let mut rig = Rig::steady(name);
        rig.send("note", &[60.0, 0.7]).wait(0.4);
        for harmonic in [3.0, 2.0, 1.0] {
            let found = rig.set("harmonic", harmonic).wait(0.6).play(0.3).pitch(200.0);
            assert!(cents(found, harmonic * hertz(60.0)).abs() < 3.0, "{name}, {harmonic}: {found} Hz");
        }
    }
}

#[test]
fn a_note_that_is_sent_again_and_again_is_in_tune_and_steady() {
    for name in ["bowed-string", "violin"] {
        let mut rig = Rig::steady(name);
        let samples = (0..50).flat_map(|_| rig.send("note", &[60.0, 0.7]).play(0.02).samples).collect();
        let sound = Signal { samples, rate: rig.rate }.between(0.6, 1.0);
        assert!(cents(sound.pitch(100.0), hertz(60.0)).abs() < 3.0, "{name}");
        assert!(sound.envelope(0.05).swing() < 1.0, "{name}");
    }
}
