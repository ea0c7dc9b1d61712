//! A room whose settings stand still.

use std::f64::consts::TAU;

use super::measure::{band, decay_time, decibels, echo_density, energy, hann, likeness, peak, spectrum};
use super::{Hall, MIDDLE};
use crate::mixer::gesture::Gesture;
use crate::mixer::master::ROOM_OUTPUT;
use crate::mixer::routing::Channels;

/// The octaves of 500 and 1,000 Hz, in which halls are rated.
const MIDDLE_BAND: [f64; 2] = [354.0, 1_414.0];

fn octave(hertz: f64) -> [f64; 2] {
    [hertz * 0.5_f64.sqrt(), hertz * 2.0_f64.sqrt()]
}

/// The power of the response in the middle band, over that of the click itself, in dB.
fn middle_gain(hall: &Hall) -> f64 {
    let click: Vec<f64> = (0..hall.frames(0.1)).map(|frame| f64::from(frame == 0)).collect();
    let in_band = |signal: &Vec<f64>| energy(&band(signal, MIDDLE_BAND, hall.rate));
    decibels(hall.heard.iter().map(in_band).sum::<f64>() / in_band(&click))
}

#[test]
fn decay_and_level_hold_at_every_size_and_rate() {
    let mut rates = [22_050, 44_100, 48_000, 96_000, 192_000].into_iter().cycle();
    for decay in [0.2, 0.5, 1.4, 4.0, 30.0] {
        for (size, damping) in [(4.0, 0.5), (9.0, 1.0), (20.0, 0.5), (35.0, 0.0), (60.0, 1.0), (60.0, 0.5)] {
            let rate = if decay > 10.0 { 22_050 } else { rates.next().unwrap() };
            let hall = Hall::with(rate, decay, size, damping).clap(0.1 + decay);
            let error = decay_time(&hall.heard, MIDDLE_BAND, hall.rate) / decay - 1.0;
            let level = middle_gain(&hall);
            println!("{decay} s, {size} m, damping {damping}, {rate} Hz: {error:+.3}, {level:+.2} dB");
            assert!(error.abs() < 0.1 && level.abs() < 1.5);
        }
    }
}

#[test]
fn damping_shortens_only_the_treble() {
    for (damping, shares) in [(0.0, [1.0, 1.0, 1.0]), (0.5, [0.9, 0.75, 0.53]), (1.0, [0.77, 0.54, 0.34])] {
        let hall = Hall::with(48_000, 1.4, 20.0, damping).clap(1.5);
        let octaves = [125.0, 250.0, 500.0, 1_000.0, 2_000.0, 4_000.0, 8_000.0];
        for (hertz, share) in octaves.into_iter().zip([1.0; 4].into_iter().chain(shares)) {
            let measured = decay_time(&hall.heard, octave(hertz), hall.rate) / 1.4;
            println!("damping {damping}, {hertz} Hz: {measured:.3}");
            assert!((measured / share - 1.0).abs() < 0.1);
        }
    }
}

#[test]
fn its_level_does_not_depend_on_the_pan() {
    for pan in [[1.0, 0.0], [0.0, 1.0], MIDDLE, [MIDDLE[0], -MIDDLE[1]]] {
        let hall = Hall { pan, ..Hall::new(48_000, 2) }.clap(1.0);
        let balance = decibels(energy(&hall.heard[0]) / energy(&hall.heard[1]));
        assert!(middle_gain(&hall).abs() < 0.5 && balance.abs() < 1.0, "{pan:?}");
    }
}

#[test]
fn clear_reflections_come_first_and_then_the_echoes_are_dense() {
    for (size, dense_from) in [(4.0, 0.04), (20.0, 0.06), (60.0, 0.16)] {
        let hall = Hall::with(48_000, 1.4, size, 0.5).clap(1.0);
        let first = hall.heard[0].iter().position(|&sample| sample != 0.0).unwrap() as f64 / hall.rate;
        assert!(
            (first / size - 0.25 / 343.0).abs() < 0.00001,
            "{size} m: the first reflection is at {first} s"
        );
        for channel in 0..2 {
            let density = |from: f64| echo_density(hall.between(channel, from, from + 0.02));
            let densities: Vec<f64> =
                (0..35).map(|index| density(dense_from + 0.02 * f64::from(index))).collect();
            let least = densities.iter().copied().fold(f64::MAX, f64::min);
            let mean = densities.iter().sum::<f64>() / densities.len() as f64;
            println!("{size} m: {:.2} at first, then at least {least:.2}, mean {mean:.3}", density(first));
            assert!(least > 0.8 && mean > 0.95);
            let early = hall.between(channel, first, first + 0.02);
            assert!(
                peak(early) > 8.0 * (energy(early) / early.len() as f64).sqrt(),
                "no reflection stands out"
            );
        }
    }
}

