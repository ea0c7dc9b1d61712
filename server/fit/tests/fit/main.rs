//! Made-up taps, with what real recordings add to them. `--nocapture` prints the worst errors.

mod made_up;

use std::f64::consts::TAU;

use fastrand::Rng;
use made_up::{Known, Recording, dense_body, gaussian, modes, with_random_phases};
use rustfft::num_complex::Complex64;
use stickslip_fit::{Body, FitError, fit};

const RATE: u32 = 48_000;

fn random() -> Rng {
    Rng::with_seed(1)
}

fn silence(seconds: f64) -> Recording {
    Recording::silence(seconds, RATE)
}

fn wooden_box() -> Vec<Known> {
    modes(&[
        (276.0, 0.24, 1.0),
        (499.0, 0.1, -0.8),
        (1130.0, 0.3, 0.5),
        (2210.0, 0.08, 0.6),
        (5400.0, 0.05, -0.3),
    ])
}

fn tapped_box(decibels: f64) -> Recording {
    silence(0.8).tap(0.2, &wooden_box(), 1.0).in_noise(decibels, &mut random())
}

/// Pairs of modes that beat.
fn bowl() -> Vec<Known> {
    let low = [(210.0, 60.0, 1.0), (211.1, 55.0, 0.8), (580.0, 35.0, 0.7), (582.4, 30.0, -0.6)];
    let high = [(1090.0, 15.0, 0.4), (1094.0, 14.0, 0.4), (1720.0, 6.0, 0.2), (2450.0, 3.0, 0.1)];
    modes(&[low, high].concat())
}

/// Every mode, and no other.
#[track_caller]
fn assert_finds(case: &str, known: &[Known], recording: &Recording) -> Body {
    let body = recording.fit().unwrap();
    assert_eq!(body.modes.len(), known.len(), "{case}: {body:?}");
    let pairs = || body.modes.iter().zip(known);
    let frequency = pairs().map(|(found, known)| (found.hertz / known.hertz - 1.0).abs()).fold(0.0, f64::max);
    let decay = pairs()
        .map(|(found, known)| (found.decay_seconds / known.decay_seconds - 1.0).abs())
        .fold(0.0, f64::max);
    println!("{case}: frequencies within {:.4}%, decays within {:.1}%", 100.0 * frequency, 100.0 * decay);
    assert!(frequency < 0.002 && decay < 0.15, "{case}: {body:?}");
    body
}

#[test]
fn a_few_modes_are_found_at_any_rate_phase_and_noise() {
    let random = &mut random();
    for (rate, decibels) in [(16_000, 50.0), (44_100, 40.0), (48_000, 200.0), (96_000, 40.0), (192_000, 60.0)]
    {
        let known = with_random_phases(&wooden_box(), random);
        let recording = Recording::silence(0.5, rate).tap(0.1, &known, 1.0).in_noise(decibels, random);
        let body =
            assert_finds(&format!("five modes at {rate} Hz, noise at -{decibels} dB"), &known, &recording);
        assert!(body.explained > 0.99 && body.taps == 1 && body.clipped_seconds.is_none(), "{body:?}");
    }
}

#[test]
fn close_pairs_are_told_apart() {
    let pairs = [(440.0, 1.0, 1.0), (442.0, 0.8, 0.7), (1000.0, 0.2, 1.0), (1008.0, 0.25, -0.6)];
    let known = modes(&[&pairs[..], &[(3000.0, 0.1, 0.5), (3015.0, 0.1, 0.5)]].concat());
    assert_finds("pairs", &known, &silence(1.2).tap(0.1, &known, 1.0).in_noise(40.0, &mut random()));
}

#[test]
fn all_sixty_modes_of_a_dense_body_are_found() {
    let random = &mut random();
    for _ in 0..3 {
        let known = with_random_phases(&dense_body(60, random), random);
        assert_finds("dense", &known, &silence(0.6).tap(0.1, &known, 1.0).in_noise(70.0, random));
    }
}

#[test]
fn in_more_noise_a_dense_bodys_mode_is_right_or_called_doubtful() {
    let random = &mut random();
    let known = with_random_phases(&dense_body(60, random), random);
    let body = silence(0.6).tap(0.1, &known, 1.0).in_noise(60.0, random).fit().unwrap();
    assert_eq!(body.modes.len(), 60);
    let certain: Vec<_> = body.modes.iter().zip(&known).filter(|(found, _)| !found.is_doubtful).collect();
    assert!(certain.len() > 55);
    for (found, known) in certain {
        assert!((found.hertz / known.hertz - 1.0).abs() < 0.002, "{found:?} {known:?}");
        assert!((found.decay_seconds / known.decay_seconds - 1.0).abs() < 0.15, "{found:?} {known:?}");
    }
}

