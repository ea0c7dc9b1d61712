//! One sample of a bank of modes, in one pass over memory.

use crate::kernel::control::LEAST_KEPT;
use crate::vector::{Simd, SimdBase, SimdFloat, Vector, f32x8};

/// Eight modes. `step` is the coming free step, so a pass can end by reading it for the links.
#[derive(Debug, Clone, Copy, Default)]
pub struct ModeVector {
    pub displacement: Vector,
    pub step: Vector,
    pub spring: Vector,
    pub drag: Vector,
}

/// The bridge that the strings rest on.
#[derive(Clone, Copy)]
pub struct End<'a> {
    /// Each mode's share of the bridge's displacement.
    pub coupling: &'a [Vector],
    pub displacement: f32,
}

/// Sums over the vectors of a pass.
pub struct Sums<S: Simd, const PORTS: usize> {
    /// The next free step at each port.
    pub free: [f32x8<S>; PORTS],
    /// The displacement at the heard port.
    pub reading: f32x8<S>,
    /// The force on the bridge, times the strings' compliance.
    pub pull: f32x8<S>,
}

/// Adds each port's `kick` to the step, moves, and finds the next free step. `end` counts only if the
/// strings are `RESTING`.
#[inline(always)]
pub fn advance<S: Simd, const PORTS: usize, const RESTING: bool>(
    simd: S,
    modes: &mut [ModeVector],
    mut weights: [&[Vector]; PORTS],
    kicks: [f32x8<S>; PORTS],
    heard: &[Vector],
    end: End,
) -> Sums<S, PORTS> {
    let count = modes.len();
    let zero = f32x8::splat(simd, 0.0);
    for weights in &mut weights {
        *weights = &weights[..count];
    }
    let heard = &heard[..count];
    let mut free = [zero; PORTS];
    let mut reading = zero;
    let mut pull = zero;
    let coupling = if RESTING { &end.coupling[..count] } else { &[] };
    for index in 0..count {
        let mode = &mut modes[index];
        let mut step = mode.step.load(simd);
        let mut weight = [zero; PORTS];
        for port in 0..PORTS {
            weight[port] = weights[port][index].load(simd);
            step = weight[port].mul_add(kicks[port], step);
        }
        let displacement = mode.displacement.load(simd) + step;
        step = (-mode.drag.load(simd)).mul_add(step, step);
        if RESTING {
            let coupling = coupling[index].load(simd);
            let restoring = mode.spring.load(simd) * coupling.mul_add(-end.displacement, displacement);
            step -= restoring;
            pull = coupling.mul_add(restoring, pull);
        } else {
            step = (-mode.spring.load(simd)).mul_add(displacement, step);
        }
        for port in 0..PORTS {
            free[port] = weight[port].mul_add(step, free[port]);
        }
        reading = heard[index].load(simd).mul_add(displacement, reading);
        mode.displacement.store(displacement);
        mode.step.store(step);
    }
    Sums { free, reading, pull }
}

#[inline(always)]
pub fn kick<S: Simd>(simd: S, modes: &mut [ModeVector], weights: &[Vector], kick: f32x8<S>) {
    for (mode, weight) in modes.iter_mut().zip(weights) {
        mode.step.store(weight.load(simd).mul_add(kick, mode.step.load(simd)));
    }
}

/// The displacement and the free step at a port.
#[inline(always)]
pub fn read<S: Simd>(simd: S, modes: &[ModeVector], weights: &[Vector]) -> [f32x8<S>; 2] {
    let [mut displacement, mut step] = [f32x8::splat(simd, 0.0); 2];
    for (mode, weight) in modes.iter().zip(weights) {
        displacement = weight.load(simd).mul_add(mode.displacement.load(simd), displacement);
        step = weight.load(simd).mul_add(mode.step.load(simd), step);
    }
    [displacement, step]
}

/// Works back from the free step to the last one, at a port. Strings without a bridge have no coupling.
#[inline(always)]
pub fn last_step<S: Simd>(simd: S, modes: &[ModeVector], weights: &[Vector], end: End) -> f32x8<S> {
    let mut total = f32x8::splat(simd, 0.0);
    for (index, (mode, weight)) in modes.iter().zip(weights).enumerate() {
        let coupling = end.coupling.get(index).unwrap_or(&Vector::ZERO).load(simd);
        let stretch = coupling.mul_add(-end.displacement, mode.displacement.load(simd));
        let kept = (-mode.drag.load(simd) + 1.0).max(LEAST_KEPT as f32);
        total += weight.load(simd) * mode.spring.load(simd).mul_add(stretch, mode.step.load(simd)) / kept;
    }
    total
}

#[inline(always)]
pub fn sum_of_squares<S: Simd>(simd: S, modes: &[ModeVector]) -> f32 {
    let mut total = f32x8::splat(simd, 0.0);
    for mode in modes {
        let (displacement, step) = (mode.displacement.load(simd), mode.step.load(simd));
        total += displacement.mul_add(displacement, step * step);
    }
    total.reduce_sum()
}
