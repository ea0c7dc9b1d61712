//! A mass, on either path.

use crate::kernel::control::{Control, copy_out, scale_all};
use crate::port::{Bus, Motion, Port, Role};
use crate::resonator::{Values, mode_energy};

#[derive(Debug, Clone)]
pub struct Mass {
    period: f64,
    driven: Vec<usize>,
    heard: Vec<usize>,
    spring: f64,
    drag: f64,
    compliance: f64,
    motion: Motion,
}

impl Mass {
    pub fn new(rate: f64, ports: &mut [Port], bus: &mut Bus) -> Self {
        Port::reserve_each(ports, bus);
        let slots = |role| ports.iter().filter(|port| port.role == role).map(|port| port.slot).collect();
        let (driven, heard) = (slots(Role::Driven), slots(Role::Heard));
        Self {
            period: 1.0 / rate,
            driven,
            heard,
            spring: 0.0,
            drag: 0.0,
            compliance: 0.0,
            motion: Motion::default(),
        }
    }

    /// Whether it is held still, and not heard.
    pub fn is_idle(&self) -> bool {
        self.compliance == 0.0 && self.heard.is_empty()
    }

    #[inline(always)]
    fn free_step(&self) -> f64 {
        let Motion { displacement, step } = self.motion;
        step - self.drag * step - self.spring * displacement
    }

    #[inline(always)]
    pub fn advance(&mut self, bus: &mut Bus) -> f64 {
        if self.compliance == 0.0 {
            self.publish(bus);
            return 0.0;
        }
        let force: f64 = self.driven.iter().map(|&slot| bus.force[slot]).sum();
        let step = self.free_step() + self.compliance * force;
        let centred = 0.5 * (step + self.motion.step);
        self.motion = Motion { displacement: self.motion.displacement + step, step };
        self.publish(bus);
        self.drag * centred * centred / self.compliance
    }

    #[inline(always)]
    fn publish(&self, bus: &mut Bus) {
        let free = self.free_step();
        self.driven.iter().for_each(|&slot| bus.free[slot] = free);
        self.heard.iter().for_each(|&slot| bus.hear(slot, self.motion.displacement as f32));
    }
}

impl Control for Mass {
    fn retune(&mut self, _: usize, values: &Values) {
        let Values::Mass(values) = values else { return };
        (self.spring, self.drag) = values.spring_and_drag(self.period);
        self.compliance = self.period * self.period / values.mass;
        if self.compliance == 0.0 {
            self.motion = Motion::default();
        }
    }

    fn refresh(&mut self, bus: &mut Bus) {
        self.publish(bus);
    }

    fn compliance(&self, _: usize, _: usize) -> f64 {
        self.compliance
    }

    fn motion(&self, _: usize) -> Motion {
        self.motion
    }

    fn energy(&self) -> f64 {
        if self.compliance == 0.0 {
            return 0.0;
        }
        mode_energy(self.spring, self.drag, self.motion.displacement, self.motion.step) / self.compliance
    }

    fn reach(&self) -> f64 {
        self.motion.displacement.hypot(self.motion.step)
    }

    fn scale(&mut self, factor: f64) {
        let mut state = [self.motion.displacement, self.motion.step];
        scale_all(&mut state, factor);
        self.motion = Motion { displacement: state[0], step: state[1] };
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out([self.motion.displacement as f32].into_iter(), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        1
    }

    fn draw(&self, _: usize, captured: &[f32], _: usize) -> Vec<f32> {
        captured.to_vec()
    }
}
