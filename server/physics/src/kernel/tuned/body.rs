//! A table of modes, in vectors.
//!
//! Only its coupled modes act back, so only they are stepped with the rest of the instrument, as a scratch copy. The
//! forces are kept, and the whole table then goes through a run of them at once, with its modes in registers. Both
//! round alike, so the copy never strays.

use std::ops::Range;

use crate::kernel::body::{Body, DrivenPoint, Footing};
use crate::port::{Bus, Quantity};
use crate::vector::{FOUR, Floats, Pack, dot};
use crate::{LONGEST_TICK, TICK};

/// So many pickups share a pass.
const PAIR: usize = 2;

impl DrivenPoint<f32> {
    /// The strings' newtons.
    #[inline(always)]
    fn pull<P: Pack>(&self, bus: &Bus) -> f64 {
        let Some(bridge) = self.bridge else { return 0.0 };
        P::part(&bus.bridges[bridge].pulls, 0).sum().into()
    }
}

impl Body<f32> {
    /// A body on a footing waits for no link, so it steps here already, while the links are solved.
    #[inline(always)]
    pub fn foresee<P: Pack>(&mut self, bus: &mut Bus) {
        if let Some(bridge) = self.footing.bridge {
            let bridge = &mut bus.bridges[bridge];
            let force = P::part(&bridge.pulls, 0).sum();
            P::zero().store_part(&mut bridge.pulls, 0);
            self.driven[0].forces[bus.time % LONGEST_TICK] = force;
            bridge.displacement = self.footing.advance::<P>(force);
            return;
        }
        for driven in self.driven.iter().filter(|driven| driven.engaged) {
            let mut total = P::zero();
            for mode in (0..driven.weights.len()).step_by(P::WIDTH) {
                let [displacement, step] = [&self.coupled.displacement, &self.coupled.step];
                let free = self.free_step(mode, P::load(&displacement[mode..]), P::load(&step[mode..]));
                total = P::load(&driven.weights[mode..]).mul_add(free, total);
            }
            let mut free = f64::from(total.sum());
            for pulled in self.driven.iter().filter(|pulled| pulled.bridge.is_some()) {
                free += f64::from(dot::<P>(&driven.weights, &pulled.pushes)) * pulled.pull::<P>(bus);
            }
            driven.slots.iter().for_each(|&slot| bus.free[slot] = free);
        }
    }

    #[inline(always)]
    fn free_step<P: Pack>(&self, mode: usize, displacement: P, step: P) -> P {
        free_step(displacement, step, P::load(&self.modes.spring[mode..]), P::load(&self.modes.drag[mode..]))
    }

    /// Steps the coupled modes, and keeps the forces.
    #[inline(always)]
    pub fn advance<P: Pack>(&mut self, bus: &mut Bus) {
        let time = bus.time % LONGEST_TICK;
        for driven in &mut self.driven {
            driven.forces[time] = driven.force(driven.pull::<P>(bus), bus) as f32;
        }
        // Whole vectors are there, but a narrow pack may hold them all.
        let packs = self.modes.coupled.div_ceil(P::WIDTH);
        for mode in (0..packs).map(|pack| pack * P::WIDTH) {
            let displacement = P::load(&self.coupled.displacement[mode..]);
            let mut step = self.free_step(mode, displacement, P::load(&self.coupled.step[mode..]));
            for driven in &self.driven {
                step = P::load(&driven.pushes[mode..]).mul_add(P::splat(driven.forces[time]), step);
            }
            step.store(&mut self.coupled.step[mode..]);
            (displacement + step).store(&mut self.coupled.displacement[mode..]);
        }
        for driven in &self.driven {
            let Some(bridge) = driven.bridge else { continue };
            let mut total = P::zero();
            for mode in (0..packs).map(|pack| pack * P::WIDTH) {
                let displacement = P::load(&self.coupled.displacement[mode..]);
                total = P::load(&driven.weights[mode..]).mul_add(displacement, total);
            }
            bus.bridges[bridge].displacement = total.sum();
            P::zero().store_part(&mut bus.bridges[bridge].pulls, 0);
        }
    }

    /// Takes all modes through these samples of the tick, and gives the pickups their readings.
    #[inline(always)]
    pub fn radiate<P: Pack>(&mut self, mut samples: Range<usize>, bus: &mut Bus) {
        while !samples.is_empty() {
            let is_sliding = self.is_sliding();
            self.slide();
            samples.start += match is_sliding {
                true => self.radiate_some::<P, 1>(samples.clone(), bus),
                false => self.radiate_some::<P, TICK>(samples.clone(), bus),
            };
        }
    }

