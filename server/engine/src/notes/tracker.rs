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
const ABREAST: usize = 4;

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
        let mut samples = samples;
        while !samples.is_empty() {
            if self.phase >= self.periods {
                error = self.finish_hop(cycles_per_sample);
                self.periods = (SHORTEST_HOP * rate * cycles_per_sample).ceil();
            }
            let in_the_hop = ((self.periods - self.phase) / cycles_per_sample).ceil() as usize;
            let now;
            (now, samples) = samples.split_at(in_the_hop.clamp(1, samples.len()));
            self.add(now, cycles_per_sample);
        }
        error
    }

    /// Several samples are turned side by side, since each turn must wait for the one before.
    fn add(&mut self, samples: &[f32], cycles_per_sample: f64) {
        let turned = |[cos, sin]: [f64; 2], [by_cos, by_sin]: [f64; 2]| {
            [cos * by_cos - sin * by_sin, sin * by_cos + cos * by_sin]
        };
        let back = |cycles: f64| {
            let (sin, cos) = (TAU * cycles).sin_cos();
            [cos, -sin]
        };
        let step = back(cycles_per_sample);
        let stride = turned(turned(step, step), turned(step, step));
        let (mut cosines, mut sines) = ([0.0; ABREAST], [0.0; ABREAST]);
        let mut turn = back(self.phase);
        for lane in 0..ABREAST {
            [cosines[lane], sines[lane]] = turn;
            turn = turned(turn, step);
        }
        // Summing the running sums weighs each sample by how early it came.
        let (mut sums, mut early) = ([[0.0; ABREAST]; 2], [[0.0; ABREAST]; 2]);
        let mut take = |samples: &[f32; ABREAST]| {
            for lane in 0..ABREAST {
                sums[0][lane] += cosines[lane] * f64::from(samples[lane]);
                sums[1][lane] += sines[lane] * f64::from(samples[lane]);
                early[0][lane] += sums[0][lane];
                early[1][lane] += sums[1][lane];
                [cosines[lane], sines[lane]] = turned([cosines[lane], sines[lane]], stride);
            }
        };
        let (whole, rest) = samples.as_chunks();
        whole.iter().for_each(&mut take);
        take(&std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0)));
        for axis in 0..2 {
            for lane in 0..ABREAST {
                let last = self.phase + ((whole.len() + 1) * ABREAST + lane) as f64 * cycles_per_sample;
                self.sum[axis] += sums[axis][lane];
                self.rising[axis] +=
                    last * sums[axis][lane] - ABREAST as f64 * cycles_per_sample * early[axis][lane];
            }
        }
        self.phase += samples.len() as f64 * cycles_per_sample;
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
