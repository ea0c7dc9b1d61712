//! A plate or membrane stepped in the few coordinates of a [`Reduction`]: its grid's scheme, projected.

use std::sync::Arc;

use super::grid_kernel::SheetFactors;
use crate::kernel::control::{Control, copy_out, scale_all};
use crate::port::{Bus, Motion, Port, Role};
use crate::reduction::Reduction;
use crate::resonator::{Scheme, SheetTerms, Values};
use crate::vector::{Floats, LANES, Simd, SimdBase, SimdFloat, Vector, f32x8, inner};

#[derive(Debug, Clone)]
pub struct Reduced {
    reduction: Arc<Reduction>,
    ports: Vec<Port>,
    terms: SheetTerms,
    factors: SheetFactors,
    compliance: f32,
    displacement: Floats,
    /// The coming free step.
    step: Floats,
}

impl Reduced {
    pub fn new(reduction: Arc<Reduction>, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let (displacement, step) = (Floats::zeros(reduction.size), Floats::zeros(reduction.size));
        let terms = SheetTerms::default();
        let factors = SheetFactors::default();
        Self { reduction, ports: ports.to_vec(), terms, factors, compliance: 0.0, displacement, step }
    }

    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        match self.reduction.size / LANES {
            2 => self.advance_sized::<S, 2>(simd, bus),
            3 => self.advance_sized::<S, 3>(simd, bus),
            4 => self.advance_sized::<S, 4>(simd, bus),
            6 => self.advance_sized::<S, 6>(simd, bus),
            _ => self.advance_sized::<S, 8>(simd, bus),
        }
    }

    /// With the size known, the sums stay in registers.
    #[inline(always)]
    fn advance_sized<S: Simd, const VECTORS: usize>(&mut self, simd: S, bus: &mut Bus) {
        let reduction = &*self.reduction;
        let mut step = load::<S, VECTORS>(simd, &self.step.0);
        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            if port.role == Role::Driven {
                add_scaled(simd, &mut step, &weights.0, self.compliance * bus.force[port.slot] as f32);
            }
        }
        store(step, &mut self.step.0);

        // Two sums halve the chain of dependent additions.
        let mut friction = [[f32x8::splat(simd, 0.0); VECTORS]; 2];
        let pairs = reduction.friction.0.as_chunks::<VECTORS>().0.as_chunks::<2>().0;
        for (columns, steps) in pairs.iter().zip(self.step.as_chunks::<2>().0) {
            add_scaled(simd, &mut friction[0], &columns[0], steps[0]);
            add_scaled(simd, &mut friction[1], &columns[1], steps[1]);
        }

        let SheetFactors { tension, bending, drag, high_loss } = self.factors;
        let mut displacement = load::<S, VECTORS>(simd, &self.displacement.0);
        let stiffness = load::<S, VECTORS>(simd, &reduction.stiffness.0);
        for index in 0..VECTORS {
            displacement[index] += step[index];
            let spring = stiffness[index] * -(tension + bending);
            let kept = spring.mul_add(displacement[index], step[index].mul_add(-drag, step[index]));
            step[index] = (friction[0][index] + friction[1][index]).mul_add(-high_loss, kept);
        }
        store(displacement, &mut self.displacement.0);
        store(step, &mut self.step.0);

        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            match port.role {
                Role::Driven => bus.free[port.slot] = weigh(load(simd, &weights.0), step).into(),
                Role::Heard => bus.heard[port.slot] = weigh(load(simd, &weights.0), displacement),
            }
        }
    }

    fn read(&self, port: usize, state: &[f32]) -> f64 {
        inner(&self.reduction.weights[port], state)
    }
}

#[inline(always)]
fn load<S: Simd, const VECTORS: usize>(simd: S, values: &[Vector]) -> [f32x8<S>; VECTORS] {
    let (values, mut vectors) = (&values[..VECTORS], [f32x8::splat(simd, 0.0); VECTORS]);
    for index in 0..VECTORS {
        vectors[index] = values[index].load(simd);
    }
    vectors
}

#[inline(always)]
fn store<S: Simd, const VECTORS: usize>(vectors: [f32x8<S>; VECTORS], out: &mut [Vector]) {
    let out = &mut out[..VECTORS];
    for index in 0..VECTORS {
        out[index].store(vectors[index]);
    }
}

#[inline(always)]
fn add_scaled<S: Simd, const VECTORS: usize>(simd: S, sum: &mut [f32x8<S>; VECTORS], of: &[Vector], by: f32) {
    let of = load::<S, VECTORS>(simd, of);
    for index in 0..VECTORS {
        sum[index] = of[index].mul_add(by, sum[index]);
    }
}

#[inline(always)]
fn weigh<S: Simd, const VECTORS: usize>(weights: [f32x8<S>; VECTORS], state: [f32x8<S>; VECTORS]) -> f32 {
    let mut total = weights[0] * state[0];
    for index in 1..VECTORS {
        total = weights[index].mul_add(state[index], total);
    }
    total.reduce_sum()
}

impl Control for Reduced {
    fn retune(&mut self, _: usize, values: &Values) {
        let Values::Sheet(values) = values else { return };
        self.terms = self.reduction.sheet.terms(values);
        self.factors = (&self.terms).into();
        self.compliance = (self.terms.inertia / (1.0 + self.terms.loss)) as f32;
    }

    fn refresh(&mut self, bus: &mut Bus) {
        for (index, port) in self.ports.iter().enumerate().filter(|(_, port)| port.role == Role::Driven) {
            bus.free[port.slot] = self.read(index, &self.step);
        }
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        f64::from(self.compliance) * self.read(a, &self.reduction.weights[b])
    }

    fn motion(&self, port: usize) -> Motion {
        Motion { displacement: self.read(port, &self.displacement), step: self.read(port, &self.step) }
    }

    fn energy(&self) -> f64 {
        let SheetTerms { tension, bending, high_loss, inertia, .. } = self.terms;
        let columns = self.reduction.friction.chunks(self.reduction.size);
        let of_coordinate = |(index, column): (usize, &[f32])| {
            let (before, step) = (f64::from(self.displacement[index]), f64::from(self.step[index]));

            let spring = (tension + bending) * f64::from(self.reduction.stiffness[index]);
            step * (step - 0.5 * high_loss * inner(column, &self.step)) + spring * before * (before + step)
        };
        columns.enumerate().map(of_coordinate).sum::<f64>() / (2.0 * inertia)
    }

    fn reach(&self) -> f64 {
        let squares = |state| inner(state, state);
        ((squares(&self.displacement) + squares(&self.step)) / self.reduction.sheet.mask.len() as f64).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        scale_all(&mut self.displacement, factor);
        scale_all(&mut self.step, factor);
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out(self.displacement.iter().copied(), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        self.reduction.size
    }

    fn draw(&self, _: usize, captured: &[f32], points: usize) -> Vec<f32> {
        Scheme::of_sheet(&self.reduction.sheet).draw(&self.reduction.expand(captured), points)
    }
}
