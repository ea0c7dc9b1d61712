//! Measures how far a string's fundamental is from the pitch that it should have.
//!
//! The signal is turned back at the wanted frequency and summed under a triangle of whole periods, which
//! cancels the other harmonics and any offset. What is left turns at the error.

use std::f64::consts::{LOG2_E, TAU};

/// Seconds. High notes are measured over several periods.
const SHORTEST_HOP: f64 = 0.005;
/// A measurement of a low note spans this many: two triangles that overlap by half.
pub const MEASURED_PERIODS: f64 = 3.0;
/// A fundamental that grows or shrinks by more than this between two measurements has no clear pitch yet.
const STEADY: f64 = 1.25;

#[derive(Debug, Clone, Copy, Default)]
pub struct Tracker {
    periods: f64,
    /// In cycles since the hop began.
    phase: f64,
    /// This hop's sum, the same under a rising slope, and the last hop's under its rising slope.
    sum: [f64; 2],
    rising: [f64; 2],
    risen: [f64; 2],
    last: [f64; 2],
    hops: u32,
}

impl Tracker {
    /// Now and then returns an error, in octaves above the wanted pitch, and the amplitude.
    pub fn hear(&mut self, samples: &[f32], cycles_per_sample: f64, rate: f64) -> Option<(f64, f64)> {
        let mut error = None;
        let (step_sin, step_cos) = (TAU * cycles_per_sample).sin_cos();
        let (mut sin, mut cos) = (TAU * self.phase).sin_cos();
        for &sample in samples {
            if self.phase >= self.periods {
                error = self.finish_hop(cycles_per_sample);
                self.periods = (SHORTEST_HOP * rate * cycles_per_sample).ceil();
            }
            for (axis, turned) in [cos * f64::from(sample), -sin * f64::from(sample)].into_iter().enumerate()
            {
                self.sum[axis] += turned;
                self.rising[axis] += turned * self.phase;
            }
            (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
            self.phase += cycles_per_sample;
        }
        error
    }

    fn finish_hop(&mut self, cycles_per_sample: f64) -> Option<(f64, f64)> {
        let (periods, [last_real, last_imaginary]) = (self.periods.max(1.0), self.last);
        let rising = self.rising.map(|sum| sum / periods);
        let [real, imaginary] = [0, 1].map(|axis| self.risen[axis] + self.sum[axis] - rising[axis]);
        let (phase, hops) = (self.phase - self.periods, self.hops.saturating_add(1));
        *self = Self { phase, hops, risen: rising, last: [real, imaginary], ..Self::default() };

        let amplitude = 2.0 * real.hypot(imaginary) * cycles_per_sample / periods;
        let growth = real.hypot(imaginary) / last_real.hypot(last_imaginary);
        let turn = f64::atan2(
            imaginary * last_real - real * last_imaginary,
            real * last_real + imaginary * last_imaginary,
        );
        // The first hop is empty, and it takes two more to fill a triangle.
        (hops > 3 && (1.0 / STEADY..STEADY).contains(&growth))
            .then_some((turn / (TAU * periods) * LOG2_E, amplitude))
    }
}
