//! Turns a layout into kernels and clusters of links.

use super::{ResonatorEntry, Simulation};
use crate::interaction::{Law, LinkKind};
use crate::kernel::Kernel;
use crate::layout::{Layout, Path, Pickup};
use crate::network::{Cluster, End, LoneSpring, RunningLink};
use crate::pickups::Pickups;
use crate::place::Place;
use crate::port::{Bus, Port, Role};
use crate::vector::LANES;

/// Fewer strings than this are cheaper each across all the lanes.
const FEWEST_SIDE_BY_SIDE: usize = 3;

impl Simulation {
    /// Every resonator and link needs its values before the first tick.
    pub fn of_layout(layout: &Layout, path: Path) -> Self {
        let groups = group_resonators(layout, path);
        let mut resonators = vec![ResonatorEntry::default(); layout.resonators.len()];
        for (kernel, group) in groups.iter().enumerate() {
            for (member, &resonator) in group.iter().enumerate() {
                resonators[resonator] = ResonatorEntry { kernel, member, ..ResonatorEntry::default() };
            }
        }

        let mut ports = vec![Vec::new(); groups.len()];
        let mut add_port = |place: Place, role, sign| {
            let ResonatorEntry { kernel, member, .. } = resonators[place.resonator];
            ports[kernel].push(Port { member, place, role, slot: 0 });
            End { kernel, port: ports[kernel].len() - 1, sign }
        };
        let ends: Vec<Vec<End>> = (layout.links.iter())
            .map(|link| link.ends.iter().map(|&(place, sign)| add_port(place, Role::Driven, sign)).collect())
            .collect();
        let heard: Vec<End> = layout
            .pickups
            .iter()
            .map(|&Pickup::Displacement(place)| add_port(place, Role::Heard, 1.0))
            .collect();

        let mut bus = Bus::default();
        let kernels: Vec<Kernel> = groups
            .iter()
            .zip(&mut ports)
            .map(|(group, ports)| Kernel::new(layout, path, group, ports, &mut bus))
            .collect();
        let spare = bus.reserve(Role::Driven, 1);
        bus.pad_to_vectors();

        let tolerance = if path == Path::Reference { 1e-9 } else { 2e-2 };
        let link = |&index: &usize| {
            let slots =
                [0, 1].map(|end| ends[index].get(end).map_or(spare, |end| ports[end.kernel][end.port].slot));
            RunningLink::new(
                index,
                Law::new(layout.links[index].kind, layout.rate, tolerance),
                ends[index].clone(),
                slots,
            )
        };
        let mut clusters = Vec::new();
        let mut cluster_of = vec![0; layout.links.len()];
        for (cluster, members) in layout.clusters().iter().enumerate() {
            clusters.push(Cluster::new(members.iter().map(link).collect(), path == Path::Reference));
            for &member in members {
                cluster_of[member] = cluster;
                for (place, _) in &layout.links[member].ends {
                    resonators[place.resonator].clusters.push(cluster);
                }
            }
        }

        Self {
            spots: layout.links.iter().map(|link| link.ends[0].0.spot).collect(),
            pickups: Pickups::new(heard.iter().map(|end| ports[end.kernel][end.port].slot), &bus),
            stale_kernels: vec![true; kernels.len()],
            lone: vec![LoneSpring::default(); clusters.len()],
            lone_count: 0,
            busy: vec![0; clusters.len()],
            busy_count: 0,
            clusters,
            ledger: (path == Path::Reference).then(Default::default),
            energy_before_change: None,
            probes: layout.probes.iter().map(|&probe| (probe, [0.0; crate::TICK])).collect(),
            recorded: vec![0; layout.probes.len()],
            recording: 0,
            since_tick: 0,
            ticks: 0,
            rate: layout.rate,
            resonators,
            kernels,
            cluster_of,
            bus,
        }
    }
}

/// The resonators of each kernel. Strings that nothing slides along go side by side, with those of like size.
fn group_resonators(layout: &Layout, path: Path) -> Vec<Vec<usize>> {
    let slid_along = |resonator: usize| {
        let sliding = layout.links.iter().filter(|link| !matches!(link.kind, LinkKind::Strike(_)));
        sliding.flat_map(|link| &link.ends).any(|(place, _)| place.movable && place.resonator == resonator)
    };
    let mut groups = Vec::new();
    let mut strings = Vec::new();
    for index in 0..layout.resonators.len() {
        match layout.string(index).filter(|_| path == Path::Tuned && !slid_along(index)) {
            Some(build) => strings.push((build.modes_in_band(&build.nominal, layout.rate), index)),
            None => groups.push(vec![index]),
        }
    }
    strings.sort_unstable_by(|a, b| b.cmp(a));
    for bank in strings.chunks(LANES) {
        let together = if bank.len() >= FEWEST_SIDE_BY_SIDE { LANES } else { 1 };
        groups.extend(bank.chunks(together).map(|group| group.iter().map(|&(_, index)| index).collect()));
    }
    groups
}