/// The deviation of a spectrum's level, and its highest peak over its mean, in dB from 100 to 1,200 Hz.
fn roughness(signal: &[f64], rate: f64) -> (f64, f64) {
    let powers = spectrum(signal, (200..2_400).map(|half| 0.5 * f64::from(half)), rate);
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let levels: Vec<f64> = powers.iter().map(|&power| decibels(power)).collect();
    let deviation = (energy(&levels) / levels.len() as f64 - mean(&levels).powi(2)).sqrt();
    (deviation, decibels(peak(&powers) / mean(&powers)))
}

/// A hall's response is Rayleigh distributed, as the spectrum of noise is: its level has a deviation of 5.57 dB,
/// and over this band its highest peak is about 9 dB. A mode stands out if it has twice the power of that.
#[test]
fn no_mode_stands_out_in_the_whole_response_or_in_the_late_tail() {
    let hall = Hall::new(22_050, 2).clap(1.8);
    for channel in 0..2 {
        let undecayed =
            |(frame, sample): (usize, &f64)| sample * 1e3_f64.powf(frame as f64 / hall.rate / 1.4);
        let tail: Vec<f64> = hall.between(channel, 0.7, 1.7).iter().enumerate().map(undecayed).collect();
        for (name, signal) in [("whole", hall.heard[channel].clone()), ("tail", hann(&tail))] {
            let (deviation, highest) = roughness(&signal, hall.rate);
            println!("{name}: deviation {deviation:.2} dB, highest {highest:.1} dB");
            assert!((deviation - 5.57).abs() < 0.5 && highest < 9.0 + 3.0);
        }
    }
}

#[test]
fn the_tail_neither_flutters_nor_is_alike_on_both_sides() {
    let hall = Hall::with(22_050, 1.4, 20.0, 0.0).clap(0.7);
    let [left, right] = [0, 1].map(|channel| hall.between(channel, 0.08, 0.7));
    let longest_lag = hall.frames(0.15);
    let flutter = likeness(left, left, 20..longest_lag).max(likeness(right, right, 20..longest_lag));
    let across = likeness(left, right, 0..longest_lag).max(likeness(right, left, 0..longest_lag));
    println!("flutter {flutter:.3}, across {across:.3}");
    assert!(flutter < 0.12 && across < 0.12);
}

#[test]
fn a_steady_tone_comes_back_pure() {
    let mut hall = Hall::new(48_000, 2);
    hall.play(3.0, |time| (TAU * 440.0 * time).sin());
    // 1,200 frames are 11 periods.
    let steady = hall.between(0, 2.5, 3.0);
    let changes: Vec<f64> = steady.iter().zip(&steady[1_200..]).map(|(now, later)| later - now).collect();
    assert!(decibels(energy(&changes) / energy(steady)) < -80.0);
}

#[test]
fn any_number_of_channels_share_the_same_power_and_are_unlike() {
    for (first, count) in [(2, 1), (1, 2), (2, 5), (1, 8)] {
        let mut hall = Hall::new(22_050, 8);
        hall.room.apply(Gesture::write(ROOM_OUTPUT, &[first as f64, count as f64]));
        let hall = hall.clap(1.0);
        assert!(middle_gain(&hall).abs() < 0.7, "{count} channels: {} dB", middle_gain(&hall));
        for (index, channel) in hall.heard.iter().enumerate() {
            assert_eq!(peak(channel) > 0.0, Channels::span(first - 1, count).contains(index));
            let others = hall.heard[..index].iter().filter(|other| peak(other).min(peak(channel)) > 0.0);
            others.for_each(|other| assert!(likeness(channel, other, 0..1) < 0.25));
        }
    }
}
