//! `notes/players`: how a section sounds beside a soloist, and how it takes notes.

use crate::support::*;

fn section(name: &str, copies: usize, players: usize) -> Rig {
    let mut rig = Rig::new(name).copies(copies);
    rig.set("notes/players", players as f64);
    rig
}

/// One whose players have no vibrato, so that each note has sharp partials.
fn plain_section(name: &str, copies: usize, players: usize) -> Rig {
    let mut rig = section(name, copies, players);
    rig.set("vibrato", 0.0);
    rig
}

fn play_stereo(rig: &mut Rig, seconds: f64) -> [Signal; 2] {
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; (seconds * rig.rate) as usize]);
    rig.voice.render_stereo(&mut left, &mut right);
    [left, right].map(|side| Signal { samples: side.into_iter().map(f64::from).collect(), rate: rig.rate })
}

/// In dB, of both sides together.
fn power(sides: &[Signal; 2]) -> f64 {
    10.0 * sides.iter().map(|side| 10.0_f64.powf(0.1 * side.level())).sum::<f64>().log10()
}

fn correlation([left, right]: &[Signal; 2]) -> f64 {
    let dot = |a: &Signal, b: &Signal| a.samples.iter().zip(&b.samples).map(|(a, b)| a * b).sum::<f64>();
    dot(left, right) / (dot(left, left) * dot(right, right)).sqrt()
}

/// In dB: the power within 40 cents of a pitch's fundamental.
fn presence(sound: &Signal, pitch: f64) -> f64 {
    let at = |step: i32| sound.amplitude(hertz(pitch + 0.05 * f64::from(step))).powi(2);
    10.0 * (-8..=8).map(at).sum::<f64>().log10()
}

/// Those of the pitches that are within 18 dB of the strongest.
fn heard(sound: &Signal, pitches: &[f64]) -> Vec<f64> {
    let strongest = pitches.iter().map(|&pitch| presence(sound, pitch)).fold(f64::MIN, f64::max);
    pitches.iter().copied().filter(|&pitch| presence(sound, pitch) > strongest - 18.0).collect()
}

/// The least and the most dB by which sections of these sizes are above a soloist who does not wander.
fn levels(member: &Member, articulation: &str, sizes: &[usize], intervals: &[f64]) -> [f64; 2] {
    let mut extremes = [f64::MAX, f64::MIN];
    for pitch in intervals.iter().map(|interval| member.lowest() + interval) {
        let level = |rig: &mut Rig| power(&play_stereo(rig.articulate(articulation).on(pitch), 0.8));
        let alone = level(Rig::new(member.name).set("notes/human", 0.0));
        for &players in sizes {
            let above = level(&mut section(member.name, players, players)) - alone;
            extremes = [extremes[0].min(above), extremes[1].max(above)];
        }
    }
    extremes
}

fn check_levels(sizes: &[usize], intervals: &[f64]) {
    let mut failures = Failures::default();
    for member in &QUARTET {
        for articulation in ["arco", "pizzicato"] {
            let [least, most] = levels(member, articulation, sizes, intervals);
            let case = format!("{}, {articulation}: {least:+.1} to {most:+.1} dB", member.name);
            println!("{case}");
            failures.unless(least > -3.0 && most < 3.0, case);
        }
    }
    failures.assert_none();
}

#[test]
fn a_section_is_as_loud_as_a_soloist() {
    check_levels(&[2, 3, 8], &[3.0]);
}

#[test]
#[ignore = "it takes minutes"]
fn a_section_of_any_size_is_as_loud_as_a_soloist_over_the_whole_range() {
    check_levels(&[2, 3, 4, 7, 16], &[0.0, 3.0, 7.0, 12.0, 17.0, 22.0, 29.0, 36.0]);
    check_levels(&[32, 64], &[5.0]);
}

/// Cents from the pitch: the centre of its fourth partial, and the deviation from that.
fn partial_spread(sound: &Signal, pitch: f64) -> (f64, f64) {
    let powers: Vec<(f64, f64)> = (-60..=60)
        .map(|cents| {
            (f64::from(cents), sound.amplitude(4.0 * hertz(pitch + 0.01 * f64::from(cents))).powi(2))
        })
        .collect();
    let mean = |of: &dyn Fn(f64) -> f64| {
        powers.iter().map(|&(cents, power)| power * of(cents)).sum::<f64>()
            / powers.iter().map(|(_, power)| power).sum::<f64>()
    };
    let centre = mean(&|cents| cents);
    (centre, mean(&|cents| (cents - centre).powi(2)).sqrt())
}

