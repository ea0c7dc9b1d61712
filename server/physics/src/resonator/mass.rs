//! A mass on a spring, M(ẅ + 2σẇ + ω²w) = f. It is one mode, stepped as a string's are, with exact poles:
//! stable for any values.

use std::f64::consts::TAU;

use super::{ResonatorValues, mode_energy};
use crate::body::{Bus, Control, Motion, Port, Role};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MassValues {
    /// Kilograms. An infinite mass stands still.
    pub mass: f64,
    /// Hertz.
    pub frequency: f64,
    /// σ, in 1/s.
    pub loss: f64,
}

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

    #[inline(always)]
    fn free_step(&self) -> f64 {
        let Motion { displacement, step } = self.motion;
        step - self.drag * step - self.spring * displacement
    }

    #[inline(always)]
    pub fn advance(&mut self, bus: &mut Bus) -> f64 {
        if self.compliance == 0.0 {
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
        self.heard.iter().for_each(|&slot| bus.heard[slot] = self.motion.displacement as f32);
    }
}

impl Control for Mass {
    fn retune(&mut self, _: usize, values: &ResonatorValues) {
        let ResonatorValues::Mass(values) = values else { return };
        let angle = TAU * (values.frequency * self.period).min(0.49);
        let decay = values.loss * self.period;
        let fall = |rate: f64| -(-rate).exp_m1();
        let split = (angle * angle - decay * decay).abs().sqrt();
        self.spring = if angle > decay {
            fall(decay).powi(2) + 4.0 * (-decay).exp() * (split / 2.0).sin().powi(2)
        } else {
            fall(decay - split) * fall(decay + split)
        };
        self.drag = fall(2.0 * decay);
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
        crate::body::scale_all(&mut state, factor);
        self.motion = Motion { displacement: state[0], step: state[1] };
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        crate::body::copy_out([self.motion.displacement as f32].into_iter(), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        1
    }

    fn draw(&self, _: usize, captured: &[f32], _: usize) -> Vec<f32> {
        captured.to_vec()
    }
}
