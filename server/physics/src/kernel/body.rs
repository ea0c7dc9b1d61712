//! A table of modes while it sounds: its state, and the weights of its points. Each path steps it in a file
//! of its own.
//!
//! A sample has two calls. `foresee` comes before the links are solved, once the strings that rest here have
//! posted their forces. `advance` comes before those strings step, since they need the new displacement.

use super::control::{Control, copy_out, scale_all};
use crate::TICK;
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Quantity, Role, SILENCE, Trace};
use crate::real::Real;
use crate::resonator::{ModeTable, TableModes, Values, mode_energy};
use crate::vector::{EIGHT, LANES, Vector};

/// A point that links or strings push.
#[derive(Debug, Clone)]
pub struct DrivenPoint<T: Real> {
    spot: Spot,
    shapes: T::Aligned,
    /// On the bus: the links' ports, and the strings' bridge.
    pub slots: Vec<usize>,
    pub bridge: Option<usize>,
    /// The ports, on other resonators, of links that are heard through it.
    feeds: Vec<usize>,
    /// Whether any of those links is acting.
    pub engaged: bool,
    /// Each coupled mode's part in the point's displacement, padded to whole vectors with zeros.
    pub weights: T::Aligned,
    /// Every mode's step for a newton here.
    pub pushes: T::Aligned,
    /// Newtons since the last tick, on the tuned path.
    pub forces: Trace,
}

impl<T: Real> DrivenPoint<T> {
    /// Adds the links' newtons to the strings'.
    #[inline(always)]
    pub fn force(&self, pull: f64, bus: &Bus) -> f64 {
        let own = self.slots.iter().fold(pull, |sum, &slot| sum + bus.force[slot]);
        self.feeds.iter().fold(own, |sum, &slot| sum - bus.force[slot])
    }
}

/// A pickup. Its weights slide to their targets over a tick, since steps in them would be heard.
#[derive(Debug, Clone)]
pub struct HeardPoint<T: Real> {
    shapes: T::Aligned,
    pub slot: usize,
    pub reads: Quantity,
    pub weights: T::Aligned,
    targets: T::Aligned,
}

/// A copy of the vectors that hold the coupled modes, which the tuned path steps ahead of the rest.
#[derive(Debug, Clone)]
pub struct Coupled<T: Real> {
    pub displacement: T::Aligned,
    pub step: T::Aligned,
}

/// The same with all else that a sample needs in one place, for the usual body: a few coupled modes, and one bridge.
#[derive(Debug, Clone, Default)]
pub struct Footing {
    /// Nothing, for any other body.
    pub bridge: Option<usize>,
    /// Whether the modes fit the narrowest pack.
    pub is_narrow: bool,
    pub displacement: Vector,
    pub step: Vector,
    pub spring: Vector,
    pub drag: Vector,
    pub pushes: Vector,
    pub weights: Vector,
}

#[derive(Debug, Clone)]
pub struct Body<T: Real> {
    pub footing: Footing,
    rate: T,
    pub modes: TableModes<T>,
    pub displacement: T::Aligned,
    /// The last one, on both paths.
    pub step: T::Aligned,
    pub coupled: Coupled<T>,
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
        let coupled = T::zeros(modes.coupled.next_multiple_of(LANES));
        let mut body = Self {
            coupled: Coupled { displacement: coupled.clone(), step: coupled },
            footing: Footing::default(),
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

    /// Returns the bus's bridge on a point.
    pub fn bear(&mut self, spot: Spot, bus: &mut Bus) -> usize {
        let driven = self.drive(spot);
        *self.driven[driven].bridge.get_or_insert_with(|| bus.add_bridge())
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
                bridge: None,
                feeds: Vec::new(),
                engaged: false,
                weights: T::zeros(self.modes.coupled.next_multiple_of(LANES)),
                pushes: self.modes.zeros(),
                forces: SILENCE,
            });
            self.driven.len() - 1
        })
    }

    pub fn is_engaged(&self) -> bool {
        self.driven.iter().any(|driven| driven.engaged)
    }

    #[inline(always)]
    pub fn is_sliding(&self) -> bool {
        self.sliding > 0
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
        let load = |driven: &DrivenPoint<T>| driven.bridge.map_or(0.0, |bridge| bus.bridges[bridge].load);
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
        let coupled = self.coupled.step.len();
        self.coupled.displacement.copy_from_slice(&self.displacement[..coupled]);
        self.coupled.step.copy_from_slice(&self.step[..coupled]);
        let springs = self.modes.spring[..self.modes.coupled].iter();
        let highest_spring = springs.fold(0.0, |highest, spring| spring.wide().max(highest)) as f32;
        for driven in &self.driven {
            if let Some(bridge) = driven.bridge {
                let bridge = &mut bus.bridges[bridge];
                bridge.motion = self.motion_of(driven);
                bridge.displacement = bridge.motion.displacement as f32;
                // A link there can drive the point at any frequency.
                bridge.highest_spring = if driven.slots.is_empty() { highest_spring } else { f32::INFINITY };
            }
        }
        self.footing.bridge = match &self.driven[..] {
            [driven] if driven.slots.is_empty() && driven.feeds.is_empty() && coupled == LANES => {
                let narrow = |values: &[T]| Vector(std::array::from_fn(|mode| values[mode].wide() as f32));
                let footing = &mut self.footing;
                footing.displacement = narrow(&self.displacement);
                footing.step = narrow(&self.step);
                footing.spring = narrow(&self.modes.spring);
                footing.drag = narrow(&self.modes.drag);
                footing.pushes = narrow(&driven.pushes);
                footing.weights = narrow(&driven.weights);
                footing.is_narrow = self.modes.coupled <= EIGHT;
                driven.bridge
            }
            _ => None,
        };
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
        (T::sum_of_squares(&self.displacement) + T::sum_of_squares(&self.step)).sqrt()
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
