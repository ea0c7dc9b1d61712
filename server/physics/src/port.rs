//! Where kernels meet links and pickups. Behind a port nobody can tell a grid from modes.

use crate::LONGEST_TICK;
use crate::place::Place;
use crate::vector::{LANES, Vector, lane_fields};

/// A value for each sample since the last tick. The spare vector keeps neighbours out of each other's sets in the cache.
pub type Trace = [f32; LONGEST_TICK + LANES];
pub const SILENCE: Trace = [0.0; LONGEST_TICK + LANES];

/// The numbers that kernels, links and pickups pass to each other in each sample.
#[derive(Debug, Clone, Default)]
pub struct Bus {
    /// For each driven port, the next step that it would take without forces, in metres.
    pub free: Vec<f64>,
    /// Newtons on each driven port.
    pub force: Vec<f64>,
    /// Since the last tick: what each heard port has read, what pickups derive from that, and what probes record.
    pub heard: Vec<Trace>,
    /// The sample under way, counted from the last tick.
    pub time: usize,
    /// The samples that the last tick planned for. Whatever slides arrives at their end.
    pub span: usize,
    /// One for each point of a table of modes on which strings rest.
    pub bridges: Vec<Bridge>,
}

/// Where strings rest on a point.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bridge {
    /// The point's on the reference path, and its displacement on the tuned one.
    pub motion: Motion,
    pub displacement: f32,
    /// The strings' newtons on the point, in the coming step. Each adds its own, and the table takes them away. The
    /// tuned path leaves them spread over lanes, so that one sum serves all the strings.
    pub force: f64,
    pub pulls: Vector,
    /// The strings' kilograms in the stability limit.
    pub load: f64,
    /// The `spring` of the highest mode that moves the point.
    pub highest_spring: f32,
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
            Role::Heard => self.heard.resize(first + count, SILENCE),
        }
        first
    }

    pub fn add_bridge(&mut self) -> usize {
        self.bridges.push(Bridge::default());
        self.bridges.len() - 1
    }

    /// Gives a heard slot its value for this sample.
    #[inline(always)]
    pub fn hear(&mut self, slot: usize, value: f32) {
        self.heard[slot][self.time % LONGEST_TICK] = value;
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
pub struct Motion<N = f64> {
    /// Metres.
    pub displacement: N,
    /// Metres moved in the last sample.
    pub step: N,
}
lane_fields!(Motion { displacement, step });
