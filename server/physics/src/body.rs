//! What every resonator kernel offers, on either path. Behind a port nobody can tell a grid from modes.

use crate::plan::{Place, Spot};
use crate::resonator::{Mass, ResonatorValues};
use crate::tuned::vector::{LANES, Simd};
use crate::{reference, tuned};

/// Where bodies and links meet in each sample.
#[derive(Debug, Clone, Default)]
pub struct Bus {
    /// For each driven port, the next step that it would take without forces, in metres.
    pub free: Vec<f64>,
    /// Newtons on each driven port.
    pub force: Vec<f64>,
    /// Each pickup's displacement, in metres.
    pub heard: Vec<f32>,
}

impl Bus {
    /// Returns the first of `count` new slots.
    pub fn reserve(&mut self, role: Role, count: usize) -> usize {
        let first = match role {
            Role::Driven => self.free.len(),
            Role::Heard => self.heard.len(),
        };
        match role {
            Role::Driven => {
                self.free.resize(first + count, 0.0);
                self.force.resize(first + count, 0.0);
            }
            Role::Heard => self.heard.resize(first + count, 0.0),
        }
        first
    }

    pub fn pad_to_vectors(&mut self) {
        self.heard.resize(self.heard.len().next_multiple_of(LANES), 0.0);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Driven,
    Heard,
}

#[derive(Debug, Clone, Copy)]
pub struct Port {
    /// Which of the body's resonators it is on. Only a bank of strings has several.
    pub member: usize,
    pub place: Place,
    pub role: Role,
    /// On the bus. The body's constructor fills it in.
    pub slot: usize,
}

impl Port {
    pub fn reserve_each(ports: &mut [Port], bus: &mut Bus) {
        for port in ports {
            port.slot = bus.reserve(port.role, 1);
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Motion {
    /// Metres.
    pub displacement: f64,
    /// Metres moved in the last sample.
    pub step: f64,
}

/// The calls of a tick. Ports are numbered as they were given to the constructor.
pub trait Control {
    fn retune(&mut self, member: usize, values: &ResonatorValues);
    fn place(&mut self, _port: usize, _spot: Spot) {}
    /// A body may skip the ports that are not engaged.
    fn engage(&mut self, _port: usize, _engaged: bool) {}
    /// Brings weights and the bus up to date after the calls above.
    fn refresh(&mut self, bus: &mut Bus);
    /// The step at one port that a newton at the other causes within a sample, in m/N.
    fn compliance(&self, a: usize, b: usize) -> f64;
    /// On the tuned path the step is the coming free one, which is near enough to start a link from.
    fn motion(&self, port: usize) -> Motion;
    /// Joules.
    fn energy(&self) -> f64;
    /// The root of the summed squares of the state, as metres of displacement. NaN if any of it is.
    fn reach(&self) -> f64;
    /// A factor of 0 clears even a state that is not finite.
    fn scale(&mut self, factor: f64);
    /// Copies out the state that `draw` needs, and returns its length.
    fn capture(&self, member: usize, out: &mut [f32]) -> usize;
    fn capture_size(&self, member: usize) -> usize;
    /// Displacements: a sheet's whole grid, or `points` even steps along a string or tube.
    fn draw(&self, member: usize, captured: &[f32], points: usize) -> Vec<f32>;
}

pub fn scale_all<T: crate::real::Real>(state: &mut [T], factor: f64) {
    if factor == 0.0 {
        state.fill(T::zero());
    } else {
        state.iter_mut().for_each(|value| *value = *value * T::of(factor));
    }
}

/// Fills `out` from `values`, and returns how many fitted.
pub fn copy_out(values: impl Iterator<Item = f32>, out: &mut [f32]) -> usize {
    out.iter_mut().zip(values).map(|(slot, value)| *slot = value).count()
}

#[derive(Debug, Clone)]
pub enum Body {
    Mass(Mass),
    Bank(tuned::Bank),
    Grid(tuned::Grid),
    Reduced(tuned::Reduced),
    ReferenceString(reference::ModalString),
    ReferenceGrid(reference::Grid),
}

macro_rules! each_kind {
    ($body:expr) => {
        match $body {
            Body::Mass(body) => body,
            Body::Bank(body) => body,
            Body::Grid(body) => body,
            Body::Reduced(body) => body,
            Body::ReferenceString(body) => body,
            Body::ReferenceGrid(body) => body,
        }
    };
}

impl Body {
    pub fn control(&self) -> &dyn Control {
        each_kind!(self)
    }

    pub fn control_mut(&mut self) -> &mut dyn Control {
        each_kind!(self)
    }

    /// Takes the bus's forces, steps one sample, and puts the pickups' readings and the next free steps on
    /// the bus. Returns the joules lost, which the tuned kernels do not count.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) -> f64 {
        match self {
            Body::Mass(mass) => return mass.advance(bus),
            Body::ReferenceString(string) => return string.advance(bus),
            Body::ReferenceGrid(grid) => return grid.advance(bus),
            Body::Bank(bank) => bank.advance(simd, bus),
            Body::Grid(grid) => grid.advance(simd, bus),
            Body::Reduced(reduced) => reduced.advance(simd, bus),
        }
        0.0
    }
}
