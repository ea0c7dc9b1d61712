//! What a listener would notice of a sound, held to what was measured on the release's.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::{fixture, rows};
use crate::support::Sound;

const MOST_CENTS: f64 = 1.0;
const MOST_LEVEL_DECIBELS: f64 = 1.0;
const MOST_BAND_DECIBELS: f64 = 3.0;
/// A band this far below the whole sound is masked by the rest, so it need only stay down there.
const MASKED_DECIBELS: f64 = 50.0;
/// Half an octave apart, from 40 Hz to 14 kHz.
const BANDS: i32 = 18;

/// The power in one second of one channel.
struct Spectrum {
    powers: Vec<f64>,
    hertz_per_bin: f64,
}

impl Spectrum {
    fn of(sound: &Sound, channel: usize, from: f64) -> Self {
        let samples = sound.between(channel, from, from + 1.0);
        let length = samples.len() as f64;
        let hann = |index: usize| 1.0 - (TAU * index as f64 / length).cos();
        let mut bins: Vec<Complex64> = samples
            .iter()
            .enumerate()
            .map(|(index, &sample)| (f64::from(sample) * hann(index)).into())
            .collect();
        // Padding puts several bins on each partial, so that its top can be found between them.
        let size = 1 << 17;
        bins.resize(size, 0.0.into());
        FftPlanner::new().plan_fft_forward(size).process(&mut bins);
        // So that the powers add up to the mean square.
        let scale = 2.0 / (1.5 * length * size as f64);
        let powers = bins[..size / 2].iter().map(|bin| scale * bin.norm_sqr()).collect();
        Self { powers, hertz_per_bin: f64::from(sound.rate) / size as f64 }
    }

    fn level(&self) -> f64 {
        decibels(self.powers.iter().sum())
    }

    /// The bands overlap, so that no partial lies on an edge.
    fn bands(&self) -> Vec<f64> {
        let band = |number: i32| {
            let centre = 40.0 * (f64::from(number) / 2.0).exp2() / self.hertz_per_bin;
            let weight = |bin: usize| (1.0 - 2.0 * (bin as f64 / centre).log2().abs()).max(0.0);
            let near = (0.7 * centre) as usize..self.powers.len().min((1.5 * centre) as usize);
            decibels(near.map(|bin| weight(bin) * self.powers[bin]).sum())
        };
        (0..BANDS).map(band).collect()
    }

    fn strongest_partial(&self, lowest: f64, highest: f64) -> f64 {
        let bins = (lowest / self.hertz_per_bin) as usize..=(highest / self.hertz_per_bin) as usize;
        let top = bins.max_by(|&a, &b| self.powers[a].total_cmp(&self.powers[b])).unwrap();
        let [before, at, after] = [top - 1, top, top + 1].map(|bin| self.powers[bin].ln());
        (top as f64 + 0.5 * (before - after) / (before - 2.0 * at + after)) * self.hertz_per_bin
    }

    fn row(&self, name: &str) -> String {
        let bands: Vec<String> = self.bands().iter().map(|band| format!("{band:.1}")).collect();
        format!("{name} {:.3} {:.2} {}", self.strongest_partial(30.0, 5000.0), self.level(), bands.join(" "))
    }

    /// The changes in cents, in level, and in the band that changed most.
    fn changes_from(&self, figures: &[f64]) -> [f64; 3] {
        let [hertz, level, bands @ ..] = figures else { panic!("too few figures") };
        assert_eq!(bands.len(), BANDS as usize);
        let cents = 1200.0 * (self.strongest_partial(0.95 * hertz, 1.05 * hertz) / hertz).log2();
        let masked = level - MASKED_DECIBELS;
        let changes = self.bands().into_iter().zip(bands).map(|(new, old)| new.max(masked) - old.max(masked));
        [cents, self.level() - level, changes.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap()]
    }
}

fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}

/// Where each channel, for a second from the given time, strays from the rows `CASE/1`, `CASE/2`… of `figures.txt`.
pub fn faults(case: &str, sound: &Sound, from: f64) -> String {
    // The first row of a name counts.
    let released = fixture("corrected.txt") + &fixture("figures.txt");
    let mut faults = String::new();
    for channel in 0..sound.channels.len() {
        let name = format!("{case}/{}", channel + 1);
        let spectrum = Spectrum::of(sound, channel, from);
        let Some(row) = rows(&released).find(|row| row[0] == name) else {
            faults += &format!("\nfigures.txt lacks:\n{}", spectrum.row(&name));
            continue;
        };
        let figures: Vec<f64> = row[1..].iter().map(|word| word.parse().unwrap()).collect();
        let [cents, level, band] = spectrum.changes_from(&figures);
        let changes = format!("{name} moved by {cents:.2} cents, {level:.2} dB, and {band:.1} dB in a band");
        println!("{changes}");
        let is_kept = cents.abs() <= MOST_CENTS
            && level.abs() <= MOST_LEVEL_DECIBELS
            && band.abs() <= MOST_BAND_DECIBELS;
        if !is_kept {
            faults += &format!("\n{changes}:\n{}\n{}", row.join(" "), spectrum.row(&name));
        }
    }
    faults
}

#[track_caller]
pub fn assert_sounds_as_released(case: &str, sound: &Sound, from: f64) {
    let faults = faults(case, sound, from);
    assert!(faults.is_empty(), "{faults}");
}
