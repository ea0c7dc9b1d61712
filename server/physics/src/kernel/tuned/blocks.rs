//! One sample of a bank of modes, in one pass over memory.
//!
//! A bank is a run of *blocks*. A block has a vector in each of the columns below, all for the same sixteen modes.

use crate::kernel::control::LEAST_KEPT;
use crate::vector::{LANES, Pack, Vector};

pub const DISPLACEMENT: usize = 0;
/// The coming free step, so that a pass can end by reading it for the links.
pub const STEP: usize = 1;
pub const SPRING: usize = 2;
pub const DRAG: usize = 3;
/// Each mode's share of the bridge's displacement.
pub const COUPLING: usize = 4;
/// The weights of the first heard port. Those of the driven ports follow, and then those of further heard ones.
pub const HEARD: usize = 5;
pub const DRIVEN: usize = 6;

#[derive(Debug, Clone)]
pub struct Blocks {
    vectors: Vec<Vector>,
    columns: usize,
    /// How many are stepped.
    pub active: usize,
}

/// Sums over the blocks of a pass.
#[derive(Clone, Copy)]
pub struct Sums<P, const PORTS: usize> {
    /// The next free step at each port.
    pub free: [P; PORTS],
    /// The displacement at the first heard port.
    pub reading: P,
    /// The force on the bridge, times the strings' compliance.
    pub pull: P,
}

impl Blocks {
    pub fn new(count: usize, columns: usize) -> Self {
        Self { vectors: vec![Vector::ZERO; count * columns], columns, active: 0 }
    }

    #[inline(always)]
    pub fn at(&self, block: usize, column: usize) -> &Vector {
        &self.vectors[block * self.columns + column]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, block: usize, column: usize) -> &mut Vector {
        &mut self.vectors[block * self.columns + column]
    }

    pub fn swap_columns(&mut self, a: usize, b: usize) {
        self.vectors.chunks_mut(self.columns).for_each(|block| block.swap(a, b));
    }

    /// Adds each port's `kick` to the step, moves, and finds the next free step. The bridge's displacement, `end`,
    /// counts only if the strings are `RESTING`, and the reading only if they are `HEARD`.
    #[inline(always)]
    pub fn advance<P: Pack, const PORTS: usize, const RESTING: bool, const IS_HEARD: bool>(
        &mut self,
        kicks: [P; PORTS],
        end: f32,
    ) -> Sums<P, PORTS> {
        // With few ports, one chain of additions would take longer than all the rest. With many, registers are short.
        let chains = if PORTS <= 2 { P::PARTS } else { 1 };
        let mut sums = [Sums { free: [P::zero(); PORTS], reading: P::zero(), pull: P::zero() }; 2];
        let mut rest = &mut self.vectors[..];
        assert!(self.columns >= DRIVEN + PORTS);
        for _ in 0..self.active {
            let block;
            (block, rest) = rest.split_at_mut(self.columns);
            for part in 0..P::PARTS {
                let sums = &mut sums[part % chains];
                let mut step = P::part(&block[STEP], part);
                let mut weights = [P::zero(); PORTS];
                for port in 0..PORTS {
                    weights[port] = P::part(&block[DRIVEN + port], part);
                    step = weights[port].mul_add(kicks[port], step);
                }
                let displacement = P::part(&block[DISPLACEMENT], part) + step;
                step = (-P::part(&block[DRAG], part)).mul_add(step, step);
                let spring = P::part(&block[SPRING], part);
                if RESTING {
                    let coupling = P::part(&block[COUPLING], part);
                    let restoring = spring * coupling.mul_add(P::splat(-end), displacement);
                    step = step - restoring;
                    sums.pull = coupling.mul_add(restoring, sums.pull);
                } else {
                    step = (-spring).mul_add(displacement, step);
                }
                for (free, weight) in sums.free.iter_mut().zip(weights) {
                    *free = weight.mul_add(step, *free);
                }
                if IS_HEARD {
                    sums.reading = P::part(&block[HEARD], part).mul_add(displacement, sums.reading);
                }
                displacement.store_part(&mut block[DISPLACEMENT], part);
                step.store_part(&mut block[STEP], part);
            }
        }
        let [mut sums, second] = sums;
        if chains > 1 {
            for port in 0..PORTS {
                sums.free[port] = sums.free[port] + second.free[port];
            }
            sums.reading = sums.reading + second.reading;
            sums.pull = sums.pull + second.pull;
        }
        sums
    }

