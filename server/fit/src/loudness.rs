//! How loud a table of modes makes a force on it.

use std::f64::consts::{PI, SQRT_2, TAU};

use rustfft::num_complex::Complex64;

use crate::pole::Pole;

/// In hertz. It holds the partials that make a bowed note loud.
const BAND: [f64; 2] = [200.0, 4000.0];
/// A band with less of the modes' energy says little of how loud they are.
const LEAST_IN_THE_BAND: f64 = 0.01;
const EVEN_POINTS: usize = 1000;
const POINTS_ON_A_PEAK: usize = 200;

/// The RMS of the modes' velocity for a unit force, over the logarithm of frequency. The poles are in radians
/// and nepers a second, in rising order.
pub fn of(modes: &[(Pole, f64)]) -> f64 {
    let energy = |(pole, weight): &(Pole, f64)| weight * weight / pole.decay;
    let band = BAND.map(|hertz| TAU * hertz);
    let in_the_band: f64 =
        modes.iter().filter(|(pole, _)| (band[0]..=band[1]).contains(&pole.angle)).map(energy).sum();
    let [lowest, highest] = if in_the_band >= LEAST_IN_THE_BAND * modes.iter().map(energy).sum::<f64>() {
        band
    } else {
        // At least an octave, or a lone mode would have no span.
        let span = [modes[0].0.angle, modes[modes.len() - 1].0.angle];
        let middle = (span[0] * span[1]).sqrt();
        [span[0].min(middle / SQRT_2), span[1].max(middle * SQRT_2)]
    };

    let ratio = highest / lowest;
    let even = (0..=EVEN_POINTS).map(|step| lowest * ratio.powf(step as f64 / EVEN_POINTS as f64));
    // A bowl's peaks are far narrower than those steps.
    let on_peaks = modes.iter().flat_map(|(pole, _)| {
        (1..POINTS_ON_A_PEAK)
            .map(|step| pole.angle + pole.decay / (PI * step as f64 / POINTS_ON_A_PEAK as f64).tan())
    });
    let mut angles: Vec<f64> =
        even.chain(on_peaks.filter(|angle| (lowest..highest).contains(angle))).collect();
    angles.sort_by(f64::total_cmp);
    let power = |angle: f64| {
        modes.iter().map(|&(pole, weight)| weight * response(pole, angle)).sum::<Complex64>().norm_sqr()
    };
    let integral: f64 =
        angles.windows(2).map(|step| power((step[0] + step[1]) / 2.0) * (step[1] / step[0]).ln()).sum();
    (integral / ratio.ln()).sqrt()
}

/// The spectrum of a mode's velocity after a unit blow: jω / (ωₖ² − ω² + 2jσω).
fn response(pole: Pole, angle: f64) -> Complex64 {
    let stiffness = pole.exponent().norm_sqr() - angle * angle;
    Complex64::new(0.0, angle) / Complex64::new(stiffness, 2.0 * pole.decay * angle)
}
