//! What stays fixed while an instrument sounds: its resonators, and where they are joined and heard.

use std::ops::Range;
use std::sync::Arc;

use crate::interaction::{LinkKind, StrikeShape};
use crate::place::Place;
use crate::port::{Port, Role};
use crate::resonator::{Footprint, ModeTable, ModesValues, Scheme, Sheet, StringBuild, TableModes, Tube};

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
    /// Strings whose end at 0 rests on a point of a table of modes, each with that point.
    pub bridges: Vec<(usize, Place)>,
    /// Links whose force also drives a point of a table of modes, as it would a second end. That point must not
    /// yield, so that it is only heard, and nothing comes back.
    pub feeds: Vec<(usize, Place)>,
    /// Runs of collisions on one string, each the points of a surface. Only those that touch are solved.
    pub barriers: Vec<Range<usize>>,
    /// Strings whose swing can raise their tension.
    pub stretching: Vec<usize>,
    /// Whether the pickups are mixed into two channels, by their pans.
    pub stereo: bool,
    /// The links that [`Layout::add_input`] has made.
    pub(crate) inputs: Vec<usize>,
}

/// What is fixed about a resonator.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Build {
    String(StringBuild),
    Sheet(Arc<Sheet>),
    Tube(Tube),
    Mass,
    Modes(Arc<ModeTable>),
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
    /// m/s, over the last sample.
    Velocity(Place),
    /// Newtons across a string: its tension times its slope. At 0 that is its force on the bridge. Any
    /// other resonator gives its displacement.
    StringForce(Place),
    /// A link's newtons, pushing its coordinate down.
    LinkForce(usize),
    /// The same, pushing it up.
    LinkReaction(usize),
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

    /// Adds a link whose force is fed from outside, and returns its index. A positive force lifts the place.
    pub fn add_input(&mut self, place: Place) -> usize {
        // `LinkKind` is closed. To all but the link's law, a given force is the same as a blow.
        self.links.push(Link { kind: LinkKind::Strike(StrikeShape::Hammer), ends: vec![(place, -1.0)] });
        self.inputs.push(self.links.len() - 1);
        self.links.len() - 1
    }

    pub(crate) fn string(&self, resonator: usize) -> Option<StringBuild> {
        if let Build::String(build) = self.resonators[resonator] { Some(build) } else { None }
    }

    pub(crate) fn is_table(&self, resonator: usize) -> bool {
        matches!(self.resonators[resonator], Build::Modes(_))
    }

    pub(crate) fn bridge(&self, string: usize) -> Option<Place> {
        self.bridges.iter().find(|bridge| bridge.0 == string).map(|bridge| bridge.1)
    }

    /// How many times heavier the coupled modes of a table must be to bear its strings, at their nominal
    /// values. Above 1, a simulation makes them so, since it could otherwise be unstable.
    pub fn burden(&self, resonator: usize, values: &ModesValues) -> f64 {
        let Build::Modes(table) = &self.resonators[resonator] else { return 0.0 };
        let mut modes = TableModes::<f64>::new(table, self.rate);
        modes.retune(values);
        let of_string = |&(string, place): &(usize, Place)| {
            let build = self.string(string).filter(|_| place.resonator == resonator)?;
            Some(modes.burden(&modes.shapes_at(place.spot), build.end_load(&build.nominal, self.rate)))
        };
        self.bridges.iter().filter_map(of_string).sum()
    }

    /// The links that may feel each other within a sample, and so are solved together. On a sheet those are
    /// the ones that share cells or can move. Anywhere else they are all on the resonator.
    pub fn clusters(&self) -> Vec<Vec<usize>> {
        let footprint = |place: Place| match &self.resonators[place.resonator] {
            Build::Sheet(sheet) if !place.movable => {
                let port = Port::new(place, Role::Driven);
                Some(Footprint::<f32>::new(&Scheme::of_sheet(sheet), &port))
            }
            Build::Sheet(_) | Build::String(_) | Build::Tube(_) | Build::Mass | Build::Modes(_) => None,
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