#[test]
fn a_bowl_is_measured_long_before_it_has_died_away() {
    assert_finds("bowl", &bowl(), &silence(2.0).tap(0.3, &bowl(), 1.0).in_noise(50.0, &mut random()));
}

#[test]
fn the_tap_may_come_late_or_with_the_first_sample() {
    let late = silence(5.5).tap(5.0, &wooden_box(), 1.0);
    for recording in [late.clone().in_noise(50.0, &mut random()), late] {
        assert!((assert_finds("late", &wooden_box(), &recording).tap_seconds - 5.0).abs() < 1e-3);
    }
    let sines: Vec<Known> = bowl().iter().map(|mode| Known { phase: -TAU / 4.0, ..*mode }).collect();
    assert_finds("cut bowl", &sines, &silence(2.0).tap(0.0, &sines, 1.0).in_noise(40.0, &mut random()));
    assert_finds(
        "cut box",
        &wooden_box(),
        &silence(0.1).tap(0.0, &wooden_box(), 1.0).in_noise(50.0, &mut random()),
    );
}

#[test]
fn hum_an_offset_and_rumble_are_no_modes() {
    let hum = |time: f64| 0.02 * (TAU * 50.0 * time).sin() + 0.005 * (TAU * 150.0 * time).sin();
    let body = assert_finds("hum", &wooden_box(), &tapped_box(60.0).changed(|time, x| x + 0.1 + hum(time)));
    assert_eq!(body.steady_hertz.iter().map(|hertz| hertz.round()).collect::<Vec<_>>(), [50.0, 150.0]);

    let wavering =
        |time: f64| 0.02 * (1.0 + 0.1 * (3.0 * time).sin()) * (TAU * (60.0 + 0.03 * time) * time).sin();
    assert_finds("wavering hum", &wooden_box(), &tapped_box(60.0).changed(|time, x| x + wavering(time)));

    let random = &mut random();
    let mut rumble = 0.0;
    let rumbling = tapped_box(60.0).changed(|_, x| {
        rumble = 0.998 * rumble + 0.0005 * gaussian(random);
        x + rumble
    });
    assert_finds("rumble", &wooden_box(), &rumbling);
}

#[test]
fn a_second_tap_or_a_bounce_adds_no_modes() {
    let random = &mut random();
    for gap in [0.012, 0.04, 0.13, 0.4] {
        let twice = silence(0.9).tap(0.1, &wooden_box(), 1.0).tap(0.1 + gap, &wooden_box(), 0.5);
        assert_eq!(
            assert_finds(&format!("again after {gap} s"), &wooden_box(), &twice.in_noise(50.0, random)).taps,
            2
        );
    }
    let sines: Vec<Known> = bowl().iter().map(|mode| Known { phase: -TAU / 4.0, ..*mode }).collect();
    let still_ringing = silence(3.0).tap(0.1, &sines, 1.0).tap(2.2, &sines, 0.4).in_noise(50.0, random);
    assert_eq!(assert_finds("bowl again", &sines, &still_ringing).taps, 2);
}

#[test]
fn a_soft_blow_adds_no_modes() {
    let low = &wooden_box()[..3];
    for seconds in [0.001, 0.003] {
        let recording = silence(0.7).tap(0.1, low, 1.0).softened(seconds).in_noise(70.0, &mut random());
        assert_finds(&format!("a blow of {seconds} s"), low, &recording);
    }
}

#[test]
fn a_clipped_start_is_passed_over_at_any_level() {
    for level in [1.0, 0.3] {
        let clipped = tapped_box(70.0).changed(|_, x| level * (6.0 * x).clamp(-1.0, 1.0));
        let body = assert_finds("clipped", &wooden_box(), &clipped);
        assert!(body.clipped_seconds.is_some_and(|seconds| seconds > 0.005), "{body:?}");
        assert!((body.modes[3].weights[0] / body.modes[0].weights[0] - 0.6).abs() < 0.03, "{body:?}");
    }
    let ruined = silence(0.5).tap(0.1, &bowl(), 1.0).changed(|_, x| x.clamp(-1.0, 1.0));
    assert_eq!(ruined.fit(), Err(FitError::Clipped));
}

#[test]
fn a_clean_tap_is_taken_before_a_clipped_one() {
    let twice = silence(1.6).tap(0.1, &wooden_box(), 10.0).tap(0.9, &wooden_box(), 1.0);
    let recording = twice.in_noise(70.0, &mut random()).changed(|_, x| (8.0 * x).clamp(-1.0, 1.0));
    let body = assert_finds("clipped, then clean", &wooden_box(), &recording);
    assert!((body.tap_seconds - 0.9).abs() < 1e-3 && body.clipped_seconds.is_none(), "{body:?}");
}

#[test]
fn digital_silence_around_the_tap_adds_no_modes() {
    let recording = silence(2.0).tap(0.2, &wooden_box(), 1.0).in_noise(60.0, &mut random());
    let gated = recording.changed(|time, x| if (0.2..0.5).contains(&time) { x } else { 0.0 });
    assert_finds("gated", &wooden_box(), &gated);
}

