//! A plate, membrane or tube, one cell at a time.

use crate::kernel::control::{Control, copy_out, scale_all};
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Role};
use crate::resonator::{Footprint, Scheme, Values};

#[derive(Debug, Clone)]
pub struct Grid {
    scheme: Scheme,
    displacement: Vec<f64>,
    step: Vec<f64>,
    next_step: Vec<f64>,
    curvature: Vec<f64>,
    ports: Vec<Footprint<f64>>,
}

impl Grid {
    pub fn new(scheme: Scheme, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let zeros = || vec![0.0; scheme.cells()];
        let ports = ports.iter().map(|port| Footprint::new(&scheme, port)).collect();
        Self { displacement: zeros(), step: zeros(), next_step: zeros(), curvature: zeros(), scheme, ports }
    }

    pub fn advance(&mut self, bus: &mut Bus) -> f64 {
        for port in self.ports.iter().filter(|port| port.role == Role::Driven) {
            let cells = self.next_step[port.first..].iter_mut().zip(port.pushes());
            cells.for_each(|(step, push)| *step += push * bus.force[port.slot]);
        }
        let lost = self.lost();
        self.step.copy_from_slice(&self.next_step);
        self.displacement.iter_mut().zip(&self.step).for_each(|(displacement, step)| *displacement += step);
        self.refresh(bus);
        lost
    }

    fn step_freely(&mut self) {
        let (displacement, step, next) = (&self.displacement, &self.step, &mut self.next_step);
        match &self.scheme {
            Scheme::Sheet(sheet, terms) => {
                for cell in sheet.bent.clone() {
                    self.curvature[cell] = sheet.curvature(|cell| displacement[cell], cell);
                }
                for cell in sheet.moving.clone().filter(|&cell| sheet.mask[cell] > 0.0) {
                    let restoring = terms.tension * self.curvature[cell]
                        - terms.bending * sheet.laplacian(|cell| self.curvature[cell], cell);
                    let friction = terms.high_loss * sheet.laplacian(|cell| step[cell], cell);
                    next[cell] =
                        ((1.0 - terms.loss) * step[cell] + restoring + friction) / (1.0 + terms.loss);
                }
            }
            Scheme::Tube(tube, terms) => {
                let end = tube.intervals;
                next[0] = terms.free_step(step[0], 2.0 * (displacement[1] - displacement[0]));
                for cell in 1..end {
                    let curvature =
                        displacement[cell - 1] - 2.0 * displacement[cell] + displacement[cell + 1];
                    next[cell] = terms.free_step(step[cell], curvature);
                }
                next[end] = terms.free_step_at_opening(step[end], displacement[end], displacement[end - 1]);
            }
        }
    }

    /// Joules lost between the last step and the next.
    fn lost(&self) -> f64 {
        let centred = |cell: usize| 0.5 * (self.step[cell] + self.next_step[cell]);
        match &self.scheme {
            Scheme::Sheet(sheet, terms) => {
                let drag = |cell| {
                    2.0 * terms.loss * centred(cell) - terms.high_loss * sheet.laplacian(centred, cell)
                };
                sheet.moving.clone().map(|cell| centred(cell) * drag(cell)).sum::<f64>() / terms.inertia
            }
            Scheme::Tube(tube, terms) => {
                let moved: f64 =
                    (0..=tube.intervals).map(|cell| tube.share(cell) * centred(cell).powi(2)).sum();
                (2.0 * terms.loss * moved + terms.radiation * centred(tube.intervals).powi(2)) / terms.inertia
            }
        }
    }
}

impl Control for Grid {
    fn retune(&mut self, _: usize, values: &Values) {
        self.scheme.retune(values);
        self.ports.iter_mut().for_each(|port| port.reweigh(&self.scheme));
    }

    fn place(&mut self, port: usize, spot: Spot) {
        self.ports[port].place(&self.scheme, spot);
    }

    fn refresh(&mut self, bus: &mut Bus) {
        self.step_freely();
        for port in &self.ports {
            match port.role {
                Role::Driven => bus.free[port.slot] = port.read(&self.next_step),
                Role::Heard => bus.hear(port.slot, port.read(&self.displacement) as f32),
            }
        }
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        self.ports[a].compliance(&self.ports[b])
    }

    fn motion(&self, port: usize) -> Motion {
        Motion {
            displacement: self.ports[port].read(&self.displacement),
            step: self.ports[port].read(&self.step),
        }
    }

    fn energy(&self) -> f64 {
        self.scheme.energy(|cell| self.displacement[cell], |cell| self.step[cell])
    }

    fn reach(&self) -> f64 {
        let squares: f64 = self.displacement.iter().chain(&self.step).map(|value| value * value).sum();
        (squares / self.step.len() as f64).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        for state in [&mut self.displacement, &mut self.step, &mut self.next_step] {
            scale_all(state, factor);
        }
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out(self.displacement.iter().map(|&value| value as f32), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        self.displacement.len()
    }

    fn draw(&self, _: usize, captured: &[f32], points: usize) -> Vec<f32> {
        self.scheme.draw(captured, points)
    }
}
