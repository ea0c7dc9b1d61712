//! One sample of a bank of modes, in one pass over memory.

use super::Vector;

/// Eight modes. `step` is the coming free step, so a pass can end by reading it for the links.
#[derive(Debug, Clone, Copy, Default)]
pub struct ModeVector {
    pub displacement: Vector,
    pub step: Vector,
    pub spring: Vector,
    pub drag: Vector,
}

/// Adds each port's `kick` to the step, moves, and finds the next free step. Returns that at each port, and
/// the displacement at `heard`.
#[inline(always)]
pub fn advance<const FMA: bool, const PORTS: usize>(
    modes: &mut [ModeVector],
    mut weights: [&[Vector]; PORTS],
    kicks: [Vector; PORTS],
    heard: &[Vector],
) -> ([Vector; PORTS], Vector) {
    let count = modes.len();
    for weights in &mut weights {
        *weights = &weights[..count];
    }
    let heard = &heard[..count];
    let (mut free, mut reading) = ([Vector::ZERO; PORTS], Vector::ZERO);
    for index in 0..count {
        let mode = &mut modes[index];
        let mut step = mode.step;
        for port in 0..PORTS {
            step = weights[port][index].times_plus::<FMA>(kicks[port], step);
        }
        let displacement = mode.displacement + step;
        step = step - mode.spring.times_plus::<FMA>(displacement, mode.drag * step);
        for port in 0..PORTS {
            free[port] = weights[port][index].times_plus::<FMA>(step, free[port]);
        }
        reading = heard[index].times_plus::<FMA>(displacement, reading);
        (mode.displacement, mode.step) = (displacement, step);
    }
    (free, reading)
}

#[inline(always)]
pub fn kick<const FMA: bool>(modes: &mut [ModeVector], weights: &[Vector], kick: Vector) {
    for (mode, weight) in modes.iter_mut().zip(weights) {
        mode.step = weight.times_plus::<FMA>(kick, mode.step);
    }
}

#[inline(always)]
pub fn read<const FMA: bool>(
    modes: &[ModeVector],
    weights: &[Vector],
    of: impl Fn(&ModeVector) -> Vector,
) -> Vector {
    let mut total = Vector::ZERO;
    for (mode, weight) in modes.iter().zip(weights) {
        total = weight.times_plus::<FMA>(of(mode), total);
    }
    total
}
