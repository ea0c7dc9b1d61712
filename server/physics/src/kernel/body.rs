//! A table of modes while it sounds: its state, and the weights of its points. Each path steps it in a file
//! of its own.
//!
//! A sample has two calls. `foresee` comes before the links are solved, once the strings that rest here have
//! posted their forces. `advance` comes before those strings step, since they need the new displacement.

use super::control::{Control, copy_out, scale_all};
use crate::TICK;
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Quantity, Role};
use crate::real::Real;
use crate::resonator::{ModeTable, TableModes, Values, mode_energy};
use crate::vector::LANES;

/// A point that links or strings push.
#[derive(Debug, Clone)]
pub struct DrivenPoint<T: Real> {
    spot: Spot,
    shapes: T::Aligned,
    /// On the bus: the links' ports, and the strings' bridges.
    pub slots: Vec<usize>,
    pub bridges: Vec<usize>,
    /// The ports, on other resonators, of links that are heard through it.
    feeds: Vec<usize>,
    /// Whether any of those links is acting.
    pub engaged: bool,
    /// Each coupled mode's part in the point's displacement, padded to whole vectors with zeros.
    pub weights: T::Aligned,
    /// Every mode's step for a newton here.
    pub pushes: T::Aligned,
}

impl<T: Real> DrivenPoint<T> {
    /// The strings' newtons.
    #[inline(always)]
    pub fn pull(&self, bus: &Bus) -> f64 {
        self.bridges.iter().map(|&bridge| bus.bridges[bridge].force).sum()
    }

    /// The strings' and the links' newtons.
    #[inline(always)]
    pub fn force(&self, bus: &Bus) -> f64 {
        let own = self.slots.iter().fold(self.pull(bus), |sum, &slot| sum + bus.force[slot]);
        self.feeds.iter().fold(own, |sum, &slot| sum - bus.force[slot])
    }

    #[inline(always)]
    pub fn is_pushed(&self) -> bool {
        self.engaged || !self.bridges.is_empty() || !self.feeds.is_empty()
    }
}

/// A pickup. Its weights slide to their targets over a tick, since steps in them would be heard.
#[derive(Debug, Clone)]
pub struct HeardPoint<T: Real> {
    shapes: T::Aligned,
    pub slot: usize,
    reads: Quantity,
    pub weights: T::Aligned,
    targets: T::Aligned,
}

#[derive(Debug, Clone)]
pub struct Body<T: Real> {
    rate: T,
    pub modes: TableModes<T>,
    pub displacement: T::Aligned,
    /// The last one, on both paths.
    pub step: T::Aligned,
    /// m/N.
    pub compliance: T::Aligned,
    pub driven: Vec<DrivenPoint<T>>,
    pub heard: Vec<HeardPoint<T>>,
    /// For each port of a link, its place in `driven`.
    point_of_port: Vec<usize>,
    engaged_ports: Vec<bool>,
    /// Samples until the pickups' weights reach their targets.
    sliding: usize,
    /// Whether the pickups' targets are out of date.
    recoloured: bool,
    /// Whether it has not stepped since it was last at rest.
    still: bool,
}

impl<T: Real> Body<T> {
    pub fn new(table: &ModeTable, rate: f64, ports: &mut [Port], bus: &mut Bus) -> Self {
        let modes = TableModes::<T>::new(table, rate);
        let mut body = Self {
            rate: T::of(rate),
            displacement: modes.zeros(),
            step: modes.zeros(),
            compliance: modes.zeros(),
            modes,
            driven: Vec::new(),
            heard: Vec::new(),
            point_of_port: vec![0; ports.len()],
            engaged_ports: vec![false; ports.len()],
            sliding: 0,
            recoloured: true,
            still: true,
        };
        Port::reserve_each(ports, bus);
        for (index, &Port { place, role, reads, slot, .. }) in ports.iter().enumerate() {
            match role {
                Role::Driven => {
                    let driven = body.drive(place.spot);
                    body.driven[driven].slots.push(slot);
                    body.point_of_port[index] = driven;
                }
                Role::Heard => {
                    let weights = body.modes.zeros();
                    let shapes = body.modes.shapes_at(place.spot);
                    body.heard.push(HeardPoint { shapes, slot, reads, targets: weights.clone(), weights });
                }
            }
        }
        body
    }

    /// Puts one of the bus's bridges on a point.
    pub fn bear(&mut self, bridge: usize, spot: Spot) {
        let driven = self.drive(spot);
        self.driven[driven].bridges.push(bridge);
    }

    pub fn feed(&mut self, slot: usize, spot: Spot) {
        let driven = self.drive(spot);
        self.driven[driven].feeds.push(slot);
    }

    /// A point's place in `driven`, to which it is added if need be. Links on a bar share none, since they may part.
    fn drive(&mut self, spot: Spot) -> usize {
        let is_shared = |driven: &DrivenPoint<T>| driven.spot.at == spot.at && !self.modes.is_bar();
        self.driven.iter().position(is_shared).unwrap_or_else(|| {
            self.driven.push(DrivenPoint {
                spot,
                shapes: self.modes.shapes_at(spot),
                slots: Vec::new(),
                bridges: Vec::new(),
                feeds: Vec::new(),
                engaged: false,
                weights: T::zeros(self.modes.coupled.next_multiple_of(LANES)),
                pushes: self.modes.zeros(),
            });
            self.driven.len() - 1
        })
    }

    /// Moves the pickups' weights on by a sample.
    #[inline(always)]
    pub fn slide(&mut self) {
        self.still = false;
        if self.sliding > 0 {
            self.sliding -= 1;
            let left = T::of(self.sliding as f64 / (self.sliding + 1) as f64);
            for heard in &mut self.heard {
                for (weight, &target) in heard.weights.iter_mut().zip(&*heard.targets) {
                    *weight = target + left * (*weight - target);
                }
            }
        }
    }

