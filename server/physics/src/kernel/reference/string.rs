//! A string, one mode at a time.

use crate::kernel::control::{Control, copy_out, scale_all};
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Role};
use crate::resonator::{Modes, StringBuild, Values, mode_energy};

#[derive(Debug, Clone)]
pub struct ModalString {
    modes: Modes<f64>,
    displacement: Vec<f64>,
    step: Vec<f64>,
    ports: Vec<Port>,
    /// For each port, each mode's part in it.
    weights: Vec<Vec<f64>>,
    /// Room to work those out.
    shape: Vec<f64>,
    /// For each port, what a metre of the end's displacement takes off its reading.
    from_end: Vec<f64>,
    /// On the bus, if the end at 0 rests on one.
    bridge: Option<usize>,
    end: Motion,
    /// Its newtons among those on the bridge.
    pull: f64,
}

impl ModalString {
    pub fn new(
        build: StringBuild,
        rate: f64,
        bridge: Option<usize>,
        ports: &mut [Port],
        bus: &mut Bus,
    ) -> Self {
        Port::reserve_each(ports, bus);
        let modes = Modes::new(build, rate);
        let zeros = vec![0.0; modes.capacity()];
        let weights = vec![zeros.clone(); ports.len()];
        Self {
            modes,
            displacement: zeros.clone(),
            step: zeros.clone(),
            shape: zeros,
            ports: ports.to_vec(),
            weights,
            from_end: vec![0.0; ports.len()],
            bridge,
            end: Motion::default(),
            pull: 0.0,
        }
    }

    /// Of a mode's spring.
    fn stretch(&self, mode: usize) -> f64 {
        self.displacement[mode] - self.modes.coupling[mode] * self.end.displacement
    }

    fn free_step(&self, mode: usize) -> f64 {
        (1.0 - self.modes.drag[mode]) * self.step[mode] - self.modes.spring[mode] * self.stretch(mode)
    }

    fn at(&self, port: usize, of_mode: impl Fn(usize) -> f64) -> f64 {
        (0..self.modes.count).map(|mode| self.weights[port][mode] * of_mode(mode)).sum()
    }

    pub fn advance(&mut self, bus: &mut Bus) -> f64 {
        let mut lost = 0.0;
        for mode in 0..self.modes.count {
            let driven = self.ports.iter().zip(&self.weights).filter(|(port, _)| port.role == Role::Driven);
            let force: f64 = driven.map(|(port, weights)| weights[mode] * bus.force[port.slot]).sum();
            let step = self.free_step(mode) + self.modes.compliance * force;
            lost += self.modes.drag[mode] * (0.5 * (step + self.step[mode])).powi(2);
            self.step[mode] = step;
            self.displacement[mode] += step;
        }
        // The table has taken the last one.
        self.pull = 0.0;
        self.publish(bus);
        lost / self.modes.compliance
    }

    fn publish(&mut self, bus: &mut Bus) {
        if let Some(bridge) = self.bridge {
            self.end = bus.bridges[bridge].motion;
            let pull = |mode: usize| self.modes.coupling[mode] * self.modes.spring[mode] * self.stretch(mode);
            let pull = (0..self.modes.count).map(pull).sum::<f64>() / self.modes.compliance;
            bus.bridges[bridge].force += pull - std::mem::replace(&mut self.pull, pull);
        }
        for (index, port) in self.ports.iter().enumerate() {
            match port.role {
                Role::Driven => bus.free[port.slot] = self.at(index, |mode| self.free_step(mode)),
                Role::Heard => {
                    let reading = self.at(index, |mode| self.displacement[mode]);
                    bus.hear(port.slot, (reading - self.from_end[index] * self.end.displacement) as f32);
                }
            }
        }
    }
}

impl Control for ModalString {
    fn retune(&mut self, _: usize, values: &Values) {
        let Values::String(values) = values else { return };
        self.modes.retune(values);
        self.displacement[self.modes.count..].fill(0.0);
        self.step[self.modes.count..].fill(0.0);
    }

    fn place(&mut self, port: usize, spot: Spot) {
        self.ports[port].place.spot = spot;
    }

    fn refresh(&mut self, bus: &mut Bus) {
        for ((port, weights), from_end) in self.ports.iter().zip(&mut self.weights).zip(&mut self.from_end) {
            let weights = &mut weights[..self.modes.count];
            let shape = &mut self.shape[..self.modes.count];
            self.modes.shape(port, shape);
            *from_end = self.modes.weigh(port, shape, weights);
        }
        self.publish(bus);
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        self.modes.compliance * self.at(a, |mode| self.weights[b][mode])
    }

    fn motion(&self, port: usize) -> Motion {
        let displacement = self.at(port, |mode| self.displacement[mode]);
        Motion { displacement, step: self.at(port, |mode| self.step[mode]) }
    }

    fn energy(&self) -> f64 {
        let Modes { spring, drag, coupling, count, compliance, .. } = &self.modes;
        let of_mode = |mode: usize| {
            let (stretch, step) = (self.stretch(mode), self.step[mode]);
            // The stretch of a sample ago differs by the end's step too.
            let from_end = 0.5 * spring[mode] * stretch * coupling[mode] * self.end.step;
            mode_energy(spring[mode], drag[mode], stretch, step) + from_end
        };
        (0..*count).map(of_mode).sum::<f64>() / compliance
    }

    fn reach(&self) -> f64 {
        self.displacement.iter().chain(&self.step).map(|value| value * value).sum::<f64>().sqrt()
    }

    fn scale(&mut self, factor: f64) {
        if factor == 0.0 {
            self.pull = 0.0;
        }
        scale_all(&mut self.displacement, factor);
        scale_all(&mut self.step, factor);
        // The next refresh reads it anew.
        self.end = Motion::default();
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out(self.displacement[..self.modes.count].iter().map(|&value| value as f32), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        self.modes.capacity()
    }

    fn draw(&self, _: usize, captured: &[f32], points: usize) -> Vec<f32> {
        self.modes.draw(captured, points)
    }
}