#[test]
fn sixteen_violins_have_wider_partials_and_a_wider_image_than_one() {
    let pitch = 71.0;
    let [one, sixteen] = [1, 16].map(|players| {
        let mut rig = plain_section("violin", players, players);
        let sides = play_stereo(rig.set("notes/human", 0.0).on(pitch).wait(0.4), 1.0);
        let (centre, width) = partial_spread(&sides[0], pitch);
        let balance = sides[0].level() - sides[1].level();
        let alike = correlation(&sides);
        println!(
            "{players}: {centre:+.1} ± {width:.1} cents, correlation {alike:.2}, balance {balance:+.1} dB"
        );
        (centre, width, alike, balance)
    });
    assert!(sixteen.0.abs() < 4.0 && sixteen.1 > 5.0 && sixteen.1 > 4.0 * one.1);
    assert!(sixteen.2 < 0.6 && sixteen.2 < one.2 - 0.2 && sixteen.3.abs() < 3.0);
}

#[test]
fn the_partials_of_sixteen_violins_beat_while_the_whole_stays_even() {
    let pitch = 64.0;
    let deviation = |levels: Vec<f64>| {
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        (levels.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
    };
    let [one, sixteen] = [1, 16].map(|players| {
        let mut rig = plain_section("violin", players, players);
        rig.set("notes/human", 0.0).on(pitch).wait(0.5);
        let moments: Vec<_> = (0..30).map(|_| play_stereo(&mut rig, 0.04)).collect();
        let of_partial = |number: i32| {
            let level = |[left, _]: &[Signal; 2]| decibels(left.amplitude(f64::from(number) * hertz(pitch)));
            deviation(moments.iter().map(level).collect())
        };
        let partials = (2..8).map(of_partial).sum::<f64>() / 6.0;
        let whole = deviation(moments.iter().map(power).collect());
        println!("{players}: partials move by {partials:.1} dB, and the whole by {whole:.1} dB");
        (partials, whole)
    });
    assert!(sixteen.0 > 3.5 && sixteen.0 > 3.0 * one.0 && sixteen.1 < 2.0);
}

#[test]
fn a_mono_instrument_is_spread_too_and_keeps_its_level() {
    let level = |players| power(&play_stereo(section("bowed-string", 12, players).on(55.0), 0.7));
    assert!((level(12) - level(1)).abs() < 1.5, "{} against {} dB", level(12), level(1));
    let alike = |players| {
        let of_note = |pitch| correlation(&play_stereo(section("bowed-string", 8, players).on(pitch), 0.7));
        [62.0, 69.0, 76.0, 81.0].map(of_note).iter().sum::<f64>() / 4.0
    };
    assert!(alike(1) > 0.999 && alike(8) < 0.7, "{} and {}", alike(1), alike(8));
}

#[test]
fn the_leader_is_on_time_and_the_rest_follow() {
    // The click of the wood is over at once, so the treble shows when the players strike.
    let [one, sixteen] = [1, 16].map(|players| {
        let mut rig = section("violin", players, players);
        let treble = rig.set("notes/human", 0.0).articulate("col-legno").on(57.0).play(0.1).above(9_000.0);
        let total: f64 = treble.samples.iter().map(|sample| sample * sample).sum();
        let [first, last] = [0.01, 0.8].map(|share| {
            let mut sum = 0.0;
            let has_come = |sample: &f64| {
                sum += sample * sample;
                sum > share * total
            };
            treble.samples.iter().position(has_come).unwrap() as f64 / treble.rate
        });
        println!("{players}: from {:.1} to {:.1} ms", 1e3 * first, 1e3 * last);
        (first, last)
    });
    assert!(sixteen.0 < one.0 + 0.005 && (0.012..0.045).contains(&(sixteen.1 - one.1)));
}

#[test]
fn a_section_slurs_in_one_bow_and_leaves_no_note_behind() {
    let mut rig = plain_section("violin", 6, 6);
    let direction = rig.on(64.0).wait(0.4).bow_direction();
    let change = rig.on(66.0).play(0.02);
    let after = rig.off(64.0).play(0.6);
    assert_eq!(rig.bow_direction(), direction);
    assert!(after.envelope(0.03).least() > change.level() - 8.0, "the tone has a gap");
    assert_eq!(heard(&after.between(0.3, 0.6), &[64.0, 66.0]), [66.0]);
    assert!(rig.off(66.0).wait(0.3).bowed_strings().is_empty());
    assert!(rig.send("damp", &[]).wait(0.8).voice.is_asleep());
}

#[test]
fn a_section_divides_for_a_chord_with_any_number_of_copies() {
    let chord = [56.0, 63.0, 72.0, 78.0];
    for copies in [4, 6, 8] {
        let mut rig = plain_section("violin", copies, 4);
        chord.iter().for_each(|&pitch| _ = rig.on(pitch));
        assert_eq!(heard(&rig.wait(0.6).play(0.2), &chord), chord, "with {copies} copies");
    }
}

#[test]
fn values_by_id_and_releases_reach_every_player_of_that_note_alone() {
    let mut rig = plain_section("bowed-string", 8, 4);
    rig.send("note", &[57.0, 0.7, 1.0]).send("note", &[67.0, 0.7, 2.0]).wait(0.2);
    let pitches = [57.0, 59.0, 67.0];
    assert_eq!(heard(&rig.send("bend", &[2.0, 1.0]).wait(0.1).play(0.3), &pitches), [59.0, 67.0]);
    assert_eq!(heard(&rig.send("note", &[67.0, 0.0, 2.0]).wait(0.4).play(0.3), &pitches), [59.0]);
    assert!(rig.send("notes/damp", &[1.0]).wait(0.6).voice.is_asleep());
}

#[test]
fn the_oldest_note_is_stolen_from_every_player() {
    let mut rig = plain_section("bowed-string", 6, 3);
    let pitches = [57.0, 62.0, 67.0];
    pitches.iter().for_each(|&pitch| _ = rig.on(pitch).wait(0.1));
    assert_eq!(heard(&rig.wait(0.2).play(0.3), &pitches), [62.0, 67.0]);
}

#[test]
fn every_player_leaps_to_a_harmonic() {
    let mut rig = plain_section("bowed-string", 4, 4);
    let sound = rig.on(55.0).wait(0.2).set("harmonic", 2.0).wait(0.4).play(0.3);
    assert_eq!(heard(&sound, &[55.0, 67.0]), [67.0]);
}

#[test]
fn more_players_than_copies_play_as_all_of_them() {
    let sound = |copies, players| section("viola", copies, players).on(60.0).play(0.2);
    assert!(sound(3, 16) == sound(3, 3) && sound(1, 16) == sound(1, 1) && sound(3, 2) != sound(3, 3));
}

#[test]
fn a_new_size_is_for_the_next_notes_and_neither_clicks_nor_hangs() {
    for (before, after) in [(1, 6), (6, 1), (6, 4), (2, 3)] {
        let start = || {
            let mut rig = plain_section("cello", 6, before);
            rig.send("note", &[52.0, 0.65, 1.0]).wait(0.4);
            rig
        };
        let mut rig = start();
        let held = rig.set("notes/players", after as f64).play(0.1);
        assert!(held == start().play(0.1), "{before} to {after}: the held note changed");

        let moved = rig.send("note", &[54.0, 0.65, 1.0]).play(0.6);
        let roughness = |sound: &Signal| sound.changes().changes().peak();
        let settled = moved.between(0.4, 0.6);
        assert!(roughness(&moved) < 3.0 * roughness(&held).max(roughness(&settled)), "{before} to {after}");
        assert_eq!(heard(&settled, &[52.0, 54.0]), [54.0], "{before} to {after}");
        rig.send("note", &[54.0, 0.0, 1.0]).wait(0.1).send("damp", &[]);
        assert!(rig.wait(1.0).voice.is_asleep(), "{before} to {after}");
    }
}

#[test]
fn a_raw_gesture_after_a_section_is_heard_in_full() {
    let level = |players| {
        let mut rig = section("bowed-string", 9, players);
        rig.on(55.0).wait(0.1).off(55.0).wait(0.2).send("bow", &[0.25, 1.0, 0.1]).wait(0.5).play(0.2).level()
    };
    assert!((level(9) - level(1)).abs() < 1.5, "{} against {} dB", level(9), level(1));
}

#[test]
fn neither_blocks_nor_what_was_played_before_a_rest_change_a_sample() {
    let perform = |rig: &mut Rig, block: usize| {
        let mut sound = Vec::new();
        for (players, pitch) in [(5.0, 62.0), (5.0, 64.0), (1.0, 69.0), (3.0, 67.0)] {
            rig.set("notes/players", players).send("note", &[pitch, 0.7, 1.0]);
            let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 3_000]);
            for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
                rig.voice.render_stereo(left, right);
            }
            sound.extend([left, right]);
        }
        sound
    };
    let mut rig = section("violin", 5, 1);
    let first = perform(&mut rig, 3_000);
    assert!(rig.send("notes/damp", &[1.0]).send("damp", &[]).wait(1.5).voice.is_asleep());
    assert!(perform(&mut rig, 7) == first);
    rig.voice.silence();
    assert!(perform(&mut rig, 300) == first);
}
