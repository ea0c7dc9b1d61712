//! Where kernels meet links and pickups. Behind a port nobody can tell a grid from modes.

use crate::place::Place;
use crate::vector::LANES;

/// The numbers that kernels, links and pickups pass to each other in each sample.
#[derive(Debug, Clone, Default)]
pub struct Bus {
    /// For each driven port, the next step that it would take without forces, in metres.
    pub free: Vec<f64>,
    /// Newtons on each driven port.
    pub force: Vec<f64>,
    /// What each heard port reads, and the readings that pickups derive from those.
    pub heard: Vec<f32>,
    /// One for each kernel of strings that rests on a table of modes.
    pub bridges: Vec<Bridge>,
}

/// Where strings rest on a point.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bridge {
    /// The point's. Only the reference path keeps the step up to date.
    pub motion: Motion,
    /// The strings' newtons on the point, in the coming step.
    pub force: f64,
    /// The strings' kilograms in the stability limit.
    pub load: f64,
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

/// What a heard port reads. A kernel that lacks the quantity gives its displacement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    Displacement,
    /// Of a table of modes.
    Velocity,
    /// Across a string.
    Force,
}

/// A place on a resonator where a link pushes, or a pickup listens.
#[derive(Debug, Clone, Copy)]
pub struct Port {
    /// Which of the kernel's resonators it is on. Only a bank of strings has several.
    pub member: usize,
    pub place: Place,
    pub role: Role,
    pub reads: Quantity,
    /// On the bus. The kernel's constructor fills it in.
    pub slot: usize,
}

impl Port {
    pub fn new(place: Place, role: Role) -> Self {
        Self { member: 0, place, role, reads: Quantity::Displacement, slot: 0 }
    }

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