    /// The state that a pickup weighs, and the factor that makes the sum its reading. Velocity is not left
    /// to a difference of readings, which would take sliding weights for motion.
    #[inline(always)]
    pub fn heard_by(&self, heard: &HeardPoint<T>) -> (&[T], T) {
        match heard.reads {
            Quantity::Velocity => (&self.step, self.rate),
            Quantity::Displacement | Quantity::Force => (&self.displacement, T::one()),
        }
    }

    pub fn motion_of(&self, driven: &DrivenPoint<T>) -> Motion {
        Motion {
            displacement: weigh(&driven.weights, &self.displacement),
            step: weigh(&driven.weights, &self.step),
        }
    }

    fn aim_pickups(&mut self) {
        if std::mem::take(&mut self.recoloured) {
            self.sliding = TICK;
            for heard in &mut self.heard {
                self.modes.audibility(&heard.shapes, &mut heard.targets);
            }
        }
        if self.still {
            self.sliding = 0;
            self.heard.iter_mut().for_each(|heard| heard.weights.copy_from_slice(&heard.targets));
        }
    }

    /// Strings that are tuned past the stability limit meet coupled modes that are just heavy enough.
    fn find_compliances(&mut self, bus: &Bus) {
        let load =
            |driven: &DrivenPoint<T>| driven.bridges.iter().map(|&bridge| bus.bridges[bridge].load).sum();
        let burden: f64 =
            self.driven.iter().map(|driven| self.modes.burden(&driven.shapes, load(driven))).sum();
        let square = self.modes.period * self.modes.period;
        let relieved = T::of(square / burden.max(1.0));
        for (mode, compliance) in self.compliance.iter_mut().enumerate() {
            let scale = if mode < self.modes.coupled { relieved } else { T::of(square) };
            // Drag takes this share off the scheme's inertia, which would make a damped mode too light.
            let inertia = T::one() - T::of(0.5) * self.modes.drag[mode];
            *compliance = self.modes.columns.lightness[mode] * inertia * scale;
        }
    }
}

/// Over as many modes as both lists have.
pub fn weigh<T: Real>(weights: &[T], values: &[T]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight.wide() * value.wide()).sum()
}

impl<T: Real> Control for Body<T> {
    fn retune(&mut self, _: usize, values: &Values) {
        let Values::Modes(values) = values else { return };
        let before = self.modes.values;
        self.recoloured |= values.frequency != before.frequency || values.cutoff != before.cutoff;
        self.modes.retune(values);
    }

    fn place(&mut self, port: usize, spot: Spot) {
        if self.modes.is_bar() {
            let driven = &mut self.driven[self.point_of_port[port]];
            driven.spot = spot;
            self.modes.find_shapes(spot, &mut driven.shapes);
        }
    }

    fn engage(&mut self, port: usize, engaged: bool) {
        self.engaged_ports[port] = engaged;
        let driven = self.point_of_port[port];
        let mut ports = self.point_of_port.iter().zip(&self.engaged_ports);
        self.driven[driven].engaged = ports.any(|(&point, &engaged)| engaged && point == driven);
    }

    fn refresh(&mut self, bus: &mut Bus) {
        self.find_compliances(bus);
        self.aim_pickups();
        for driven in &mut self.driven {
            let shapes = driven.shapes.iter().zip(&*self.modes.fade);
            let faded = shapes.map(|(&shape, &fade)| shape * fade);
            for (weight, faded) in driven.weights[..self.modes.coupled].iter_mut().zip(faded.clone()) {
                *weight = faded;
            }
            for ((push, faded), &compliance) in driven.pushes.iter_mut().zip(faded).zip(&*self.compliance) {
                *push = faded * compliance;
            }
        }
        for driven in &self.driven {
            let motion = self.motion_of(driven);
            driven.bridges.iter().for_each(|&bridge| bus.bridges[bridge].motion = motion);
        }
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        weigh(&self.driven[self.point_of_port[a]].weights, &self.driven[self.point_of_port[b]].pushes)
    }

    fn motion(&self, port: usize) -> Motion {
        self.motion_of(&self.driven[self.point_of_port[port]])
    }

    fn energy(&self) -> f64 {
        let of_mode = |mode: usize| {
            let [spring, drag, displacement, step, compliance] =
                [&self.modes.spring, &self.modes.drag, &self.displacement, &self.step, &self.compliance]
                    .map(|of| of[mode].wide());
            mode_energy(spring, drag, displacement, step) / compliance
        };
        (0..self.modes.coupled).map(of_mode).sum()
    }

    fn reach(&self) -> f64 {
        (weigh(&self.displacement, &self.displacement) + weigh(&self.step, &self.step)).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        scale_all(&mut self.displacement, factor);
        scale_all(&mut self.step, factor);
        self.still |= factor == 0.0;
    }

    fn capture(&self, _: usize, out: &mut [f32]) -> usize {
        copy_out(self.displacement[..self.modes.count].iter().map(|value| value.wide() as f32), out)
    }

    fn capture_size(&self, _: usize) -> usize {
        self.modes.count
    }

    fn draw(&self, _: usize, captured: &[f32], points: usize) -> Vec<f32> {
        if !self.modes.is_bar() {
            return (0..self.modes.count).map(|mode| captured.get(mode).copied().unwrap_or(0.0)).collect();
        }
        let displacement = |point: usize| {
            let shapes =
                self.modes.shapes_at(Spot { at: [point as f64 / (points - 1) as f64, 0.0], width: 0.0 });
            shapes.iter().zip(captured).map(|(shape, mode)| shape.wide() as f32 * mode).sum()
        };
        (0..points).map(displacement).collect()
    }
}
