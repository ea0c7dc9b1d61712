//! Turns a layout into kernels and clusters of links.

use std::collections::HashMap;

use super::cost::{self, Touches};
use super::groups::group_resonators;
use super::stretching::Stretching;
use super::work::Work;
use super::{ResonatorEntry, Resting, RunningProbe, Simulation};
use crate::TICK;
use crate::interaction::Law;
use crate::kernel::Kernel;
use crate::layout::{Layout, Path, Pickup, Probe};
use crate::network::{Cluster, End, RunningLink};
use crate::pickups::{Pickups, Source};
use crate::port::{Bus, Port, Quantity, Role};
use crate::reduction::Reducer;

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
        let mut add_port = |port: Port, sign| {
            let ResonatorEntry { kernel, member, .. } = resonators[port.place.resonator];
            ports[kernel].push(Port { member, ..port });
            End { kernel, port: ports[kernel].len() - 1, sign }
        };
        let ends: Vec<Vec<End>> = (layout.links.iter())
            .map(|link| {
                link.ends
                    .iter()
                    .map(|&(place, sign)| add_port(Port::new(place, Role::Driven), sign))
                    .collect()
            })
            .collect();
        let hearing = |place, reads| Port { reads, ..Port::new(place, Role::Heard) };
        let listen = |&pickup: &Pickup| match pickup {
            Pickup::Displacement(place) => add_port(hearing(place, Quantity::Displacement), 1.0),
            Pickup::Velocity(place) => add_port(hearing(place, Quantity::Velocity), 1.0),
            Pickup::StringForce(place) => add_port(hearing(place, Quantity::Force), 1.0),
            Pickup::LinkForce(link) | Pickup::LinkReaction(link) => ends[link][0],
        };
        let heard: Vec<End> = layout.pickups.iter().map(listen).collect();

        let mut bus = Bus { span: TICK, ..Bus::default() };
        let mut kernels: Vec<Kernel> = Vec::new();
        let mut resting = Vec::new();
        let mut reducer = Reducer::default();
        for (group, ports) in groups.iter().zip(&mut ports) {
            let bridge = layout.bridge(group[0]).map(|place| {
                let bridge = kernels[resonators[place.resonator].kernel].bear(place.spot, &mut bus);
                let strings = group.iter().filter_map(|&string| Some((string, layout.string(string)?)));
                resting.extend(strings.map(|(string, build)| Resting {
                    string,
                    build,
                    table: place.resonator,
                    bridge,
                    load: 0.0,
                }));
                bridge
            });
            kernels.push(Kernel::new(layout, path, group, bridge, ports, &mut bus, &mut reducer));
        }
        let touches = Touches::of_layout(layout);
        let effort_of =
            |(kernel, group): (_, &Vec<usize>)| cost::effort_of(kernel, layout, path, group, &touches);
        let effort_of_kernels = kernels.iter().zip(&groups).map(effort_of).sum();
        let spare = bus.reserve(Role::Driven, 1);
        let slot = |end: End| ports[end.kernel][end.port].slot;
        for &(link, place) in &layout.feeds {
            kernels[resonators[place.resonator].kernel].feed(slot(ends[link][0]), place.spot);
        }
        let source = |(pickup, &end): (&Pickup, &End)| match pickup {
            Pickup::Displacement(_) | Pickup::StringForce(_) => Source::Port(slot(end)),
            Pickup::Velocity(place) if layout.is_table(place.resonator) => Source::Port(slot(end)),
            Pickup::Velocity(_) => Source::Change(slot(end)),
            Pickup::LinkForce(_) => Source::Force(slot(end), -end.sign),
            Pickup::LinkReaction(_) => Source::Force(slot(end), end.sign),
        };
        let sources: Vec<Source> = layout.pickups.iter().zip(&heard).map(source).collect();
        let pickups = Pickups::new(&sources, layout.stereo, layout.rate, &mut bus);
        let probes = place_probes(&layout.probes, &pickups, &mut bus);

        let tolerance = if path == Path::Reference { 1e-9 } else { 2e-2 };
        let link = |&index: &usize| {
            let slots = [0, 1].map(|end| ends[index].get(end).map_or(spare, |&end| slot(end)));
            let law = match layout.inputs.contains(&index) {
                true => Law::Input(Box::default()),
                false => Law::new(layout.links[index].kind, layout.rate, tolerance),
            };
            RunningLink::new(index, law, ends[index].clone(), slots, layout.rate)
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
        for barrier in layout.barriers.iter().filter(|links| !links.is_empty()) {
            clusters[cluster_of[barrier.start]].take_barrier();
        }
        let stretching = |&string: &usize| Some(Stretching::new(string, layout.string(string)?));

        Self {
            barriers: layout.barriers.clone(),
            stretching: layout.stretching.iter().filter_map(stretching).collect(),
            spots: layout.links.iter().map(|link| link.ends[0].0.spot).collect(),
            pickups,
            resting,
            stale_kernels: vec![true; kernels.len()],
            work: Work::new(kernels.len(), clusters.len(), layout.links.len()),
            clusters,
            ledger: (path == Path::Reference).then(Default::default),
            energy_before_change: None,
            probes,
            ticks: 0,
            unchecked: 0,
            rate: layout.rate,
            unreduced_sheets: reducer.passed_over,
            effort_of_kernels,
            resonators,
            kernels,
            cluster_of,
            bus,
        }
    }
}

/// Probes of one link share a slot.
fn place_probes(sources: &[Probe], pickups: &Pickups, bus: &mut Bus) -> Vec<RunningProbe> {
    let mut of_link = HashMap::new();
    let place = |&source: &Probe| {
        let slot = match source {
            Probe::Link(link) => *of_link.entry(link).or_insert_with(|| bus.reserve(Role::Heard, 1)),
            Probe::Pickup(pickup) => pickups.slot(pickup),
        };
        RunningProbe { source, slot, is_wanted: false }
    };
    sources.iter().map(place).collect()
}
