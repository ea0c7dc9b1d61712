//! What stays fixed while an instrument sounds: its resonators, and where they are joined and heard.

use std::sync::Arc;

use crate::resonator::{Sheet, StringBuild, Tube};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Path {
    /// Single precision in vectors, with bodies reduced where that pays.
    Tuned,
    /// Plain double precision, with an energy ledger.
    Reference,
}

#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// Samples a second.
    pub rate: f64,
    pub resonators: Vec<Resonator>,
    pub links: Vec<Link>,
    pub pickups: Vec<Place>,
    pub probes: Vec<Probe>,
}

/// A displacement that can be recorded sample by sample from one tick to the next.
#[derive(Debug, Clone, Copy)]
pub enum Probe {
    Link(usize),
    Pickup(usize),
}

#[derive(Debug, Clone)]
pub enum Resonator {
    String(StringBuild),
    Sheet(Arc<Sheet>),
    Tube(Tube),
    Mass,
}

/// A link acts on one coordinate: the sum of the displacements at its ends, each times its sign.
#[derive(Debug, Clone)]
pub struct Link {
    pub kind: LinkKind,
    /// One or two.
    pub ends: Vec<(Place, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Bow,
    Spring,
    Rigid,
    Collision,
    Strike(crate::StrikeShape),
}

#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub resonator: usize,
    pub spot: Spot,
    /// A movable point on a grid is interpolated. A fixed one takes the nearest cell.
    pub movable: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Spot {
    /// Fractions of the resonator's sides.
    pub at: [f64; 2],
    /// The whole width of a raised-cosine window around it, as a fraction too. 0 is a point.
    pub width: f64,
}
