//! The shapes of a string's modes, with simply supported or clamped ends.

use std::f64::consts::PI;

use super::mode::averaged_over;
use crate::place::Spot;
use crate::real::Real;
use crate::vector::LANES;

/// Along x from 0 to 1, a mode is sin π(`number`·x − `phase`), plus a layer at each clamp that dies away.
#[derive(Debug)]
pub struct Shapes<T: Real> {
    clamped: bool,
    /// 1, 2, 3…, and infinity for the padding that fills the last vector.
    pub order: T::Aligned,
    pub number: T::Aligned,
    phase: T::Aligned,
    layer_decay: T::Aligned,
    layer_near: T::Aligned,
    layer_far: T::Aligned,
    norm: T::Aligned,
    /// Each mode's share of the line of rest, when the end at 0 has moved by 1.
    pub end_share: T::Aligned,
}

impl<T: Real> Shapes<T> {
    /// `slackness` is the length over the width of a clamp's layer, which is κ/c.
    pub fn new(clamped: bool, slackness: f64, count: usize) -> Self {
        let zeros = T::zeros(count.next_multiple_of(LANES));
        let mut shapes = Self {
            clamped,
            order: zeros.clone(),
            number: zeros.clone(),
            phase: zeros.clone(),
            layer_decay: zeros.clone(),
            layer_near: zeros.clone(),
            layer_far: zeros.clone(),
            norm: zeros.clone(),
            end_share: zeros,
        };
        for (mode, order) in (1..=count.next_multiple_of(LANES)).enumerate() {
            let mut phase = 0.0;
            let mut wavenumber = order as f64 * PI;
            let mut layer = slackness;
            for _ in 0..if clamped { 12 } else { 0 } {
                layer = wavenumber.hypot(slackness);
                phase = (wavenumber / layer).atan();
                wavenumber = order as f64 * PI + 2.0 * phase;
            }
            let (sin, cos) = phase.sin_cos();
            let mean_square = 0.5 - sin * cos / wavenumber + sin * sin / layer;
            shapes.order[mode] = T::of(if order <= count { order as f64 } else { 1e6 });
            shapes.number[mode] = T::of(wavenumber / PI);
            shapes.phase[mode] = T::of(phase / PI);
            shapes.layer_decay[mode] = T::of(layer);
            shapes.layer_near[mode] = T::of(sin);
            shapes.layer_far[mode] = T::of(if order % 2 == 1 { sin } else { -sin });
            shapes.norm[mode] = T::of((0.5 / mean_square).sqrt());
        }
        let mut end_share = shapes.order.clone();
        shapes.shear_at(Spot::default(), &mut end_share);
        Self { end_share, ..shapes }
    }

    /// Each mode's displacement at a spot, for as many modes as `out` holds.
    #[inline(always)]
    pub fn displacement_at(&self, spot: Spot, out: &mut [T]) {
        let count = out.len();
        let (number, phase, norm) = (&self.number[..count], &self.phase[..count], &self.norm[..count]);
        let x = T::of(spot.at[0]);
        let one = T::one();
        for mode in 0..count {
            out[mode] = (number[mode] * x - phase[mode]).sin_pi();
        }
        if self.clamped {
            let (near, far) = (&self.layer_near[..count], &self.layer_far[..count]);
            let decay = &self.layer_decay[..count];
            for mode in 0..count {
                let layers =
                    near[mode] * (decay[mode] * x).decay() + far[mode] * (decay[mode] * (one - x)).decay();
                out[mode] = (out[mode] + layers) * norm[mode];
            }
        }
        self.widen(spot, out);
    }

    /// The force across the string at a spot, as a share of each mode's spring force. It is the tension times
    /// the slope, with the shear that stiffness adds.
    pub fn shear_at(&self, spot: Spot, out: &mut [T]) {
        let x = T::of(spot.at[0]);
        for (mode, shear) in out.iter_mut().enumerate() {
            let (number, decay) = (self.number[mode], self.layer_decay[mode]);
            let wave = (number * x - self.phase[mode] + T::of(0.5)).sin_pi() / (T::of(PI) * number);
            let layers = self.layer_near[mode] * (decay * x).decay()
                - self.layer_far[mode] * (decay * (T::one() - x)).decay();
            let layers = if self.clamped { layers / decay } else { T::zero() };
            *shear = T::of(2.0) * self.norm[mode] * (wave + layers);
        }
        self.widen(spot, out);
    }

    /// Averages each mode over the spot's width.
    #[inline(always)]
    fn widen(&self, spot: Spot, out: &mut [T]) {
        let count = out.len();
        let number = &self.number[..count];
        if spot.width > 1e-6 {
            for mode in 0..count {
                out[mode] = out[mode] * averaged_over(number[mode] * T::of(0.5 * spot.width));
            }
        }
    }
}
