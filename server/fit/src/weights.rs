//! Gives each mode one signed weight in place of an amplitude and a phase.
//!
//! A tapped table of modes starts each at its crest or its trough. A microphone hears them at any phase. Matching
//! the waveform would silence a mode that is a quarter turn off, so each keeps its size, and the weights are then
//! tuned to the magnitude of the recording's spectrum, which is what is heard.

use rustfft::num_complex::Complex64;

use crate::pole::{Pole, moments};

/// Where a mode's peak is compared, in half widths from its top.
const OFFSETS: [f64; 5] = [-2.5, -1.0, 0.0, 1.0, 2.5];
/// The recording is faded out at this share of a mode's own rate, which keeps out the noise after the mode.
const FADE: f64 = 0.3;
const FACTORS: [f64; 9] = [-1.0, -0.7, -1.4, 0.7, 1.4, 0.9, 1.1, 0.97, 1.03];
/// A change must take this much off the squared relative errors, so that a lone mode keeps the sign that it had.
const LEAST_GAIN: f64 = 2e-3;
const MOST_SWEEPS: usize = 30;
/// Samples by which the moment of the blow may be found too late.
const DELAY_ERROR: f64 = 0.25;

/// `amplitudes` and `sound` have a list for each channel. The blow came within `reach` samples of their start.
pub fn signed(
    poles: &[Pole],
    amplitudes: &[Vec<Complex64>],
    sound: &[Vec<f64>],
    reach: f64,
) -> Vec<Vec<f64>> {
    let delay = moment_of_the_blow(poles, amplitudes, reach);
    let turn = Complex64::cis(-alignment(poles, amplitudes, delay).arg() / 2.0);
    let channel = |(amplitudes, sound): (&Vec<Complex64>, &Vec<f64>)| {
        let at_blow = poles
            .iter()
            .zip(amplitudes)
            .map(|(pole, amplitude)| amplitude * turn * (pole.exponent() * delay).exp());
        Comparison::new(poles, sound, delay).weights(&at_blow.collect::<Vec<_>>())
    };
    amplitudes.iter().zip(sound).map(channel).collect()
}

/// The delay at which the modes are most nearly in phase or opposed.
fn moment_of_the_blow(poles: &[Pole], amplitudes: &[Vec<Complex64>], reach: f64) -> f64 {
    const STEPS_IN_A_SAMPLE: f64 = 8.0;
    let steps = (reach * STEPS_IN_A_SAMPLE) as i32;
    // A few modes line up by chance at many delays, so the nearest is favoured.
    let merit = |delay: f64| alignment(poles, amplitudes, delay).norm() * (1.0 - 0.1 * delay.abs() / reach);
    let delays = (-steps..=steps).map(|step| f64::from(step) / STEPS_IN_A_SAMPLE);
    delays.map(|delay| (delay, merit(delay))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0)
}

/// The sum of the amplitudes with their phases doubled, which makes opposed ones alike.
fn alignment(poles: &[Pole], amplitudes: &[Vec<Complex64>], delay: f64) -> Complex64 {
    let modes = amplitudes.iter().flat_map(|channel| poles.iter().zip(channel));
    modes
        .map(|(pole, amplitude)| {
            Complex64::from_polar(amplitude.norm(), 2.0 * (amplitude.arg() + pole.angle * delay))
        })
        .sum()
}

/// The recording's spectrum about each mode, and what each mode would add to it.
struct Comparison {
    wanted: Vec<f64>,
    /// For each point, the top of the recording's peak there. Errors count against it, so weak modes matter too.
    tops: Vec<f64>,
    /// A row of points for each mode, at a weight of 1.
    responses: Vec<Vec<Complex64>>,
}

impl Comparison {
    fn new(poles: &[Pole], sound: &[f64], delay: f64) -> Self {
        let length = sound.len();
        let about = |pole: &Pole| {
            let width = pole.width(length);
            OFFSETS.map(|offset| Pole { decay: FADE * width, angle: pole.angle + offset * width })
        };
        let points: Vec<Pole> = poles.iter().flat_map(about).collect();
        let wanted: Vec<f64> = points
            .iter()
            .map(|point| point.correlate(sound)[0].norm() * (point.decay * delay).exp())
            .collect();
        let tops =
            wanted.chunks(OFFSETS.len()).map(|peak| peak.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        let tops = tops.flat_map(|top| [top; OFFSETS.len()]).collect();
        // The blow falls between two samples. What the first one holds of strong modes shows under a weak one's peak.
        let until_a_sample = (delay - DELAY_ERROR).ceil() - delay;
        let response = |pole: &Pole, point: &Pole| {
            let sum = |exponent: Complex64| {
                let exponent = exponent + point.exponent();
                moments(exponent, length)[0] * (exponent * until_a_sample).exp()
            };
            (sum(pole.exponent()) + sum(pole.exponent().conj())) / 2.0
        };
        let responses =
            poles.iter().map(|pole| points.iter().map(|point| response(pole, point)).collect()).collect();
        Self { wanted, tops, responses }
    }

    /// The weight with which a mode would make its peak by itself.
    fn alone(&self, mode: usize) -> f64 {
        let middle = mode * OFFSETS.len() + OFFSETS.len() / 2;
        self.tops[middle] / self.responses[mode][middle].norm()
    }

    /// Changes one weight at a time while that helps, and returns the weights with their error.
    fn tune(&self, mut weights: Vec<f64>) -> (Vec<f64>, f64) {
        let at_point =
            |point: usize| weights.iter().zip(&self.responses).map(|(weight, row)| weight * row[point]).sum();
        let mut reached: Vec<Complex64> = (0..self.wanted.len()).map(at_point).collect();
        let mut error = self.error(reached.iter().copied());
        for _ in 0..MOST_SWEEPS {
            let before = error;
            for (weight, row) in weights.iter_mut().zip(&self.responses) {
                let changed = |change: f64| {
                    reached.iter().zip(row).map(move |(value, response)| value + change * response)
                };
                let trials = FACTORS
                    .map(|factor| *weight * (factor - 1.0))
                    .map(|change| (change, self.error(changed(change))));
                let best = trials.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((change, less)) = best.filter(|best| best.1 < error - LEAST_GAIN) {
                    *weight += change;
                    reached = changed(change).collect();
                    error = less;
                }
            }
            if error == before {
                break;
            }
        }
        (weights, error)
    }

    fn error(&self, reached: impl Iterator<Item = Complex64>) -> f64 {
        let misses = reached.zip(&self.wanted).zip(&self.tops);
        misses.map(|((value, wanted), top)| ((value.norm_sqr().sqrt() - wanted) / top).powi(2)).sum()
    }

    /// Where modes crowd, the fit may have huge ones that cancel, which they no longer do without their phases.
    /// So a start with those cut down is tried too.
    fn weights(&self, amplitudes: &[Complex64]) -> Vec<f64> {
        let start = |most: f64| {
            let weight = |(mode, amplitude): (usize, &Complex64)| {
                amplitude.norm().min(most * self.alone(mode)).copysign(amplitude.re)
            };
            self.tune(amplitudes.iter().enumerate().map(weight).collect())
        };
        let whole = start(f64::INFINITY);
        let cut_down = start(1.0);
        if cut_down.1 < whole.1 - LEAST_GAIN { cut_down.0 } else { whole.0 }
    }
}