#[test]
fn modes_in_too_much_noise_are_called_doubtful() {
    assert!(tapped_box(20.0).fit().unwrap().modes.iter().any(|mode| mode.is_doubtful));
    assert!(!tapped_box(40.0).fit().unwrap().modes.iter().any(|mode| mode.is_doubtful));
}

#[test]
fn what_holds_no_tap_is_refused_with_its_cause() {
    let random = &mut random();
    assert_eq!(silence(1.0).fit(), Err(FitError::Silent));
    assert_eq!(silence(0.0).fit(), Err(FitError::Silent));
    assert_eq!(silence(1.0).changed(|_, _| f64::NAN).fit(), Err(FitError::NotFinite));
    assert_eq!(silence(1.0).in_noise(20.0, random).fit(), Err(FitError::NoTap));
    assert_eq!(
        silence(1.0).changed(|time, _| (TAU * 440.0 * time).cos()).in_noise(60.0, random).fit(),
        Err(FitError::NoTap)
    );
    let click = silence(1.0).changed(|time, _| f64::from(time == 0.5)).in_noise(60.0, random);
    assert_eq!(click.fit(), Err(FitError::NoModes(0.5)));
    for (seconds, tap) in [(0.002, 0.0), (1.0, 0.99)] {
        let cut_off = silence(seconds).tap(tap, &wooden_box(), 1.0).in_noise(60.0, random);
        assert!(matches!(cut_off.fit(), Err(FitError::TooShort(_))));
    }
}

#[test]
fn fewer_modes_are_the_strongest_and_as_exact() {
    let body = fit(&[tapped_box(60.0).channel()], RATE, 2).unwrap();
    assert_eq!(body.modes.iter().map(|mode| mode.hertz.round()).collect::<Vec<_>>(), [276.0, 1130.0]);
    assert_eq!(body.found, 5);
}

#[test]
fn each_channel_gives_its_own_signed_weights() {
    let random = &mut random();
    let left = dense_body(30, random);
    let right: Vec<Known> = left
        .iter()
        .map(|mode| Known { amplitude: mode.amplitude * (3.0 * random.f64() - 1.5), ..*mode })
        .collect();
    // Between two samples, and upside down or not: only the signs among the modes can be heard.
    let channels = [&left, &right]
        .map(|known| silence(0.5).tap(0.100_007, known, 1e-4).changed(|_, x| x + 1e-5 * gaussian(random)));
    let body = fit(&channels.each_ref().map(Recording::channel), RATE, 96).unwrap();
    assert_eq!(body.modes.len(), 30);
    let sign = (body.modes[0].weights[0] * left[0].amplitude).signum();
    for (found, (left, right)) in body.modes.iter().zip(left.iter().zip(&right)) {
        for (weight, known) in found.weights.iter().zip([left, right]) {
            assert!(
                (sign * weight - 1e-4 * known.amplitude).abs() < 0.03e-4 * left.amplitude.abs(),
                "{found:?} {known:?}"
            );
        }
    }
}

/// The RMS difference in decibels, in twelfths of an octave from 250 Hz to 9 kHz.
fn distance(known: &[Known], body: &Body) -> f64 {
    let spectrum = |modes: &[Known], hertz: f64| {
        let term = |mode: &Known, side: f64| {
            let pole = Complex64::new(-6.908 / mode.decay_seconds, side * TAU * mode.hertz);
            Complex64::from_polar(mode.amplitude, side * mode.phase)
                / (Complex64::new(0.0, TAU * hertz) - pole)
        };
        modes.iter().map(|mode| term(mode, 1.0) + term(mode, -1.0)).sum::<Complex64>().norm_sqr()
    };
    let found = modes(
        &body.modes.iter().map(|mode| (mode.hertz, mode.decay_seconds, mode.weights[0])).collect::<Vec<_>>(),
    );
    let band = |modes: &[Known], semitone: i32| -> f64 {
        (0..20)
            .map(|step| {
                spectrum(modes, 250.0 * ((f64::from(semitone) + f64::from(step) / 20.0) / 12.0).exp2())
            })
            .sum()
    };
    let errors: Vec<f64> =
        (0..62).map(|semitone| 10.0 * (band(&found, semitone) / band(known, semitone)).log10()).collect();
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn the_spectrum_is_kept_though_the_phases_are_lost() {
    let random = &mut random();
    for count in [60, 300] {
        let known = with_random_phases(&dense_body(count, random), random);
        let body = silence(0.4).tap(0.05, &known, 1.0).changed(|_, x| x + gaussian(random)).fit().unwrap();
        let distance = distance(&known, &body);
        println!("{count} modes as {}: the spectrum is off by {distance:.1} dB", body.modes.len());
        assert!(distance < 3.0);
    }
}
