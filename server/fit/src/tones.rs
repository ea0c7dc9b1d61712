//! Sorts the sinusoids of a tap into the object's modes, hum, and the click of the blow.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use crate::pole::Pole;
use crate::search::Search;
use crate::spectrum::{energy, hann, without_offset};

/// What has a lower Q does not ring.
const LOWEST_Q: f64 = 4.0;
/// What has a lower Q may be a mode, but more often shows that the blow was not over.
const SUSPECT_Q: f64 = 10.0;
/// A decay with this standard error may well be 15% off.
const DOUBTFUL_ERROR: f64 = 0.075;
/// And a frequency with this one, 0.2%.
const DOUBTFUL_FREQUENCY_ERROR: f64 = 0.001;
/// Poles that overlap this much differ by at most 40% in decay, or a fifth of their bandwidth in frequency.
const SAME_POLE: f64 = 0.97;
/// A mode is traced back to the blow by at most this many nepers. Beyond that, it would be a guess.
const MOST_TRACED_BACK: f64 = 4.0;
/// Half a decibel, in nepers.
const LEAST_FALL: f64 = 0.06;

pub struct Tone {
    pub pole: Pole,
    /// At the start of the stretch, for each channel.
    pub amplitudes: Vec<Complex64>,
    /// The standard error of the decay, as a share of it.
    decay_error: f64,
}

impl Tone {
    pub fn size(&self) -> f64 {
        self.amplitudes.iter().map(Complex64::norm_sqr).sum()
    }

    pub fn is_doubtful(&self) -> bool {
        // The angle has the same error in radians as the decay has in nepers.
        let frequency_error = self.decay_error * self.pole.decay / self.pole.angle;
        self.decay_error > DOUBTFUL_ERROR || frequency_error > DOUBTFUL_FREQUENCY_ERROR
    }

    /// Its amplitude in a channel so many samples before the stretch.
    pub fn traced_back(&self, channel: usize, samples: usize) -> Complex64 {
        let Pole { decay, angle } = self.pole;
        let samples = samples as f64;
        self.amplitudes[channel]
            * Complex64::new((decay * samples).min(MOST_TRACED_BACK), -angle * samples).exp()
    }

    fn has_q_below(&self, q: f64) -> bool {
        self.pole.angle < 2.0 * q * self.pole.decay
    }
}

/// What one stretch of a recording holds.
pub struct Tones {
    pub stretch: Range<usize>,
    pub modes: Vec<Tone>,
    pub steady: Vec<Tone>,
    /// The share of the sound above the hum and the noise that the modes and clicks account for.
    pub explained: f64,
    clicks: Vec<Tone>,
}

impl Tones {
    /// Nothing was tapped before `first_onset`.
    pub fn of(
        recording: &[Vec<f64>],
        stretch: Range<usize>,
        first_onset: usize,
        most: usize,
    ) -> Option<Self> {
        let length = stretch.len();
        let sound: Vec<Vec<f64>> =
            recording.iter().map(|samples| without_offset(&samples[stretch.clone()])).collect();
        let search = Search::run(&sound, most)?;
        let tone = |(index, decay_error): (usize, f64)| Tone {
            pole: search.ringing.poles[index],
            amplitudes: (0..sound.len()).map(|channel| search.ringing.amplitude(index, channel)).collect(),
            decay_error,
        };
        let tones = search.decay_errors().into_iter().enumerate().map(tone);
        let lead_in: Vec<&[f64]> = recording
            .iter()
            .map(|samples| &samples[first_onset.saturating_sub(length)..first_onset])
            .collect();
        let (steady, mut modes): (Vec<_>, Vec<_>) = tones.partition(|tone| is_steady(tone, length, &lead_in));
        // Hum that wavers takes several sinusoids, of which some decay.
        let is_wavering = |mode: &Tone, hum: &Tone| {
            mode.size() < 0.1 * hum.size() && mode.pole.overlap(hum.pole, length) > 0.05
        };
        modes.retain(|mode| !steady.iter().any(|hum| is_wavering(mode, hum)));
        let explained = explained(sound.clone(), &steady, &modes);
        let (clicks, modes): (Vec<_>, Vec<_>) =
            modes.into_iter().partition(|mode| mode.has_q_below(LOWEST_Q));
        Some(Self { stretch, modes, steady, explained, clicks })
    }

    pub fn certain(&self) -> usize {
        self.modes.iter().filter(|mode| !mode.is_doubtful()).count()
    }

    /// How many sinusoids seem only to mimic a blow that reached into the stretch. A real mode is found again in
    /// a stretch that starts later, unless it has sunk into the noise by then.
    pub fn mimics(&self, later: Option<&Self>) -> usize {
        let is_mimic = |tone: &&Tone| {
            let Some(later) = later else { return tone.has_q_below(SUSPECT_Q) };
            let mut again = later.modes.iter().chain(&later.clicks);
            let is_found_again =
                again.any(|other| tone.pole.overlap(other.pole, later.stretch.len()) > SAME_POLE);
            let fall = tone.pole.decay * (later.stretch.start - self.stretch.start) as f64;
            let should_be = tone.decay_error * (2.0 * fall).exp() < DOUBTFUL_ERROR;
            !is_found_again && (should_be || tone.has_q_below(SUSPECT_Q))
        };
        self.modes.iter().chain(&self.clicks).filter(is_mimic).count()
    }
}

/// Whether it is hum: it hardly falls, or it falls slowly and was there before the first tap.
fn is_steady(tone: &Tone, length: usize, lead_in: &[&[f64]]) -> bool {
    let nepers_fallen = tone.pole.decay * length as f64;
    if nepers_fallen > 3.0 {
        return false;
    }
    let size_before = |samples: &&[f64]| {
        let windowed: Vec<f64> =
            samples.iter().enumerate().map(|(index, x)| x * hann(index, samples.len())).collect();
        (Pole { decay: 0.0, ..tone.pole }.correlate(&windowed)[0] * 2.0 / samples.len() as f64).norm_sqr()
    };
    let has_some_periods = tone.pole.angle * lead_in[0].len() as f64 > 3.0 * TAU;
    let was_there = has_some_periods && lead_in.iter().map(size_before).sum::<f64>() > 0.1 * tone.size();
    nepers_fallen < LEAST_FALL || tone.decay_error > 0.3 || was_there
}

fn explained(mut sound: Vec<Vec<f64>>, steady: &[Tone], modes: &[Tone]) -> f64 {
    let mut energy_without = |tones: &[Tone]| {
        for (channel, samples) in sound.iter_mut().enumerate() {
            tones.iter().for_each(|tone| tone.pole.subtract(tone.amplitudes[channel], samples));
        }
        sound.iter().map(|samples| energy(samples)).sum::<f64>()
    };
    let whole = energy_without(steady);
    let left = energy_without(modes);
    // What is left in the last quarter is taken for noise.
    let noise = 4.0 * sound.iter().map(|samples| energy(&samples[samples.len() * 3 / 4..])).sum::<f64>();
    let gained = (whole - left).max(0.0);
    gained / (gained + (left - noise).max(0.0)).max(f64::MIN_POSITIVE)
}
