//! A plate, membrane or tube on its whole grid.

use super::Vector;
use super::grid_kernel::{SheetFactors, step_sheet, step_tube};
use crate::body::{Bus, Control, Motion, Port, Role, copy_out, scale_all};
use crate::plan::Spot;
use crate::resonator::{Footprint, ResonatorValues, Scheme};

#[derive(Debug, Clone)]
pub struct Grid {
    scheme: Scheme,
    factors: SheetFactors,
    /// The displacement after the coming free step, and that step.
    pub(super) ahead: Vec<f32>,
    pub(super) step: Vec<f32>,
    moment: Vec<f32>,
    /// The driven ones come first, as they do in every body's list.
    pub(super) ports: Vec<Footprint<f32>>,
    driven: usize,
}

#[inline(always)]
fn read<const FMA: bool>(port: &Footprint<f32>, state: &[f32]) -> f32 {
    match port.weights() {
        [weight] => weight * state[port.first],
        weights => Vector::dot::<FMA>(weights, &state[port.first..]),
    }
}

impl Grid {
    pub fn new(scheme: Scheme, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let driven = ports.partition_point(|port| port.role == Role::Driven);
        let ports = ports.iter().map(|port| Footprint::new(&scheme, port)).collect();
        let zeros = || vec![0.0; scheme.cells()];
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
    pub fn advance<const FMA: bool>(&mut self, bus: &mut Bus) {
        let (driven, heard) = self.ports.split_at(self.driven);
        for port in driven {
            let force = bus.force[port.slot] as f32;
            if let [push] = port.pushes() {
                self.step[port.first] += push * force;
                self.ahead[port.first] += push * force;
                continue;
            }
            let cells = self.step[port.first..].as_chunks_mut().0.iter_mut();
            let cells = cells.zip(self.ahead[port.first..].as_chunks_mut().0);
            for ((step, ahead), push) in cells.zip(port.pushes().as_chunks().0) {
                let kick = Vector(*push) * Vector::splat(force);
                (*step, *ahead) = ((Vector(*step) + kick).0, (Vector(*ahead) + kick).0);
            }
        }
        for port in heard {
            bus.heard[port.slot] = read::<FMA>(port, &self.ahead);
        }
        match &self.scheme {
            Scheme::Sheet(sheet, _) => {
                step_sheet::<FMA>(sheet, &self.factors, &mut self.ahead, &mut self.step, &mut self.moment)
            }
            Scheme::Tube(tube, terms) => step_tube::<FMA>(tube, terms, &mut self.ahead, &mut self.step),
        }
        self.publish::<FMA>(bus);
    }

    #[inline(always)]
    fn publish<const FMA: bool>(&self, bus: &mut Bus) {
        for port in &self.ports[..self.driven] {
            bus.free[port.slot] = f64::from(read::<FMA>(port, &self.step));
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
        self.publish::<false>(bus);
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        match (&self.ports[a], a == b) {
            (port, true) if port.len > 1 => Vector::dot::<false>(port.weights(), port.pushes()).into(),
            (port, _) => port.compliance(&self.ports[b]),
        }
    }

    fn motion(&self, port: usize) -> Motion {
        let (ahead, step) =
            (read::<false>(&self.ports[port], &self.ahead), read::<false>(&self.ports[port], &self.step));
        Motion { displacement: f64::from(ahead) - f64::from(step), step: step.into() }
    }

    fn energy(&self) -> f64 {
        self.scheme.energy(|cell| self.ahead[cell].into(), |cell| self.step[cell].into())
    }

    fn reach(&self) -> f64 {
        let squares =
            Vector::dot::<false>(&self.ahead, &self.ahead) + Vector::dot::<false>(&self.step, &self.step);
        (f64::from(squares) / self.step.len() as f64).sqrt()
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
