//! `stickslip fit`, from a sound file to an instrument. `server/fit` tests how exact the modes are.

use std::f64::consts::{LN_10, TAU};
use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};
use rustfft::num_complex::Complex64;

use crate::support::{Folder, fails_with, repository, rms, succeeds};

/// Hertz, seconds to fall by 60 dB, and the amplitude in the first channel and in the others.
const MODES: [(f64, f64, [f64; 2]); 3] =
    [(276.0, 0.24, [0.4, 0.2]), (499.0, 0.1, [-0.3, 0.3]), (1130.0, 0.15, [0.2, -0.1])];
const SILENT_SECONDS: f64 = 0.05;

fn ringing(seconds: f64, channel: usize) -> f64 {
    let mode = |&(hertz, decay, amplitudes): &(f64, f64, [f64; 2])| {
        amplitudes[channel.min(1)] * (-3.0 * LN_10 * seconds / decay).exp() * (TAU * hertz * seconds).cos()
    };
    if seconds < 0.0 { 0.0 } else { MODES.iter().map(mode).sum() }
}

fn wav(sample_rate: u32, bits_per_sample: u16, channels: u16, sound: impl Fn(f64, usize) -> f64) -> Vec<u8> {
    let sample_format = if bits_per_sample == 32 { SampleFormat::Float } else { SampleFormat::Int };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer =
        WavWriter::new(&mut bytes, WavSpec { channels, sample_rate, bits_per_sample, sample_format })
            .unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let full_scale = f64::from(1 << (bits_per_sample.min(24) - 1));
    for frame in 0..sample_rate * 2 / 5 {
        for channel in 0..usize::from(channels) {
            let dither = (random.f64() - random.f64()) / full_scale;
            let sample = sound(f64::from(frame) / f64::from(sample_rate) - SILENT_SECONDS, channel) + dither;
            match sample_format {
                SampleFormat::Float => writer.write_sample(sample as f32).unwrap(),
                SampleFormat::Int => writer.write_sample((sample * full_scale).round() as i32).unwrap(),
            }
        }
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

fn fit(file: &[u8], flags: &str) -> String {
    let folder = Folder::new();
    folder.write("tap.wav", file);
    succeeds(&mut folder.stickslip(&format!("fit tap.wav {flags}")))
}

fn column(part: &str, key: &str) -> Vec<f64> {
    let list = part.split_once(&format!("\n{key} = [")).unwrap().1.split_once(']').unwrap().0;
    list.split(',').map(|number| number.trim().parse().unwrap()).collect()
}

#[track_caller]
fn assert_has_the_modes(part: &str, is_mono: bool) {
    let [frequencies, decays, left, right] =
        ["frequencies", "decays", "points.left", "points.right"].map(|key| column(part, key));
    assert_eq!(frequencies.len(), MODES.len(), "{part}");
    for (index, (hertz, decay, amplitudes)) in MODES.into_iter().enumerate() {
        assert!(
            (frequencies[index] / hertz - 1.0).abs() < 0.002 && (decays[index] / decay - 1.0).abs() < 0.15,
            "{part}"
        );
        for (shapes, amplitude) in [(&left, amplitudes[0]), (&right, amplitudes[usize::from(!is_mono)])] {
            assert!((shapes[index] - amplitude / MODES[0].2[0]).abs() < 0.02, "{part}");
        }
    }
}

#[test]
fn any_rate_depth_and_number_of_channels_gives_the_same_part() {
    for (rate, bits, channels) in
        [(8_000, 16, 1), (22_050, 8, 2), (96_000, 24, 2), (44_100, 32, 5), (8_000, 24, 64)]
    {
        assert_has_the_modes(&fit(&wav(rate, bits, channels, ringing), ""), channels == 1);
    }
}

#[test]
fn a_flac_file_is_read_unless_it_is_damaged() {
    // The tap of `MODES` at 8 kHz, encoded with libFLAC.
    let mut flac = std::fs::read(repository().join("tests/tap.flac")).unwrap();
    assert_has_the_modes(&fit(&flac, ""), false);
    let middle = flac.len() / 3;
    flac[middle] ^= 1;
    let folder = Folder::new();
    folder.write("tap.flac", flac);
    fails_with(&mut folder.stickslip("fit tap.flac"), &["tap.flac", "damaged"]);
}

#[test]
fn wrong_lengths_in_the_header_lose_nothing() {
    let whole = wav(8_000, 16, 2, ringing);
    let part = fit(&whole, "");
    for [file, sound] in [[0, 0], [36, 0], [u32::MAX; 2], [0x7fff_ffff; 2], [1_036, 1_000]] {
        let mut wrong = whole.clone();
        wrong[4..8].copy_from_slice(&file.to_le_bytes());
        wrong[40..44].copy_from_slice(&sound.to_le_bytes());
        assert_eq!(fit(&wrong, ""), part, "{file} {sound}");
    }
    let tagged = [&whole[..], b"LIST\x20\0\0\0", &[0x7f; 32]].concat();
    assert_eq!(fit(&tagged, ""), part);
    assert_has_the_modes(&fit(&whole[..whole.len() - 1_001], ""), false);
}

#[test]
fn one_microphone_on_a_stereo_recorder_serves_both_sides() {
    let right_only = |seconds, channel| if channel == 1 { ringing(seconds, 0) } else { 0.0 };
    assert_has_the_modes(&fit(&wav(8_000, 16, 2, right_only), ""), true);
}

#[test]
fn fewer_modes_can_be_asked_for() {
    let part = fit(&wav(8_000, 16, 1, ringing), "--modes 1");
    assert_eq!(column(&part, "frequencies").iter().map(|hertz| hertz.round()).collect::<Vec<_>>(), [276.0]);
}

#[test]
fn every_part_is_equally_loud() {
    let high = |seconds: f64, _| ringing(16.0 * seconds, 0);
    for (file, is_in_the_band) in [(wav(8_000, 16, 2, ringing), true), (wav(96_000, 24, 1, high), false)] {
        let part = fit(&file, "");
        let [frequencies, decays, left] =
            ["frequencies", "decays", "points.left"].map(|key| column(&part, key));
        let mass: f64 =
            part.lines().find_map(|line| line.strip_prefix("masses = ")).unwrap().parse().unwrap();
        let [lowest, highest] =
            if is_in_the_band { [200.0, 4_000.0] } else { [frequencies[0], frequencies[2]] };
        let power = |step: i32| {
            let angle = TAU * lowest * (highest / lowest).powf(f64::from(step) / 4_000.0);
            let mode = |k: usize| {
                let stiffness = (TAU * frequencies[k]).powi(2) - angle * angle;
                Complex64::new(0.0, angle * left[k] / mass)
                    / Complex64::new(stiffness, 6.0 * LN_10 / decays[k] * angle)
            };
            (0..frequencies.len()).map(mode).sum::<Complex64>().norm_sqr()
        };
        let velocity = ((0..4_000).map(power).sum::<f64>() / 4_000.0).sqrt();
        assert!((velocity / 0.005 - 1.0).abs() < 0.01, "{part}");
    }
}

/// A body of two modes, the first of which acts back, with a hammer and two microphones.
const PARENT: &str = "
[body]
type = 'modes'
frequencies = [300, 700]
decays = [0.1, 0.1]
masses = [1, 0.1]
coupled = 1
points = { bridge = [1, 1], left = [1, -1], right = [1, 1] }
[hammer]
type = 'hammer'
on = 'body.bridge'
duration = 1e-4
[left]
type = 'pickup'
on = 'body.left'
reads = 'velocity'
gain = 200
pan = -1
[right]
type = 'pickup'
on = 'body.right'
reads = 'velocity'
gain = 200
pan = 1
";

#[test]
fn pasted_into_an_instrument_and_struck_it_gives_back_the_tap() {
    let folder = Folder::new();
    folder.write("parent.toml", PARENT);
    folder.write("mine.toml", format!("extends = 'parent'\n{}", fit(&wav(44_100, 16, 2, ringing), "")));
    let sound = folder.render("0 /voice/v/hammer 1", "--voice v=mine.toml --seconds 0.3 --no-limiter");
    let struck = [0, 1].map(|channel| sound.between(channel, 0.001, 0.3)).concat();
    // The blow takes a few samples, and the sound any level.
    let difference = |quarter_samples: u32| {
        let seconds = |frame: usize| 0.001 + (frame as f64 - f64::from(quarter_samples) / 4.0) / 48_000.0;
        let channel =
            |channel| (0..struck.len() / 2).map(move |frame| ringing(seconds(frame), channel) as f32);
        let tap: Vec<f32> = channel(0).chain(channel(1)).collect();
        let gain = rms(&tap) / rms(&struck);
        rms(&tap.iter().zip(&struck).map(|(tap, struck)| tap - gain * struck).collect::<Vec<_>>()) / rms(&tap)
    };
    let decibels = 20.0 * (0..40).map(difference).fold(f32::MAX, f32::min).log10();
    println!("the waveforms differ by {decibels:.1} dB");
    assert!(decibels < -25.0);
}

#[test]
fn in_place_of_the_violins_body_it_is_about_as_loud() {
    let folder = Folder::new();
    folder.write("mine.toml", format!("extends = 'violin'\n{}", fit(&wav(44_100, 16, 2, ringing), "")));
    // Three modes leave wide gaps, so only a scale has the body's mean level.
    let note = |step: u8| {
        let (start, pitch) = (0.25 * f64::from(step), 55 + step);
        format!("{start} /voice/v/note {pitch} 0.65\n{} /voice/v/note {pitch} 0\n", start + 0.2)
    };
    let scale: String = (0..24).map(note).collect();
    let level = |instrument: &str| {
        let sound = folder.render(&scale, &format!("--voice v={instrument} --seconds 6 --no-limiter"));
        20.0 * rms(sound.between(0, 0.0, 6.0)).log10()
    };
    let change = level("mine.toml") - level("violin");
    println!("it is {change:.1} dB louder");
    assert!(change.abs() < 10.0);
}

#[test]
fn what_cannot_be_fitted_gets_its_cause() {
    let folder = Folder::new();
    let tone = |seconds: f64, _| 0.5 * (TAU * 440.0 * seconds).sin();
    let tap = wav(8_000, 16, 1, ringing);
    let long = [&tap[..40], &[0xff; 4], &vec![0; 121 * 16_000]].concat();
    for (file, cause) in [
        (wav(8_000, 16, 1, tone), "no tap"),
        (wav(8_000, 16, 1, |_, _| 0.0), "no tap"),
        (wav(1_000, 16, 1, ringing), "its rate is 1000 Hz"),
        (long, "longer than 120 s"),
        (tap[..44].to_vec(), "holds no sound"),
        (tap[..30].to_vec(), "not a WAV or FLAC file"),
        (b"0 /voice/v/note 60 1".to_vec(), "not a WAV or FLAC file"),
    ] {
        folder.write("tap.wav", file);
        fails_with(&mut folder.stickslip("fit tap.wav"), &["tap.wav", cause]);
    }
    fails_with(&mut folder.stickslip("fit absent.wav"), &["absent.wav"]);
}
