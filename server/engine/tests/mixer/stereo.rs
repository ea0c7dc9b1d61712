//! Voices whose pickups are panned.

use std::f32::consts::FRAC_1_SQRT_2;

use stickslip_engine::mixer::{Action, LEVEL, VoiceHandle};

use crate::desk::{Desk, difference, level, peak};

/// One string, heard at two places.
const FILE: &str = "extends = \"bowed-string\"\npickup.pan = -1
[far]\ntype = \"pickup\"\non = \"string\"\nat = 0.31\ngain = 1200\npan = 1";

fn bowed(set_up: &[(&str, &[f64])]) -> (Desk, VoiceHandle) {
    let mut desk = Desk::new(2);
    let voice = desk.start(FILE, None);
    set_up.iter().for_each(|(path, values)| desk.write(&voice, path, values));
    desk.write(&voice, "note", &[57.0, 0.7]);
    desk.play(0.5);
    (desk, voice)
}

fn heard(set_up: &[(&str, &[f64])]) -> Vec<f32> {
    bowed(set_up).0.play(0.2)
}

fn sides(sound: &[f32]) -> [Vec<f32>; 2] {
    [0, 1].map(|side| sound.iter().skip(side).step_by(2).copied().collect())
}

#[test]
fn the_sides_differ_and_one_channel_gets_their_sum() {
    let [left, right] = sides(&heard(&[]));
    assert!(level(&difference(&left, &right)) > level(&left) - 10.0);
    let sum: Vec<f32> = left.iter().zip(&right).map(|(left, right)| (left + right) * FRAC_1_SQRT_2).collect();
    let [unused, whole] = sides(&heard(&[("output", &[2.0, 1.0]), ("pan", &[0.7])]));
    assert!(peak(&unused) == 0.0 && peak(&difference(&whole, &sum)) < 1e-6);
}

#[test]
fn pan_moves_the_image_at_constant_power() {
    let middle = level(&heard(&[]));
    let balances = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|pan| {
        let sound = heard(&[("pan", &[pan])]);
        assert!((level(&sound) - middle).abs() < 0.2, "{} dB at {pan}", level(&sound) - middle);
        let [left, right] = sides(&sound);
        level(&right) - level(&left)
    });
    assert!(balances.is_sorted_by(|a, b| a + 2.0 < *b) && balances[4] == f64::INFINITY, "{balances:?}");
}

#[test]
fn gain_and_level_hold_for_both_sides() {
    let (mut desk, voice) = bowed(&[("gain", &[0.5])]);
    let sound = desk.play(0.2);
    let doubled: Vec<f32> = sound.iter().map(|sample| 2.0 * sample).collect();
    assert!(peak(&difference(&doubled, &heard(&[]))) < 1e-6);
    let meter = |pickup| {
        let (mut desk, voice) = bowed(&[("gain", &[0.5]), (pickup, &[0.0])]);
        desk.play(0.2);
        voice.mirrored(LEVEL)[0]
    };
    let (left, right) = (meter("far/gain"), meter("pickup/gain"));
    assert!(left.min(right) > 0.001 && (voice.mirrored(LEVEL)[0] / left.hypot(right) - 1.0).abs() < 1e-3);
}

#[test]
fn both_sides_fade_when_it_is_stopped_reset_or_silenced() {
    let untouched = heard(&[("pan", &[0.3])]);
    let ends: [fn(&mut Desk, &VoiceHandle); 3] = [
        |desk, voice| desk.send(Action::Stop { voice: voice.id, fade: 0.0 }),
        |desk, voice| desk.write(voice, "reset", &[]),
        |desk, _| desk.send(Action::Panic { cancel: false }),
    ];
    for end in ends {
        let (mut desk, voice) = bowed(&[("pan", &[0.3])]);
        end(&mut desk, &voice);
        for (taken, whole) in sides(&difference(&untouched, &desk.play(0.2))).iter().zip(sides(&untouched)) {
            assert!(peak(&taken[..8]) < 0.02 * peak(&whole) && peak(&taken[..2_000]) > 0.5 * peak(&whole));
        }
    }
}

#[test]
fn blocks_change_no_sample_while_it_is_panned() {
    let play = |block| {
        let (mut desk, voice) = bowed(&[("room", &[0.5])]);
        desk.block = block;
        [0.6, 0.0, -1.0].map(|pan| {
            desk.write(&voice, "pan", &[pan]);
            desk.write(&voice, "reset", &[]);
            desk.play(0.05)
        })
    };
    assert!(play(1) == play(4_096) && play(61) == play(4_096));
}