    /// Does that for the `MOST` first of the samples, and returns how many it was.
    #[inline(always)]
    fn radiate_some<P: Pack, const MOST: usize>(&mut self, samples: Range<usize>, bus: &mut Bus) -> usize {
        let run = samples.start..samples.end.min(samples.start + MOST);
        // Each further pair of pickups takes a pass of its own, from the same state.
        let passes = self.heard.len().div_ceil(PAIR).max(1);
        for pass in 0..passes {
            let mut all_sums = [[P::zero(); PAIR]; MOST];
            let sums = &mut all_sums[..run.len()];
            let mut mode = 0;
            while mode < self.modes.count {
                let pass = Pass { mode, pickup: pass * PAIR, is_last: pass + 1 == passes, sample: run.start };
                mode += match (self.displacement.len() - mode) / P::WIDTH {
                    1 => self.ring::<P, 1>(pass, sums),
                    2 | 3 => self.ring::<P, 2>(pass, sums),
                    _ => self.ring::<P, 4>(pass, sums),
                };
            }
            for (index, heard) in self.heard.iter().skip(pass * PAIR).take(PAIR).enumerate() {
                let (_, factor) = self.heard_by(heard);
                // A last group may reach past the run. Those readings are not due yet, and will be written again.
                let readings = bus.heard[heard.slot][run.start..].as_chunks_mut::<FOUR>().0;
                for (readings, first) in readings.iter_mut().zip((0..run.len()).step_by(FOUR)) {
                    let mut four = [P::zero(); FOUR];
                    for (offset, sum) in four.iter_mut().enumerate() {
                        *sum = all_sums[(first + offset) % MOST][index];
                    }
                    *readings = P::sums(four).map(|sum| factor * sum);
                }
            }
        }
        run.len()
    }

    /// Takes so many packs of modes through a run, adds to a pair of pickups' sums, and returns how many modes that is.
    #[inline(always)]
    fn ring<P: Pack, const PACKS: usize>(&mut self, pass: Pass, sums: &mut [[P; PAIR]]) -> usize {
        let load = load::<P, PACKS>;
        let [mut displacement, mut step] = [load(&self.displacement, pass.mode), load(&self.step, pass.mode)];
        let [spring, drag] = [load(&self.modes.spring, pass.mode), load(&self.modes.drag, pass.mode)];
        let mut weights = [[P::zero(); PACKS]; PAIR];
        let mut reads_velocity = [false; PAIR];
        for index in 0..PAIR {
            if let Some(heard) = self.heard.get(pass.pickup + index) {
                weights[index] = load(&heard.weights, pass.mode);
                reads_velocity[index] = heard.reads == Quantity::Velocity;
            }
        }
        let Some((first, further)) = self.driven.split_first() else { return PACKS * P::WIDTH };
        let first_pushes = load(&first.pushes, pass.mode);
        for (sample, sums) in (pass.sample..).zip(sums) {
            let sample = sample % LONGEST_TICK;
            let force = P::splat(first.forces[sample]);
            for pack in 0..PACKS {
                let free = free_step(displacement[pack], step[pack], spring[pack], drag[pack]);
                step[pack] = first_pushes[pack].mul_add(force, free);
            }
            for driven in further {
                let (pushes, force) = (load(&driven.pushes, pass.mode), P::splat(driven.forces[sample]));
                for pack in 0..PACKS {
                    step[pack] = pushes[pack].mul_add(force, step[pack]);
                }
            }
            for pack in 0..PACKS {
                displacement[pack] = displacement[pack] + step[pack];
            }
            for index in 0..PAIR {
                let sum = &mut sums[index];
                *sum = match reads_velocity[index] {
                    true => weigh(&weights[index], &step, *sum),
                    false => weigh(&weights[index], &displacement, *sum),
                };
            }
        }
        for pack in (0..PACKS).filter(|_| pass.is_last) {
            displacement[pack].store(&mut self.displacement[pass.mode + pack * P::WIDTH..]);
            step[pack].store(&mut self.step[pass.mode + pack * P::WIDTH..]);
        }
        PACKS * P::WIDTH
    }
}

/// Part of a run through the table.
struct Pass {
    /// The first mode, the first pickup and the first sample.
    mode: usize,
    pickup: usize,
    sample: usize,
    /// Whether the modes keep the state that they reach.
    is_last: bool,
}

impl Footing {
    /// Returns the bridge's displacement.
    #[inline(always)]
    pub fn advance<P: Pack>(&mut self, force: f32) -> f32 {
        let mut total = P::zero();
        for part in 0..if self.is_narrow { 1 } else { P::PARTS } {
            let free = free_step(
                P::part(&self.displacement, part),
                P::part(&self.step, part),
                P::part(&self.spring, part),
                P::part(&self.drag, part),
            );
            let step = P::part(&self.pushes, part).mul_add(P::splat(force), free);
            let displacement = P::part(&self.displacement, part) + step;
            total = P::part(&self.weights, part).mul_add(displacement, total);
            step.store_part(&mut self.step, part);
            displacement.store_part(&mut self.displacement, part);
        }
        total.sum()
    }
}

#[inline(always)]
fn load<P: Pack, const PACKS: usize>(values: &Floats, mode: usize) -> [P; PACKS] {
    let values = &values[mode..][..PACKS * P::WIDTH];
    let mut packs = [P::zero(); PACKS];
    for (index, pack) in packs.iter_mut().enumerate() {
        *pack = P::load(&values[index * P::WIDTH..]);
    }
    packs
}

#[inline(always)]
fn weigh<P: Pack, const PACKS: usize>(weights: &[P; PACKS], state: &[P; PACKS], mut sum: P) -> P {
    for pack in 0..PACKS {
        sum = weights[pack].mul_add(state[pack], sum);
    }
    sum
}

#[inline(always)]
fn free_step<P: Pack>(displacement: P, step: P, spring: P, drag: P) -> P {
    (-spring).mul_add(displacement, (-drag).mul_add(step, step))
}
