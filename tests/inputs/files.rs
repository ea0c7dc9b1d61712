use std::f64::consts::TAU;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::{EXAMPLE, THROUGH};
use crate::support::{Folder, Sound, fails_with, peak, rms};

/// Half a second of `signal`, which is given the channel and the time. 0 bits stand for floats.
fn save(folder: &Folder, rate: u32, bits: u16, channels: u16, signal: impl Fn(u16, f64) -> f64) {
    let (bits_per_sample, sample_format) =
        if bits == 0 { (32, SampleFormat::Float) } else { (bits, SampleFormat::Int) };
    let spec = WavSpec { channels, sample_rate: rate, bits_per_sample, sample_format };
    let mut file = WavWriter::create(folder.path("in.wav"), spec).unwrap();
    for (frame, channel) in (0..rate / 2).flat_map(|frame| (0..channels).map(move |channel| (frame, channel)))
    {
        let sample = signal(channel, f64::from(frame) / f64::from(rate));
        match bits {
            0 => file.write_sample(sample as f32),
            _ => file.write_sample((sample * 2_f64.powi(i32::from(bits) - 1)).round() as i32),
        }
        .unwrap();
    }
    file.finalize().unwrap();
}

/// The sound, and the warnings.
fn render(folder: &Folder, instrument: &str, flags: &str) -> (Sound, String) {
    folder.write("own.toml", instrument);
    let output = folder.stickslip(&format!("render --voice v=own.toml -o out.wav {flags}")).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    (folder.sound("out.wav"), said)
}

fn tone(channel: u16, time: f64) -> f64 {
    0.5 * (TAU * [200.0, 320.0][usize::from(channel % 2)] * time).sin()
}

#[test]
fn any_rate_depth_and_number_of_channels_arrives_on_time_and_in_tune() {
    let folder = Folder::new();
    save(&folder, 48_000, 0, 2, tone);
    let (expected, said) = render(&folder, THROUGH, "--input in.wav");
    assert!(said.is_empty() && (0.5..1.0).contains(&expected.seconds()), "{said}");
    assert!((peak(expected.between(1, 0.2, 0.5)) - 0.5).abs() < 0.002);
    for (rate, bits, channels) in [(44_100, 16, 2), (8_000, 8, 2), (96_000, 24, 6), (192_000, 32, 2)] {
        save(&folder, rate, bits, channels, tone);
        let (sound, said) = render(&folder, THROUGH, "--input in.wav");
        for channel in [0, 1] {
            let pairs = sound.between(channel, 0.05, 0.45).iter().zip(expected.between(channel, 0.05, 0.45));
            let error: Vec<f32> = pairs.map(|(found, expected)| found - expected).collect();
            // One sample early or late would give 0.015 on the right.
            assert!(rms(&error) < 0.008, "{rate} Hz: {}", rms(&error));
        }
        assert_eq!(
            said.contains("no voice has an `input` part for channel 3, 4, 5, 6"),
            channels == 6,
            "{said}"
        );
    }
}

#[test]
fn treble_is_kept_and_what_lies_above_the_new_rate_does_not_fold_down() {
    let folder = Folder::new();
    for (rate, hertz, size) in [(44_100, 19_000.0, 0.5), (96_000, 30_000.0, 0.0)] {
        save(&folder, rate, 0, 2, |_, time| 0.5 * (TAU * hertz * time).sin());
        let found = rms(render(&folder, THROUGH, "--input in.wav").0.between(0, 0.3, 0.4)) * 2_f32.sqrt();
        assert!((found - size).abs() < 1e-5 + 0.01 * size, "{hertz} Hz: {found}");
    }
}

#[test]
fn the_example_rings_after_the_input_has_ended_and_a_trace_changes_nothing() {
    let folder = Folder::new();
    save(&folder, 44_100, 16, 1, |_, time| 0.2 * (TAU * 440.0 * time).sin());
    let (sound, said) = render(&folder, EXAMPLE, "--input in.wav");
    assert!(said.is_empty() && sound.seconds() > 3.0 && rms(sound.between(0, 1.0, 1.2)) > 0.005, "{said}");
    let (traced, _) = render(&folder, EXAMPLE, "--input in.wav --seconds 0.1 --trace /voice/v/drive1/force");
    assert!(traced.seconds() == 0.1 && traced.channels[0] == sound.between(0, 0.0, 0.1));
}

#[test]
fn nan_in_a_file_is_one_silent_sample_and_a_warning() {
    let folder = Folder::new();
    save(&folder, 44_100, 0, 2, |channel, time| if time == 0.2 { f64::NAN } else { tone(channel, time) });
    let (sound, said) = render(&folder, THROUGH, "--input in.wav");
    assert!(said.contains("in.wav: at 0.200 s") && said.lines().count() == 1, "{said}");
    assert!((rms(sound.between(0, 0.195, 0.205)) - 0.354).abs() < 0.005);
}

#[test]
fn a_part_without_a_channel_gets_a_warning() {
    let folder = Folder::new();
    save(&folder, 48_000, 16, 1, tone);
    let (_, said) = render(&folder, THROUGH, "--input in.wav");
    assert!(said.contains("/voice/v/two gets no sound") && said.contains("--inputs 2"), "{said}");
    folder.write("empty.score", "");
    let (_, said) = render(&folder, EXAMPLE, "empty.score");
    assert!(said.contains("/voice/v/drive1 gets no sound") && said.lines().count() == 1, "{said}");
}

#[test]
fn a_file_that_will_not_do_is_one_clear_line() {
    let folder = Folder::new();
    folder.write("own.toml", THROUGH);
    folder.write("text.wav", "not a sound");
    save(&folder, 400, 16, 2, tone);
    for (flags, cause) in [
        ("--input gone.wav -o out.wav", "gone.wav"),
        ("--input text.wav -o out.wav", "WAV or FLAC"),
        ("--input in.wav -o out.wav", "400 Hz"),
        ("--input in.wav -o in.wav", "overwrite the input"),
    ] {
        fails_with(&mut folder.stickslip(&format!("render --voice v=own.toml {flags}")), &[cause]);
    }
    fails_with(&mut folder.stickslip("render --input in.wav -o out.wav"), &["a score, or a --voice"]);
    assert!(!folder.path("out.wav").exists());
}
