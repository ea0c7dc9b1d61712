//! What stays fixed while an instrument sounds: its resonators, and where they are joined and heard.

use std::sync::Arc;

use crate::interaction::LinkKind;
use crate::place::Place;
use crate::port::{Port, Role};
use crate::resonator::{Footprint, Scheme, Sheet, StringBuild, Tube};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Path {
    /// Single precision in vectors, with bodies reduced where that pays.
    Tuned,
    /// Plain double precision, with an energy ledger.
    Reference,
}

/// Resonators, links, pickups and probes are known by their places in these lists.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Layout {
    /// Samples a second.
    pub rate: f64,
    pub resonators: Vec<Build>,
    pub links: Vec<Link>,
    pub pickups: Vec<Pickup>,
    pub probes: Vec<Probe>,
}

/// What is fixed about a resonator.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Build {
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

/// What a pickup reads.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Pickup {
    /// Metres.
    Displacement(Place),
}

/// A displacement that can be recorded sample by sample from one tick to the next.
#[derive(Debug, Clone, Copy)]
pub enum Probe {
    Link(usize),
    Pickup(usize),
}

impl Layout {
    /// An empty one, at `rate` samples a second.
    pub fn new(rate: f64) -> Self {
        Self { rate, ..Self::default() }
    }

    pub(crate) fn string(&self, resonator: usize) -> Option<StringBuild> {
        if let Build::String(build) = self.resonators[resonator] { Some(build) } else { None }
    }

    /// The links that may feel each other within a sample, and so are solved together. On a sheet those are
    /// the ones that share cells or can move. Anywhere else they are all on the resonator.
    pub fn clusters(&self) -> Vec<Vec<usize>> {
        let footprint = |place: Place| match &self.resonators[place.resonator] {
            Build::Sheet(sheet) if !place.movable => {
                let port = Port { member: 0, place, role: Role::Driven, slot: 0 };
                Some(Footprint::<f32>::new(&Scheme::of_sheet(sheet), &port))
            }
            Build::Sheet(_) | Build::String(_) | Build::Tube(_) | Build::Mass => None,
        };
        let ends = self
            .links
            .iter()
            .enumerate()
            .flat_map(|(index, link)| link.ends.iter().map(move |end| (index, end.0)));
        let ends: Vec<_> = ends.map(|(link, place)| (link, place.resonator, footprint(place))).collect();
        let mut labels: Vec<usize> = (0..self.links.len()).collect();
        for (index, (link, resonator, footprint)) in ends.iter().enumerate() {
            for (other_link, _, other) in ends[..index].iter().filter(|other| other.1 == *resonator) {
                let (from, to) = (labels[*link], labels[*other_link]);
                if from != to && footprint.as_ref().zip(other.as_ref()).is_none_or(|(a, b)| a.overlaps(b)) {
                    labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
                }
            }
        }
        let members = |label| (0..labels.len()).filter(|&link| labels[link] == label).collect::<Vec<_>>();
        (0..labels.len()).map(members).filter(|members| !members.is_empty()).collect()
    }
}
