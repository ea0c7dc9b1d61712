//! Writes a song, renders it, and measures the sound.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::support::{Folder, Sound, rms};

const TICKS_PER_SECOND: f64 = 1000.0;

/// One track, as MIDI events at their seconds.
#[derive(Default, Clone)]
pub struct Song(Vec<(f64, Vec<u8>)>);

impl Song {
    pub fn with(mut self, seconds: f64, event: &[u8]) -> Self {
        self.0.push((seconds, event.into()));
        self
    }

    /// On channel 1.
    pub fn note(self, key: u8, from: f64, to: f64) -> Self {
        self.with(from, &[0x90, key, 90]).with(to, &[0x80, key, 0])
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut events = self.0.clone();
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut track = Vec::new();
        let mut last_tick = 0;
        for (seconds, event) in events {
            let tick = (seconds * TICKS_PER_SECOND).round() as u32;
            let delta = tick - std::mem::replace(&mut last_tick, tick);
            track.extend([(delta >> 14) as u8 | 0x80, (delta >> 7) as u8 | 0x80, delta as u8 & 0x7f]);
            track.extend(event);
        }
        track.extend([0, 0xff, 0x2f, 0]);
        [&b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk"[..], &(track.len() as u32).to_be_bytes(), &track].concat()
    }

    /// The sound, and what was said.
    #[track_caller]
    pub fn render(&self, flags: &str) -> (Sound, String) {
        let folder = Folder::new();
        folder.write("song.mid", self.bytes());
        let output = folder.stickslip(&format!("render song.mid -o out.wav {flags}")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{said}");
        (folder.sound("out.wav"), said)
    }
}

/// Decibels, on the left.
pub fn level(sound: &Sound, from: f64, to: f64) -> f64 {
    20.0 * f64::from(rms(sound.between(0, from, to)).max(1e-9)).log10()
}

/// The MIDI pitch and the decibels of the strongest partial within `reach` semitones of a pitch.
pub fn partial_near(sound: &Sound, from: f64, to: f64, pitch: f64, reach: f64) -> (f64, f64) {
    let samples = sound.between(0, from, to);
    let window = |index: usize| (std::f32::consts::PI * index as f32 / samples.len() as f32).sin().powi(2);
    let mut bins: Vec<_> = samples.iter().enumerate().map(|(at, x)| Complex::from(x * window(at))).collect();
    bins.resize(1 << 17, Complex::default());
    FftPlanner::new().plan_fft_forward(bins.len()).process(&mut bins);
    let bin_of_a4 = 440.0 * bins.len() as f64 / f64::from(sound.rate);
    let bin = |pitch: f64| (bin_of_a4 * ((pitch - 69.0) / 12.0).exp2()) as usize;
    let strongest = (bin(pitch - reach)..=bin(pitch + reach))
        .max_by(|&a, &b| bins[a].norm().total_cmp(&bins[b].norm()))
        .unwrap();
    let height = f64::from(bins[strongest].norm()) / samples.len() as f64;
    (69.0 + 12.0 * (strongest as f64 / bin_of_a4).log2(), 20.0 * height.log10())
}

/// No other partial within five semitones is stronger.
#[track_caller]
pub fn assert_pitch(sound: &Sound, from: f64, to: f64, pitch: f64) {
    let (found, _) = partial_near(sound, from, to, pitch, 5.0);
    assert!((found - pitch).abs() < 0.2, "{found} in place of {pitch}, from {from} s");
}
