//! The roughness of the walls: it scatters each click of the input into a burst about 20 ms long.
//!
//! Each stage delays four signals differently, and mixes them. Nothing is fed back, so nothing can ring, and
//! the four bursts together have a flat spectrum.

use super::delay::{Delay, SILENCE, STEP, Step};
use super::hadamard;

pub const BURSTS: usize = 4;
const STAGES: usize = 4;

/// In milliseconds, with no sum of some near another. A minus inverts the signal.
const DELAYS: [[f64; BURSTS]; STAGES] =
    [[0.0, -3.71, 7.93, 11.27], [-4.37, 0.0, 6.11, 1.83], [1.09, 3.19, 0.0, -2.03], [0.41, -1.37, 0.89, 0.0]];

/// Seconds from a click to the end of its bursts, rounded up.
pub const LONGEST: f64 = 0.025;

struct Branch {
    memory: Delay,
    back: usize,
    gain: f32,
}

pub struct Diffuser {
    stages: [[Branch; BURSTS]; STAGES],
}

impl Diffuser {
    pub fn new(rate: f64) -> Self {
        let branch = |milliseconds: f64| {
            let back = STEP + (milliseconds.abs() * 1e-3 * rate).round() as usize;
            // Mixing four signals doubles their size.
            Branch { memory: Delay::new(back), back, gain: 0.5_f64.copysign(milliseconds) as f32 }
        };
        Self { stages: DELAYS.map(|stage| stage.map(branch)) }
    }

    pub fn empty(&mut self) {
        self.stages.iter_mut().flatten().for_each(|branch| branch.memory.empty());
    }

    /// Each burst has half the power of the two sides together.
    #[inline(always)]
    pub fn scatter(&mut self, [left, right]: &[Step; 2]) -> [Step; BURSTS] {
        let mut signals = [*left, *right, *right, *left];
        for stage in &mut self.stages {
            for (branch, signal) in stage.iter_mut().zip(&mut signals) {
                branch.memory.push(signal);
                let mut delayed = SILENCE;
                for (out, sample) in delayed.iter_mut().zip(branch.memory.read(branch.back)) {
                    *out = branch.gain * sample;
                }
                *signal = delayed;
            }
            hadamard::mix::<BURSTS, 1>(&mut signals, 0);
        }
        signals
    }
}
