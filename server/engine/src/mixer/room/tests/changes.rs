//! A room that is changed, emptied, overloaded and left alone.

use std::f64::consts::TAU;

use super::Hall;
use super::measure::{above, decay_time, decibels, energy, peak};
use crate::mixer::config::MAX_BLOCK;
use crate::mixer::gesture::Gesture;
use crate::mixer::leftover::Leftover;
use crate::mixer::master::{ROOM_DAMPING, ROOM_DECAY, ROOM_GAIN, ROOM_OUTPUT, ROOM_SIZE};
use crate::mixer::routing::Channels;
use crate::voice::Curve;

/// Low, so that any treble is a click, and with a soft start.
fn chord(time: f64) -> f64 {
    let partials = [131.0, 196.0, 247.0, 330.0, 392.0].map(|hertz| (TAU * hertz * time).sin());
    0.1 * (1.0 - (-(time / 0.05).powi(2)).exp()) * partials.iter().sum::<f64>()
}

/// The peak above 3 kHz from 1 s on, over the whole peak, in dB.
fn click_level(hall: &Hall) -> f64 {
    let treble = above(&hall.heard[0], 3_000.0, hall.rate);
    2.0 * decibels(peak(&treble[hall.frames(1.0)..]) / peak(&hall.heard[0]))
}

#[test]
fn no_change_clicks() {
    let jumps = [
        (ROOM_SIZE, 60.0),
        (ROOM_SIZE, 4.0),
        (ROOM_DECAY, 0.2),
        (ROOM_DECAY, 30.0),
        (ROOM_DAMPING, 1.0),
        (ROOM_GAIN, 0.0),
        (ROOM_OUTPUT, 3.0),
    ];
    for (node, value) in jumps {
        let mut hall = Hall::new(48_000, 4);
        hall.play(1.0, chord);
        hall.room.apply(Gesture::write(node, &[value]));
        hall.play(0.6, chord);
        println!("node {node} to {value}: {:.0} dB", click_level(&hall));
        assert!(click_level(&hall) < -60.0);
    }
}

#[test]
fn the_decay_keeps_its_time_while_the_size_is_ramped_and_follows_a_new_setting() {
    let mut hall = Hall::with(48_000, 2.0, 10.0, 0.0);
    hall.room.apply(Gesture::Ramp { node: ROOM_SIZE, target: 40.0, seconds: 2.0, curve: Curve::Linear });
    let hall = hall.clap(2.0);
    let ramped = decay_time(&hall.heard, [200.0, 8_000.0], hall.rate);
    assert!((ramped / 2.0 - 1.0).abs() < 0.1, "{ramped} s");

    let mut hall = Hall::with(48_000, 2.0, 20.0, 0.0).clap(0.3);
    hall.room.apply(Gesture::write(ROOM_DECAY, &[0.5]));
    hall.play(0.6, |_| 0.0);
    let shortened = decay_time(&[hall.between(0, 0.35, 0.9).to_vec()], [200.0, 8_000.0], hall.rate);
    assert!((shortened / 0.5 - 1.0).abs() < 0.1, "{shortened} s");
}

#[test]
fn tossing_the_size_about_pumps_no_energy_in() {
    let mut hall = Hall::with(22_050, 5.0, 20.0, 0.0).clap(0.5);
    for turn in 0..200 {
        hall.room.apply(Gesture::write(ROOM_DECAY, &[[0.2, 2.0, 2.0][turn % 3]]));
        hall.room.apply(Gesture::write(ROOM_SIZE, &[4.0 + (turn * 37 % 57) as f64]));
        hall.play(0.017, |_| 0.0);
    }
    assert!(peak(hall.between(0, 3.0, 4.0)) < 1e-3 * peak(&hall.heard[0]));
}

#[test]
fn a_panic_empties_it_at_once_without_a_click() {
    let mut hall = Hall::new(48_000, 2);
    hall.play(1.1, chord);
    let mut leftover = Leftover::new(2);
    hall.room.silence(&mut leftover);
    assert!(hall.room.is_asleep());
    let mut buses = [[0.0; MAX_BLOCK]; 2];
    leftover.add_to(&mut buses, MAX_BLOCK);
    assert!(leftover.is_over() && buses[0][480..].iter().all(|&sample| sample == 0.0));
    hall.heard[0].extend(buses[0].map(f64::from));
    assert!(click_level(&hall) < -60.0, "{} dB", click_level(&hall));

    hall.heard.iter_mut().for_each(Vec::clear);
    assert!(hall.clap(0.5).heard == Hall::new(48_000, 2).clap(0.5).heard);
}

#[test]
fn it_sleeps_until_it_is_fed_and_again_once_it_is_inaudible() {
    let mut hall = Hall::with(22_050, 0.5, 60.0, 0.5);
    hall.play(0.1, |_| 0.0);
    assert!(hall.room.is_asleep());
    hall.play(0.5, |time| 2.0 * chord(time));
    hall.play(2.5, |_| 0.0);
    assert!(hall.room.is_asleep());
    let end = hall.heard[0].iter().rposition(|&sample| sample != 0.0).unwrap();
    assert!(end > hall.frames(1.3) && peak(&hall.heard[0][end - 1_000..]) < 1e-6);
}

#[test]
fn what_is_not_finite_harms_nothing_and_an_overload_dies_away() {
    let play = |fault: f64| {
        let mut hall = Hall::new(22_050, 2);
        hall.play(3.0, |time| if (0.1..0.11).contains(&time) { fault } else { chord(time) });
        hall
    };
    let clean = play(0.0);
    assert!(play(f64::NAN).heard == clean.heard && play(f64::INFINITY).heard == clean.heard);
    let late = |hall: &Hall| decibels(energy(hall.between(0, 2.0, 3.0)));
    assert!((late(&play(1e30)) - late(&clean)).abs() < 0.1);
}

#[test]
fn it_follows_its_voices_to_other_channels_and_its_tail_stays_with_them() {
    let mut hall = Hall::new(22_050, 4);
    hall.play(1.0, chord);
    hall.route = Channels::span(2, 2);
    hall.play(2.0, chord);
    hall.play(2.0, |_| 0.0);
    let sounding = |from, to| [0, 1, 2, 3].map(|channel| peak(hall.between(channel, from, to)) > 0.0);
    assert_eq!(sounding(0.0, 1.0), [true, true, false, false]);
    assert_eq!(sounding(1.5, 2.0), [true; 4]);
    assert_eq!(sounding(2.6, 3.0), [false, false, true, true]);
    assert_eq!(sounding(4.8, 5.0), [false, false, true, true]);
}
