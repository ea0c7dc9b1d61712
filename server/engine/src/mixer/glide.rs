//! A value on its way to a target. It depends only on the samples elapsed, however they were divided.

use crate::voice::Curve;

/// An exponential glide cannot reach 0, so it goes 80 dB down and steps from there.
const EXPONENTIAL_FLOOR: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
pub struct Glide {
    from: f64,
    to: f64,
    curve: Curve,
    elapsed: u64,
    length: u64,
}

impl Glide {
    pub fn steady(value: f64) -> Self {
        Self { from: value, to: value, curve: Curve::Linear, elapsed: 0, length: 0 }
    }

    pub fn start(&mut self, to: f64, length: u64, curve: Curve) {
        let from = self.value();
        let has_ratio = from.min(to) >= 0.0 && from.max(to) > 0.0;
        *self = Self { from, to, curve: if has_ratio { curve } else { Curve::Linear }, elapsed: 0, length };
    }

    /// The samples until it arrives.
    pub fn remaining(&self) -> u64 {
        self.length - self.elapsed
    }

    pub fn target(&self) -> f64 {
        self.to
    }

    pub fn value(&self) -> f64 {
        if self.remaining() == 0 {
            return self.to;
        }
        let progress = self.elapsed as f64 / self.length as f64;
        match self.curve {
            Curve::Linear => self.from + (self.to - self.from) * progress,
            Curve::Exponential => {
                let floor = EXPONENTIAL_FLOOR * self.from.max(self.to);
                let (from, to) = (self.from.max(floor), self.to.max(floor));
                from * (to / from).powf(progress)
            }
        }
    }

    pub fn skip(&mut self, samples: usize) {
        self.elapsed = self.length.min(self.elapsed + samples as u64);
    }

    pub fn next(&mut self) -> f32 {
        self.skip(1);
        self.value() as f32
    }

    /// Multiplies each sample by the value of its moment.
    pub fn scale(&mut self, samples: &mut [f32]) {
        let (moving, steady) = samples.split_at_mut(self.remaining().min(samples.len() as u64) as usize);
        moving.iter_mut().for_each(|sample| *sample *= self.next());
        let factor = self.to as f32;
        if factor != 1.0 {
            steady.iter_mut().for_each(|sample| *sample *= factor);
        }
    }
}
