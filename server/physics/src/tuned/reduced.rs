//! A plate or membrane stepped in the few coordinates of a [`Reduction`]: its grid's scheme, projected.

use std::sync::Arc;

use super::grid_kernel::SheetFactors;
use super::{LANES, Reduction, Vector};
use crate::body::{Bus, Control, Motion, Port, Role, copy_out, scale_all};
use crate::resonator::{ResonatorValues, Scheme, SheetTerms};

#[derive(Debug, Clone)]
pub struct Reduced {
    reduction: Arc<Reduction>,
    ports: Vec<Port>,
    terms: SheetTerms,
    factors: SheetFactors,
    compliance: f32,
    displacement: Vec<f32>,
    /// The coming free step.
    step: Vec<f32>,
}

impl Reduced {
    pub fn new(reduction: Arc<Reduction>, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let (displacement, step) = (vec![0.0; reduction.size], vec![0.0; reduction.size]);
        let (terms, factors) = Default::default();
        Self { reduction, ports: ports.to_vec(), terms, factors, compliance: 0.0, displacement, step }
    }

    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    #[inline(always)]
    pub fn advance<const FMA: bool>(&mut self, bus: &mut Bus) {
        match self.reduction.size / LANES {
            1 => self.advance_sized::<FMA, 1>(bus),
            2 => self.advance_sized::<FMA, 2>(bus),
            3 => self.advance_sized::<FMA, 3>(bus),
            4 => self.advance_sized::<FMA, 4>(bus),
            5 => self.advance_sized::<FMA, 5>(bus),
            6 => self.advance_sized::<FMA, 6>(bus),
            _ => self.advance_sized::<FMA, 8>(bus),
        }
    }

    /// With the size known, the whole state stays in registers.
    #[inline(always)]
    fn advance_sized<const FMA: bool, const VECTORS: usize>(&mut self, bus: &mut Bus) {
        let reduction = &*self.reduction;
        let (mut displacement, mut step) = (load::<VECTORS>(&self.displacement), load::<VECTORS>(&self.step));
        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            if port.role == Role::Driven {
                let kick = Vector::splat(self.compliance * bus.force[port.slot] as f32);
                add_scaled::<FMA, VECTORS>(&mut step, load(weights), kick);
            }
        }
        store(step, &mut self.step);

        // Two sums halve the chain of dependent additions.
        let mut friction = [[Vector::ZERO; VECTORS]; 2];
        let pairs = reduction.friction.as_chunks::<VECTORS>().0.as_chunks::<2>().0;
        for (columns, steps) in pairs.iter().zip(self.step.as_chunks::<2>().0) {
            add_scaled::<FMA, VECTORS>(&mut friction[0], columns[0], Vector::splat(steps[0]));
            add_scaled::<FMA, VECTORS>(&mut friction[1], columns[1], Vector::splat(steps[1]));
        }

        let SheetFactors { tension, bending, drag, high_loss } = self.factors;
        let stiffness = load::<VECTORS>(&reduction.stiffness);
        for index in 0..VECTORS {
            displacement[index] = displacement[index] + step[index];
            let lost = (friction[0][index] + friction[1][index])
                .times_plus::<FMA>(Vector::splat(high_loss), step[index] * Vector::splat(drag));
            let spring = stiffness[index] * Vector::splat(tension + bending);
            step[index] = step[index] - spring.times_plus::<FMA>(displacement[index], lost);
        }
        store(displacement, &mut self.displacement);
        store(step, &mut self.step);

        for (port, weights) in self.ports.iter().zip(&reduction.weights) {
            match port.role {
                Role::Driven => bus.free[port.slot] = dot::<FMA, VECTORS>(load(weights), step).into(),
                Role::Heard => bus.heard[port.slot] = dot::<FMA, VECTORS>(load(weights), displacement),
            }
        }
    }

    fn read(&self, port: usize, state: &[f32]) -> f64 {
        Vector::dot::<false>(&self.reduction.weights[port], state).into()
    }
}

#[inline(always)]
fn load<const VECTORS: usize>(values: &[f32]) -> [Vector; VECTORS] {
    let (values, mut vectors) = (&values.as_chunks().0[..VECTORS], [Vector::ZERO; VECTORS]);
    for index in 0..VECTORS {
        vectors[index] = Vector(values[index]);
    }
    vectors
}

#[inline(always)]
fn store<const VECTORS: usize>(vectors: [Vector; VECTORS], out: &mut [f32]) {
    let out = &mut out.as_chunks_mut().0[..VECTORS];
    for index in 0..VECTORS {
        out[index] = vectors[index].0;
    }
}

#[inline(always)]
fn add_scaled<const FMA: bool, const VECTORS: usize>(
    sum: &mut [Vector; VECTORS],
    of: [Vector; VECTORS],
    by: Vector,
) {
    for index in 0..VECTORS {
        sum[index] = of[index].times_plus::<FMA>(by, sum[index]);
    }
}

#[inline(always)]
fn dot<const FMA: bool, const VECTORS: usize>(a: [Vector; VECTORS], b: [Vector; VECTORS]) -> f32 {
    let mut total = a[0] * b[0];
    for index in 1..VECTORS {
        total = a[index].times_plus::<FMA>(b[index], total);
    }
    total.sum()
}

impl Control for Reduced {
    fn retune(&mut self, _: usize, values: &ResonatorValues) {
        let ResonatorValues::Sheet(values) = values else { return };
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
        let columns = self.reduction.friction.chunks(self.reduction.size / LANES);
        let of_coordinate = |(index, column): (usize, &[Vector])| {
            let (before, step) = (f64::from(self.displacement[index]), f64::from(self.step[index]));
            let column = column.iter().flat_map(|vector| vector.0);
            let friction: f32 = column.zip(&self.step).map(|(entry, step)| entry * step).sum();
            let spring = (tension + bending) * f64::from(self.reduction.stiffness[index]);
            step * (step - 0.5 * high_loss * f64::from(friction)) + spring * before * (before + step)
        };
        columns.enumerate().map(of_coordinate).sum::<f64>() / (2.0 * inertia)
    }

    fn reach(&self) -> f64 {
        let squares = |state| f64::from(Vector::dot::<false>(state, state));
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
