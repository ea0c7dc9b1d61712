//! A table of modes, one mode at a time.

use crate::kernel::body::{Body, DrivenPoint, weigh};
use crate::port::Bus;

impl DrivenPoint<f64> {
    /// The strings' newtons.
    fn pull(&self, bus: &Bus) -> f64 {
        self.bridge.map_or(0.0, |bridge| bus.bridges[bridge].force)
    }
}

impl Body<f64> {
    /// With the strings' forces, and without the links'.
    fn free_step(&self, mode: usize, bus: &Bus) -> f64 {
        let pulled: f64 = self.driven.iter().map(|driven| driven.pushes[mode] * driven.pull(bus)).sum();
        (1.0 - self.modes.drag[mode]) * self.step[mode] - self.modes.spring[mode] * self.displacement[mode]
            + pulled
    }

    pub fn foresee(&self, bus: &mut Bus) {
        for driven in &self.driven {
            let free =
                (0..self.modes.coupled).map(|mode| driven.weights[mode] * self.free_step(mode, bus)).sum();
            driven.slots.iter().for_each(|&slot| bus.free[slot] = free);
        }
    }

    pub fn advance(&mut self, bus: &mut Bus) -> f64 {
        let mut lost = 0.0;
        for mode in 0..self.modes.count {
            let pushed: f64 = self
                .driven
                .iter()
                .map(|driven| driven.pushes[mode] * driven.force(driven.pull(bus), bus))
                .sum();
            let (spring, drag) = (self.modes.spring[mode], self.modes.drag[mode]);
            let step = (1.0 - drag) * self.step[mode] - spring * self.displacement[mode] + pushed;
            if mode < self.modes.coupled {
                lost += drag * (0.5 * (step + self.step[mode])).powi(2) / self.compliance[mode];
            }
            self.step[mode] = step;
            self.displacement[mode] += step;
        }
        for driven in &self.driven {
            if let Some(bridge) = driven.bridge {
                bus.bridges[bridge].motion = self.motion_of(driven);
                bus.bridges[bridge].force = 0.0;
            }
        }
        self.slide();
        for heard in &self.heard {
            let (state, factor) = self.heard_by(heard);
            bus.hear(heard.slot, (factor * weigh(&heard.weights, state)) as f32);
        }
        lost
    }
}
