//! A table of modes, in vectors.

use crate::kernel::body::Body;
use crate::port::Bus;
use crate::vector::{Simd, SimdBase, SimdFloat, Vector, dot, f32x8};

impl Body<f32> {
    #[inline(always)]
    pub fn foresee<S: Simd>(&self, simd: S, bus: &mut Bus) {
        for driven in self.driven.iter().filter(|driven| driven.engaged) {
            let mut total = f32x8::splat(simd, 0.0);
            for (index, weight) in driven.weights.0.iter().enumerate() {
                let [displacement, step, spring, drag] =
                    [&self.displacement, &self.step, &self.modes.spring, &self.modes.drag]
                        .map(|of| &of.0[index]);
                let free =
                    free_step(displacement.load(simd), step.load(simd), spring.load(simd), drag.load(simd));
                total = weight.load(simd).mul_add(free, total);
            }
            let mut free = f64::from(total.reduce_sum());
            for pulled in self.driven.iter().filter(|pulled| !pulled.bridges.is_empty()) {
                free += f64::from(dot(simd, &driven.weights, &pulled.pushes)) * pulled.pull(bus);
            }
            driven.slots.iter().for_each(|&slot| bus.free[slot] = free);
        }
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        let (displacement, step) = (&mut self.displacement.0[..], &mut self.step.0[..]);
        let (spring, drag) = (&self.modes.spring.0[..], &self.modes.drag.0[..]);
        // The first force shares the pass that moves the modes. Without one, any weights will do.
        let mut pushed = self.driven.iter().filter(|driven| driven.is_pushed());
        let (pushes, force) =
            pushed.next().map_or((spring, 0.0), |first| (&first.pushes.0[..], first.force(bus)));
        advance(simd, displacement, step, [spring, drag, pushes], force as f32);
        for driven in pushed {
            kick(simd, displacement, step, &driven.pushes.0, driven.force(bus) as f32);
        }
        for driven in self.driven.iter().filter(|driven| !driven.bridges.is_empty()) {
            let displacement = f64::from(dot(simd, &driven.weights, &self.displacement));
            driven.bridges.iter().for_each(|&bridge| bus.bridges[bridge].motion.displacement = displacement);
        }
        self.slide();
        for heard in &self.heard {
            let (state, factor) = self.heard_by(heard);
            bus.heard[heard.slot] = factor * dot(simd, &heard.weights, state);
        }
    }
}

#[inline(always)]
fn free_step<S: Simd>(displacement: f32x8<S>, step: f32x8<S>, spring: f32x8<S>, drag: f32x8<S>) -> f32x8<S> {
    (-spring).mul_add(displacement, (-drag).mul_add(step, step))
}

#[inline(always)]
fn advance<S: Simd>(
    simd: S,
    displacement: &mut [Vector],
    step: &mut [Vector],
    [spring, drag, pushes]: [&[Vector]; 3],
    force: f32,
) {
    let count = displacement.len();
    let (step, spring, drag, pushes) =
        (&mut step[..count], &spring[..count], &drag[..count], &pushes[..count]);
    for index in 0..count {
        let now = displacement[index].load(simd);
        let free = free_step(now, step[index].load(simd), spring[index].load(simd), drag[index].load(simd));
        let next = pushes[index].load(simd).mul_add(force, free);
        step[index].store(next);
        displacement[index].store(now + next);
    }
}

/// Adds a further force to the step that was just taken.
#[inline(always)]
fn kick<S: Simd>(simd: S, displacement: &mut [Vector], step: &mut [Vector], pushes: &[Vector], force: f32) {
    for ((displacement, step), push) in displacement.iter_mut().zip(step).zip(pushes) {
        step.store(push.load(simd).mul_add(force, step.load(simd)));
        displacement.store(push.load(simd).mul_add(force, displacement.load(simd)));
    }
}
