//! A plate, membrane or tube on its whole grid.

use super::grid_kernel::{SheetFactors, step_sheet, step_tube};
use crate::kernel::control::{Control, LEAST_KEPT, copy_out, scale_all};
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Role};
use crate::resonator::{Footprint, Scheme, Values};
use crate::vector::{Floats, Isa, Pack, dot, inner, vectorised};

#[derive(Debug, Clone)]
pub struct Grid {
    scheme: Scheme,
    factors: SheetFactors,
    /// The displacement after the coming free step, and that step.
    ahead: Floats,
    step: Floats,
    moment: Floats,
    ports: Vec<Footprint<f32>>,
    /// The driven ports that are fixed to one cell, of which a plate may have dozens.
    points: Vec<Point>,
    /// The other driven ports, and whether each is engaged.
    windows: Vec<(usize, bool)>,
    heard: Vec<usize>,
}

#[derive(Debug, Clone)]
struct Point {
    port: usize,
    slot: usize,
    cell: usize,
    compliance: f32,
}

#[inline(always)]
fn read<P: Pack>(port: &Footprint<f32>, state: &[f32]) -> f32 {
    match port.weights() {
        [weight] => weight * state[port.first],
        weights => dot::<P>(weights, &state[port.first..]),
    }
}

impl Grid {
    pub fn new(scheme: Scheme, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let footprints: Vec<Footprint<f32>> =
            ports.iter().map(|port| Footprint::new(&scheme, port)).collect();
        let (mut points, mut windows, mut heard) = (Vec::new(), Vec::new(), Vec::new());
        for (port, footprint) in footprints.iter().enumerate() {
            match (footprint.role, footprint.weights(), footprint.pushes()) {
                (Role::Heard, ..) => heard.push(port),
                (_, [1.0], &[compliance]) if !ports[port].place.movable => {
                    points.push(Point { port, slot: footprint.slot, cell: footprint.first, compliance });
                }
                _ => windows.push((port, false)),
            }
        }
        let [ahead, step, moment] = [(); 3].map(|()| Floats::zeros(scheme.cells()));
        let factors = SheetFactors::default();
        Self { scheme, factors, ahead, step, moment, ports: footprints, points, windows, heard }
    }

    pub fn bytes_in_a_sample(&self) -> usize {
        4 * size_of_val(&self.ahead[..])
    }

    #[inline(always)]
    pub fn advance<P: Pack>(&mut self, bus: &mut Bus) {
        let (step, ahead) = (&mut self.step[..self.ahead.len()], &mut self.ahead[..]);
        for point in &self.points {
            let kick = point.compliance * bus.force[point.slot] as f32;
            step[point.cell] += kick;
            ahead[point.cell] += kick;
        }
        for port in self.windows.iter().filter(|(_, engaged)| *engaged).map(|&(port, _)| &self.ports[port]) {
            let force = bus.force[port.slot] as f32;
            let (step, ahead) = (&mut step[port.first..], &mut ahead[port.first..]);
            if let [push] = port.pushes() {
                step[0] += push * force;
                ahead[0] += push * force;
            }
            let cells = step.chunks_exact_mut(P::WIDTH).zip(ahead.chunks_exact_mut(P::WIDTH));
            for ((step, ahead), push) in cells.zip(port.pushes().chunks_exact(P::WIDTH)) {
                P::load(push).mul_add(P::splat(force), P::load(step)).store(step);
                P::load(push).mul_add(P::splat(force), P::load(ahead)).store(ahead);
            }
        }
        for port in self.heard.iter().map(|&port| &self.ports[port]) {
            bus.hear(port.slot, read::<P>(port, ahead));
        }
        match &self.scheme {
            Scheme::Sheet(sheet, _) => {
                step_sheet::<P>(sheet, self.factors, [&mut self.ahead, &mut self.step, &mut self.moment])
            }
            Scheme::Tube(tube, terms) => step_tube::<P>(tube, terms, &mut self.ahead, &mut self.step),
        }
        self.publish::<P>(bus);
    }

    #[inline(always)]
    fn publish<P: Pack>(&self, bus: &mut Bus) {
        let (step, free) = (&self.step[..], &mut bus.free[..]);
        for point in &self.points {
            free[point.slot] = step[point.cell].into();
        }
        for port in self.windows.iter().filter(|(_, engaged)| *engaged).map(|&(port, _)| &self.ports[port]) {
            free[port.slot] = read::<P>(port, step).into();
        }
    }
}

impl Control for Grid {
    fn retune(&mut self, _: usize, values: &Values) {
        let before = self.scheme.yields();
        self.scheme.retune(values);
        if let Scheme::Sheet(_, terms) = &self.scheme {
            self.factors = terms.into();
        }
        if self.scheme.yields() != before {
            self.ports.iter_mut().for_each(|port| port.reweigh(&self.scheme));
            self.points.iter_mut().for_each(|point| point.compliance = self.ports[point.port].pushes()[0]);
        }
    }

    fn place(&mut self, port: usize, spot: Spot) {
        self.ports[port].place(&self.scheme, spot);
    }

    fn engage(&mut self, port: usize, engaged: bool) {
        self.windows.iter_mut().filter(|window| window.0 == port).for_each(|window| window.1 = engaged);
    }

    fn refresh(&mut self, bus: &mut Bus) {
        vectorised!(I => self.publish::<<I as Isa>::Pack>(bus));
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        match (&self.ports[a], a == b) {
            (port, true) if port.len > 1 => inner(port.weights(), port.pushes()),
            (port, _) => port.compliance(&self.ports[b]),
        }
    }

    fn motion(&self, port: usize) -> Motion {
        let (ahead, step) = vectorised!(I => {
            let read = read::<<I as Isa>::Pack>;
            (read(&self.ports[port], &self.ahead), read(&self.ports[port], &self.step))
        });
        Motion { displacement: f64::from(ahead) - f64::from(step), step: step.into() }
    }

    fn last_step(&self, port: usize) -> f64 {
        let port = &self.ports[port];
        let displacement = |cell: usize| f64::from(self.ahead[cell]) - f64::from(self.step[cell]);
        let of_cell = |(cell, &weight): (usize, &f32)| {
            let (kept, pulled) = self.scheme.free_step_terms(displacement, cell);
            f64::from(weight) * (f64::from(self.step[cell]) - pulled) / kept.max(LEAST_KEPT)
        };
        (port.first..).zip(port.weights()).filter(|(_, weight)| **weight != 0.0).map(of_cell).sum()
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
