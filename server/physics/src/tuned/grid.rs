//! A plate, membrane or tube on its whole grid.

use super::grid_kernel::{SheetFactors, step_sheet, step_tube};
use super::vector::{Floats, LANES, Simd, SimdBase, SimdFloat, dot, f32x8, inner, vectorised};
use crate::body::{Bus, Control, Motion, Port, Role, copy_out, scale_all};
use crate::plan::Spot;
use crate::resonator::{Footprint, ResonatorValues, Scheme};

#[derive(Debug, Clone)]
pub struct Grid {
    scheme: Scheme,
    factors: SheetFactors,
    /// The displacement after the coming free step, and that step.
    ahead: Floats,
    step: Floats,
    moment: Floats,
    /// The driven ones come first, as they do in every body's list.
    ports: Vec<Footprint<f32>>,
    driven: usize,
}

#[inline(always)]
fn read<S: Simd>(simd: S, port: &Footprint<f32>, state: &[f32]) -> f32 {
    match port.weights() {
        [weight] => weight * state[port.first],
        weights => dot(simd, weights, &state[port.first..]),
    }
}

impl Grid {
    pub fn new(scheme: Scheme, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let driven = ports.partition_point(|port| port.role == Role::Driven);
        let ports = ports.iter().map(|port| Footprint::new(&scheme, port)).collect();
        let zeros = || Floats::zeros(scheme.cells());
        Self {
            ahead: zeros(),
            step: zeros(),
            moment: zeros(),
            factors: SheetFactors::default(),
            scheme,
            ports,
            driven,
        }
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        let (driven, heard) = self.ports.split_at(self.driven);
        for port in driven {
            let force = bus.force[port.slot] as f32;
            if let [push] = port.pushes() {
                self.step[port.first] += push * force;
                self.ahead[port.first] += push * force;
                continue;
            }
            let cells =
                self.step.0[port.first / LANES..].iter_mut().zip(&mut self.ahead.0[port.first / LANES..]);
            for ((step, ahead), push) in cells.zip(port.pushes().as_chunks().0) {
                let push = f32x8::load_array_ref(simd, push);
                step.store(push.mul_add(force, step.load(simd)));
                ahead.store(push.mul_add(force, ahead.load(simd)));
            }
        }
        for port in heard {
            bus.heard[port.slot] = read(simd, port, &self.ahead);
        }
        match &self.scheme {
            Scheme::Sheet(sheet, _) => {
                step_sheet(simd, sheet, self.factors, [&mut self.ahead, &mut self.step, &mut self.moment])
            }
            Scheme::Tube(tube, terms) => step_tube(simd, tube, terms, &mut self.ahead, &mut self.step),
        }
        self.publish(simd, bus);
    }

    #[inline(always)]
    fn publish<S: Simd>(&self, simd: S, bus: &mut Bus) {
        for port in &self.ports[..self.driven] {
            bus.free[port.slot] = f64::from(read(simd, port, &self.step));
        }
    }
}

impl Control for Grid {
    fn retune(&mut self, _: usize, values: &ResonatorValues) {
        let before = self.scheme.yields();
        self.scheme.retune(values);
        if let Scheme::Sheet(_, terms) = &self.scheme {
            self.factors = terms.into();
        }
        if self.scheme.yields() != before {
            self.ports.iter_mut().for_each(|port| port.reweigh(&self.scheme));
        }
    }

    fn place(&mut self, port: usize, spot: Spot) {
        self.ports[port].place(&self.scheme, spot);
    }

    fn refresh(&mut self, bus: &mut Bus) {
        vectorised!(simd => self.publish(simd, bus));
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        match (&self.ports[a], a == b) {
            (port, true) if port.len > 1 => inner(port.weights(), port.pushes()),
            (port, _) => port.compliance(&self.ports[b]),
        }
    }

    fn motion(&self, port: usize) -> Motion {
        let (ahead, step) = vectorised!(simd => (read(simd, &self.ports[port], &self.ahead), read(simd, &self.ports[port], &self.step)));
        Motion { displacement: f64::from(ahead) - f64::from(step), step: step.into() }
    }

    fn energy(&self) -> f64 {
        self.scheme.energy(|cell| self.ahead[cell].into(), |cell| self.step[cell].into())
    }

    fn reach(&self) -> f64 {
        let squares = inner(&self.ahead, &self.ahead) + inner(&self.step, &self.step);
        (squares / self.step.len() as f64).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        for state in [&mut self.ahead, &mut self.step, &mut self.moment] {
            scale_all(state, factor);
        }
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out(self.ahead.iter().copied(), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        self.ahead.len()
    }

    fn draw(&self, _: usize, captured: &[f32], points: usize) -> Vec<f32> {
        self.scheme.draw(captured, points)
    }
}