    /// Lets the modes ring for as many samples as there are `readings`, and adds the first heard port's to those. They
    /// stay in registers meanwhile, so it takes a third of the time.
    #[inline(always)]
    pub fn ring<P: Pack>(&mut self, readings: &mut [P]) {
        let packs = self.active * P::PARTS;
        let mut first = 0;
        while first < packs {
            first += match packs - first {
                1 => self.ring_some::<P, 1>(first, readings),
                2 | 3 => self.ring_some::<P, 2>(first, readings),
                _ => self.ring_some::<P, 4>(first, readings),
            };
        }
    }

    #[inline(always)]
    fn ring_some<P: Pack, const PACKS: usize>(&mut self, first: usize, readings: &mut [P]) -> usize {
        let mut columns = [[P::zero(); PACKS]; 5];
        for (packs, column) in columns.iter_mut().zip([DISPLACEMENT, STEP, SPRING, DRAG, HEARD]) {
            for (pack, index) in packs.iter_mut().zip(first..) {
                *pack = P::part(self.at(index / P::PARTS, column), index % P::PARTS);
            }
        }
        let [mut displacement, mut step, spring, drag, weights] = columns;
        for reading in readings {
            for pack in 0..PACKS {
                displacement[pack] = displacement[pack] + step[pack];
                let kept = (-drag[pack]).mul_add(step[pack], step[pack]);
                step[pack] = (-spring[pack]).mul_add(displacement[pack], kept);
                *reading = weights[pack].mul_add(displacement[pack], *reading);
            }
        }
        for (pack, index) in (0..PACKS).zip(first..) {
            displacement[pack].store_part(self.at_mut(index / P::PARTS, DISPLACEMENT), index % P::PARTS);
            step[pack].store_part(self.at_mut(index / P::PARTS, STEP), index % P::PARTS);
        }
        PACKS
    }

    /// Adds a port's kick to the step.
    #[inline(always)]
    pub fn kick<P: Pack>(&mut self, column: usize, kick: P) {
        for block in 0..self.active {
            for part in 0..P::PARTS {
                let step = P::part(self.at(block, STEP), part);
                P::part(self.at(block, column), part)
                    .mul_add(kick, step)
                    .store_part(self.at_mut(block, STEP), part);
            }
        }
    }

    /// Sums the products of two columns.
    #[inline(always)]
    pub fn weigh<P: Pack>(&self, a: usize, b: usize) -> P {
        let mut total = P::zero();
        for block in 0..self.active {
            for part in 0..P::PARTS {
                total = P::part(self.at(block, a), part).mul_add(P::part(self.at(block, b), part), total);
            }
        }
        total
    }

    /// Works back from the free step to the last one, at a port. `end` is the bridge's displacement.
    #[inline(always)]
    pub fn last_step<P: Pack>(&self, column: usize, end: f32) -> P {
        let mut total = P::zero();
        for block in 0..self.active {
            let of = |column| &self.at(block, column).0;
            let mut last = Vector::ZERO;
            for lane in 0..LANES {
                let stretch = of(DISPLACEMENT)[lane] - of(COUPLING)[lane] * end;
                let kept = (1.0 - of(DRAG)[lane]).max(LEAST_KEPT as f32);
                last.0[lane] = (of(SPRING)[lane] * stretch + of(STEP)[lane]) / kept;
            }
            for part in 0..P::PARTS {
                total = P::part(self.at(block, column), part).mul_add(P::part(&last, part), total);
            }
        }
        total
    }
}
