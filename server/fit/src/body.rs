//! From a recording to the modes of what was tapped.

use std::f64::consts::{LN_10, TAU};
use std::ops::RangeInclusive;

use crate::pole::Pole;
use crate::spectrum::without_offset;
use crate::tap::{self, Tap};
use crate::tones::{Tone, Tones};
use crate::{FitError, loudness, weights};

const AUDIBLE_HERTZ: RangeInclusive<f64> = 20.0..=20_000.0;
/// From a hard stick to a knuckle.
const CONTACT_SECONDS: [f64; 5] = [0.0005, 0.001, 0.002, 0.004, 0.008];
/// Modes that account for less of the sound are not what it is made of.
const LEAST_EXPLAINED: f64 = 0.25;
/// The middle of a blow lies this near to where it is first heard.
const BLOW_REACH_SECONDS: f64 = 0.001;
/// Modes that are not asked for are sought all the same, or they would pull at their neighbours.
const FEWEST_SOUGHT: usize = 96;
/// Room for hum and clicks.
const SPARE_POLES: usize = 8;
/// A fit whose modes take this share of its poles has run out of them.
const CROWDED: f64 = 0.85;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The frequency at which it rings.
    pub hertz: f64,
    /// Seconds to fall by 60 dB.
    pub decay_seconds: f64,
    /// Its amplitude at the blow in each channel, with a sign.
    pub weights: Vec<f64>,
    /// Whether the noise leaves its frequency uncertain by 0.2%, or its decay by 15%.
    pub is_doubtful: bool,
}

impl Mode {
    /// The frequency that it would have without its loss, which is what a table of modes takes.
    pub fn undamped_hertz(&self) -> f64 {
        self.pole_in_seconds().exponent().norm() / TAU
    }

    fn pole_in_seconds(&self) -> Pole {
        Pole { decay: 3.0 * LN_10 / self.decay_seconds, angle: TAU * self.hertz }
    }
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// In rising order of frequency.
    pub modes: Vec<Mode>,
    /// When the tap that was used begins.
    pub tap_seconds: f64,
    /// How many taps the recording has.
    pub taps: usize,
    /// How much of the tap's start was passed over because it is clipped.
    pub clipped_seconds: Option<f64>,
    /// Tones that did not begin with the tap or do not die away, and are left out.
    pub steady_hertz: Vec<f64>,
    /// How many modes there were, before the strongest were chosen.
    pub found: usize,
    /// The share of the tap's energy above the noise that all of those account for.
    pub explained: f64,
}

impl Body {
    /// The RMS velocity for a unit force, with the first channel's weights as shapes on masses of 1 kg. It is taken
    /// over the logarithm of frequency from 200 Hz to 4 kHz, or over the modes' own span if they lie outside that.
    pub fn loudness(&self) -> f64 {
        loudness::of(
            &self.modes.iter().map(|mode| (mode.pole_in_seconds(), mode.weights[0])).collect::<Vec<_>>(),
        )
    }
}

