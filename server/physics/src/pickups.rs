//! Mixes the pickups' readings into the output.

use crate::port::Bus;
use crate::slide::Slide;
use crate::vector::{Floats, Simd, SimdBase, SimdFloat, f32x8};

#[derive(Debug, Clone)]
struct Level {
    /// Of the pickup's reading on the bus.
    slot: usize,
    gain: f64,
    slide: Slide,
}

#[derive(Debug, Clone)]
pub struct Pickups {
    levels: Vec<Level>,
    /// By slot on the bus.
    gains: Floats,
    gain_slopes: Floats,
}

impl Pickups {
    /// The bus must have all its slots by now.
    pub fn new(slots: impl Iterator<Item = usize>, bus: &Bus) -> Self {
        Self {
            levels: slots.map(|slot| Level { slot, gain: 0.0, slide: Slide::default() }).collect(),
            gains: Floats::zeros(bus.heard.len()),
            gain_slopes: Floats::zeros(bus.heard.len()),
        }
    }

    pub fn set_gain(&mut self, pickup: usize, gain: f64) {
        self.levels[pickup].gain = gain;
    }

    #[inline(always)]
    pub fn reading(&self, pickup: usize, bus: &Bus) -> f32 {
        bus.heard[self.levels[pickup].slot]
    }

    /// Sets the gains sliding to their values. In the `first` tick after a rest they jump there.
    pub fn tick(&mut self, arrived: bool, first: bool) {
        for level in &mut self.levels {
            if first {
                level.slide.aim(level.gain, false);
            } else {
                level.slide.value = self.gains[level.slot].into();
            }
            level.slide.aim(level.gain, arrived || first);
            self.gains[level.slot] = level.slide.value as f32;
            self.gain_slopes[level.slot] = level.slide.slope as f32;
        }
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, bus: &Bus) -> f32 {
        let mut total = f32x8::splat(simd, 0.0);
        let gains = self.gains.0.iter_mut().zip(&self.gain_slopes.0);
        for ((gain, slope), heard) in gains.zip(bus.heard.as_chunks().0) {
            total = gain.load(simd).mul_add(*heard, total);
            gain.store(gain.load(simd) + slope.load(simd));
        }
        total.reduce_sum()
    }
}
