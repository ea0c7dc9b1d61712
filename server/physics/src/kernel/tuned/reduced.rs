//! A plate or membrane stepped in the few coordinates of a [`Reduction`]: its grid's scheme, projected.

use std::sync::Arc;

use super::grid_kernel::SheetFactors;
use crate::kernel::control::{Control, copy_out, scale_all};
use crate::port::{Bus, Motion, Port, Role};
use crate::reduction::{MOST_SHAPES, Reduction};
use crate::resonator::{Scheme, SheetTerms, Values};
use crate::vector::{EIGHT, Floats, Pack, inner};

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
    pub fn advance<P: Pack>(&mut self, bus: &mut Bus) {
        match self.reduction.size {
            16 => self.advance_sized::<P, 16>(bus),
            32 => self.advance_sized::<P, 32>(bus),
            48 => self.advance_sized::<P, 48>(bus),
            _ => self.advance_sized::<P, MOST_SHAPES>(bus),
        }
    }

    /// With the size known, the sums stay in registers.
    #[inline(always)]
    fn advance_sized<P: Pack, const SIZE: usize>(&mut self, bus: &mut Bus) {
        let reduction = &*self.reduction;
        let mut step = Shapes::<P, SIZE>::load(&self.step);
        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            if port.role == Role::Driven {
                step.add_scaled(weights, self.compliance * bus.force[port.slot] as f32);
            }
        }
        step.store(&mut self.step);

        // Several sums shorten the chain of dependent additions.
        const SUMS: usize = 4;
        let sums = if SIZE / P::WIDTH > 2 { SUMS / 2 } else { SUMS };
        let mut friction = [Shapes::<P, SIZE>::zero(); SUMS];
        let (columns, steps) = (&reduction.friction[..SIZE * SIZE], &self.step[..SIZE]);
        for first in (0..SIZE / sums).map(|round| round * sums) {
            for (offset, sum) in friction[..sums].iter_mut().enumerate() {
                sum.add_scaled(&columns[(first + offset) * SIZE..], steps[first + offset]);
            }
        }

        let SheetFactors { tension, bending, drag, high_loss } = self.factors;
        let mut displacement = Shapes::<P, SIZE>::load(&self.displacement);
        let stiffness = Shapes::<P, SIZE>::load(&reduction.stiffness);
        for pack in 0..SIZE / P::WIDTH {
            displacement.0[pack] = displacement.0[pack] + step.0[pack];
            let spring = stiffness.0[pack] * P::splat(-(tension + bending));
            let kept =
                spring.mul_add(displacement.0[pack], step.0[pack].mul_add(P::splat(-drag), step.0[pack]));
            let mut rubbing = friction[0].0[pack] + friction[1].0[pack];
            if sums == SUMS {
                rubbing = rubbing + (friction[2].0[pack] + friction[3].0[pack]);
            }
            step.0[pack] = rubbing.mul_add(P::splat(-high_loss), kept);
        }
        displacement.store(&mut self.displacement);
        step.store(&mut self.step);

        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            match port.role {
                Role::Driven => bus.free[port.slot] = step.weigh(weights).into(),
                Role::Heard => bus.hear(port.slot, displacement.weigh(weights)),
            }
        }
    }

    fn read(&self, port: usize, state: &[f32]) -> f64 {
        inner(&self.reduction.weights[port], state)
    }
}

/// A value for each of `SIZE` shapes, in as many packs as that takes. The rest are never touched.
#[derive(Clone, Copy)]
struct Shapes<P, const SIZE: usize>([P; MOST_SHAPES / EIGHT]);

impl<P: Pack, const SIZE: usize> Shapes<P, SIZE> {
    #[inline(always)]
    fn zero() -> Self {
        Self([P::zero(); MOST_SHAPES / EIGHT])
    }

    #[inline(always)]
    fn load(values: &[f32]) -> Self {
        let (values, mut shapes) = (&values[..SIZE], Self::zero());
        for pack in 0..SIZE / P::WIDTH {
            shapes.0[pack] = P::load(&values[pack * P::WIDTH..]);
        }
        shapes
    }

    #[inline(always)]
    fn store(&self, out: &mut [f32]) {
        let out = &mut out[..SIZE];
        for pack in 0..SIZE / P::WIDTH {
            self.0[pack].store(&mut out[pack * P::WIDTH..]);
        }
    }

    #[inline(always)]
    fn add_scaled(&mut self, values: &[f32], by: f32) {
        let values = Self::load(values);
        for pack in 0..SIZE / P::WIDTH {
            self.0[pack] = values.0[pack].mul_add(P::splat(by), self.0[pack]);
        }
    }

    #[inline(always)]
    fn weigh(&self, weights: &[f32]) -> f32 {
        let weights = Self::load(weights);
        let mut total = weights.0[0] * self.0[0];
        for pack in 1..SIZE / P::WIDTH {
            total = weights.0[pack].mul_add(self.0[pack], total);
        }
        total.sum()
    }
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