/// Finds the strongest modes, up to `most_modes`, in one or more channels.
///
/// # Panics
/// If the channels differ in length.
pub fn fit(channels: &[Vec<f32>], rate: u32, most_modes: usize) -> Result<Body, FitError> {
    let rate = f64::from(rate);
    let recording = centred(channels)?;
    let tap = tap::find(&recording, rate)?;
    let tap_seconds = tap.span.start as f64 / rate;
    let nothing_rings = match tap.clipped_until {
        _ if tap.span.start < (BLOW_REACH_SECONDS * rate) as usize => FitError::NoTap,
        Some(_) => FitError::Clipped,
        None => FitError::NoModes(tap_seconds),
    };
    let tones = after_the_blow(&recording, &tap, rate, most_modes.max(FEWEST_SOUGHT) + SPARE_POLES);
    let tones = tones.filter(|tones| tones.explained >= LEAST_EXPLAINED).ok_or(nothing_rings.clone())?;
    let sound: Vec<_> = recording
        .iter()
        .enumerate()
        .map(|(channel, samples)| restored(samples, channel, &tap, &tones))
        .collect();
    let Tones { stretch, mut modes, steady, explained, .. } = tones;

    let hertz = |pole: Pole| pole.angle * rate / TAU;
    modes.retain(|mode| AUDIBLE_HERTZ.contains(&hertz(mode.pole)));
    let found = modes.len();
    let strength = |mode: &Tone| mode.size() * mode.pole.energy(stretch.len());
    modes.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    modes.truncate(most_modes);
    modes.sort_by(|a, b| a.pole.angle.total_cmp(&b.pole.angle));
    if modes.is_empty() {
        return Err(nothing_rings);
    }

    let poles: Vec<Pole> = modes.iter().map(|mode| mode.pole).collect();
    let at_onset = |channel: usize| {
        modes.iter().map(|mode| mode.traced_back(channel, stretch.start - tap.span.start)).collect()
    };
    let amplitudes: Vec<_> = (0..sound.len()).map(at_onset).collect();
    let weights = weights::signed(&poles, &amplitudes, &sound, BLOW_REACH_SECONDS * rate);
    let mode = |(index, found): (usize, &Tone)| Mode {
        hertz: hertz(found.pole),
        decay_seconds: 3.0 * LN_10 / (found.pole.decay * rate),
        weights: weights.iter().map(|channel| channel[index]).collect(),
        is_doubtful: found.is_doubtful(),
    };
    let mut steady_hertz: Vec<f64> =
        steady.iter().map(|tone| hertz(tone.pole)).filter(|hertz| AUDIBLE_HERTZ.contains(hertz)).collect();
    steady_hertz.sort_by(f64::total_cmp);
    Ok(Body {
        modes: modes.iter().enumerate().map(mode).collect(),
        tap_seconds,
        taps: tap.onsets.len(),
        clipped_seconds: tap.clipped_until.map(|until| (until - tap.span.start) as f64 / rate),
        steady_hertz,
        found,
        explained,
    })
}

fn centred(channels: &[Vec<f32>]) -> Result<Vec<Vec<f64>>, FitError> {
    assert!(channels.iter().all(|samples| samples.len() == channels[0].len()));
    if !channels.iter().flatten().all(|sample| sample.is_finite()) {
        return Err(FitError::NotFinite);
    }
    if channels.iter().all(|samples| samples.iter().all(|&sample| sample == samples[0])) {
        return Err(FitError::Silent);
    }
    Ok(channels
        .iter()
        .map(|samples| without_offset(&samples.iter().map(|&x| x.into()).collect::<Vec<_>>()))
        .collect())
}

/// While the hammer touches it, the object does not ring freely. How long that lasts shows only in the fit.
fn after_the_blow(recording: &[Vec<f64>], tap: &Tap, rate: f64, most: usize) -> Option<Tones> {
    let first_onset = tap.onsets.first().copied().unwrap_or(0);
    let start_after =
        |seconds: f64| (tap.span.start + (seconds * rate) as usize).max(tap.clipped_until.unwrap_or(0));
    let mut starts = CONTACT_SECONDS.map(start_after).to_vec();
    starts.dedup();
    let mut fits = starts
        .into_iter()
        .filter_map(|start| Tones::of(recording, start..tap.span.end, first_onset, most))
        .peekable();
    let is_crowded = |tones: &Tones| tones.modes.len() as f64 >= CROWDED * most as f64;
    let mut flawed = Vec::new();
    while let Some(tones) = fits.next() {
        // With more modes than poles, each pole stands for several, and none is found again. A later start would
        // only lose the short ones.
        if is_crowded(&tones) && fits.peek().is_some_and(is_crowded) {
            return Some(tones);
        }
        let mimics = tones.mimics(fits.peek());
        if mimics == 0 {
            return Some(tones);
        }
        flawed.push((tones.certain() as isize - 2 * mimics as isize, tones));
    }
    // Of equals, the earliest.
    flawed.into_iter().rev().max_by_key(|(merit, _)| *merit).map(|(_, tones)| tones)
}

/// One channel from the blow on, without hum. A clipped start is made anew from the modes.
fn restored(samples: &[f64], channel: usize, tap: &Tap, tones: &Tones) -> Vec<f64> {
    let passed_over = tones.stretch.start - tap.span.start;
    let mut sound = without_offset(&samples[tap.span.clone()]);
    for hum in &tones.steady {
        hum.pole.subtract(hum.traced_back(channel, passed_over), &mut sound);
    }
    let clipped = &mut sound[..tap.clipped_until.map_or(0, |until| until - tap.span.start)];
    clipped.fill(0.0);
    for mode in &tones.modes {
        mode.pole.subtract(-mode.traced_back(channel, passed_over), clipped);
    }
    sound
}
