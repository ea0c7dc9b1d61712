//! Turns a plan into bodies and clusters of links.

use std::sync::Arc;

use super::{Pickup, Resident, Simulation};
use crate::body::{Body, Bus, Port, Role};
use crate::interaction::Law;
use crate::network::{Cluster, End, Link, LoneSpring};
use crate::plan::{LinkKind, Path, Place, Plan, Resonator};
use crate::reduction::Reduction;
use crate::resonator::{Footprint, Mass, Scheme, TubeTerms};
use crate::tuned::vector::{Floats, LANES};
use crate::{reference, tuned};

/// Fewer strings than this are cheaper each across all the lanes.
const FEWEST_SIDE_BY_SIDE: usize = 3;

impl Simulation {
    /// Every resonator and link needs its values before the first tick.
    pub fn new(plan: &Plan, path: Path) -> Self {
        let groups = group_resonators(plan, path);
        let mut residents = vec![Resident::default(); plan.resonators.len()];
        for (body, group) in groups.iter().enumerate() {
            for (member, &resonator) in group.iter().enumerate() {
                residents[resonator] = Resident { body, member, ..Resident::default() };
            }
        }

        let mut ports = vec![Vec::new(); groups.len()];
        let mut add_port = |place: Place, role, sign| {
            let Resident { body, member, .. } = residents[place.resonator];
            ports[body].push(Port { member, place, role, slot: 0 });
            End { body, port: ports[body].len() - 1, sign }
        };
        let ends: Vec<Vec<End>> = (plan.links.iter())
            .map(|link| link.ends.iter().map(|&(place, sign)| add_port(place, Role::Driven, sign)).collect())
            .collect();
        let heard: Vec<End> = plan.pickups.iter().map(|&place| add_port(place, Role::Heard, 1.0)).collect();

        let mut bus = Bus::default();
        let bodies: Vec<Body> = groups
            .iter()
            .zip(&mut ports)
            .map(|(group, ports)| body(plan, path, group, ports, &mut bus))
            .collect();
        let spare = bus.reserve(Role::Driven, 1);
        bus.pad_to_vectors();

        let tolerance = if path == Path::Reference { 1e-9 } else { 2e-2 };
        let link = |&index: &usize| {
            let slots =
                [0, 1].map(|end| ends[index].get(end).map_or(spare, |end| ports[end.body][end.port].slot));
            Link::new(
                index,
                Law::new(plan.links[index].kind, plan.rate, tolerance),
                ends[index].clone(),
                slots,
            )
        };
        let (mut clusters, mut cluster_of) = (Vec::new(), vec![0; plan.links.len()]);
        for (cluster, members) in plan.clusters().iter().enumerate() {
            clusters.push(Cluster::new(members.iter().map(link).collect(), path == Path::Reference));
            for &member in members {
                cluster_of[member] = cluster;
                for (place, _) in &plan.links[member].ends {
                    residents[place.resonator].clusters.push(cluster);
                }
            }
        }

        Self {
            spots: plan.links.iter().map(|link| link.ends[0].0.spot).collect(),
            pickups: heard.iter().map(|end| Pickup::new(ports[end.body][end.port].slot)).collect(),
            gains: Floats::zeros(bus.heard.len()),
            gain_slopes: Floats::zeros(bus.heard.len()),
            stale_bodies: vec![true; bodies.len()],
            lone: vec![LoneSpring::default(); clusters.len()],
            lone_count: 0,
            busy: vec![0; clusters.len()],
            busy_count: 0,
            clusters,
            ledger: (path == Path::Reference).then(Default::default),
            energy_before_change: None,
            probes: plan.probes.iter().map(|&probe| (probe, [0.0; crate::TICK])).collect(),
            recorded: vec![0; plan.probes.len()],
            recording: 0,
            since_tick: 0,
            ticks: 0,
            rate: plan.rate,
            residents,
            bodies,
            cluster_of,
            bus,
        }
    }
}

/// The resonators of each body. Strings that nothing slides along go side by side, with those of like size.
fn group_resonators(plan: &Plan, path: Path) -> Vec<Vec<usize>> {
    let slid_along = |resonator: usize| {
        let sliding = plan.links.iter().filter(|link| !matches!(link.kind, LinkKind::Strike(_)));
        sliding.flat_map(|link| &link.ends).any(|(place, _)| place.movable && place.resonator == resonator)
    };
    let (mut groups, mut strings) = (Vec::new(), Vec::new());
    for (index, resonator) in plan.resonators.iter().enumerate() {
        match resonator {
            Resonator::String(build) if path == Path::Tuned && !slid_along(index) => {
                strings.push((build.modes_in_band(&build.nominal, plan.rate), index));
            }
            _ => groups.push(vec![index]),
        }
    }
    strings.sort_unstable_by(|a, b| b.cmp(a));
    for bank in strings.chunks(LANES) {
        let together = if bank.len() >= FEWEST_SIDE_BY_SIDE { LANES } else { 1 };
        groups.extend(bank.chunks(together).map(|group| group.iter().map(|&(_, index)| index).collect()));
    }
    groups
}

fn body(plan: &Plan, path: Path, group: &[usize], ports: &mut [Port], bus: &mut Bus) -> Body {
    let scheme = match (&plan.resonators[group[0]], path) {
        (Resonator::Mass, _) => return Body::Mass(Mass::new(plan.rate, ports, bus)),
        (Resonator::String(build), Path::Reference) => {
            return Body::ReferenceString(reference::ModalString::new(*build, plan.rate, ports, bus));
        }
        (Resonator::String(_), Path::Tuned) => {
            let build = |&index: &usize| match plan.resonators[index] {
                Resonator::String(build) => Some(build),
                _ => None,
            };
            let builds: Vec<_> = group.iter().filter_map(build).collect();
            return Body::Bank(tuned::Bank::new(&builds, plan.rate, ports, bus));
        }
        (Resonator::Sheet(sheet), Path::Tuned) => match Reduction::find(sheet, ports, plan.rate) {
            Some(reduction) => return Body::Reduced(tuned::Reduced::new(Arc::new(reduction), ports, bus)),
            None => Scheme::of_sheet(sheet),
        },
        (Resonator::Sheet(sheet), Path::Reference) => Scheme::of_sheet(sheet),
        (Resonator::Tube(tube), _) => Scheme::Tube(*tube, TubeTerms::default()),
    };
    match path {
        Path::Tuned => Body::Grid(tuned::Grid::new(scheme, ports, bus)),
        Path::Reference => Body::ReferenceGrid(reference::Grid::new(scheme, ports, bus)),
    }
}

impl Plan {
    /// The links that may feel each other within a sample, and so are solved together. On a sheet those are
    /// the ones that share cells or can move. Anywhere else they are all on the resonator.
    pub fn clusters(&self) -> Vec<Vec<usize>> {
        let footprint = |place: Place| match &self.resonators[place.resonator] {
            Resonator::Sheet(sheet) if !place.movable => {
                let port = Port { member: 0, place, role: Role::Driven, slot: 0 };
                Some(Footprint::<f32>::new(&Scheme::of_sheet(sheet), &port))
            }
            _ => None,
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
