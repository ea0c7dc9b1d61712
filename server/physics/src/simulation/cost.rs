//! Estimates of what a simulation takes: memory, before it is made, and time. They are the same on every machine.
//!
//! Time is counted as *effort*. One is a mode or a cell stepped on the tuned path, which takes about 0.3 ns.

use super::groups::group_resonators;
use super::{ResonatorEntry, Resting, Simulation};
use crate::interaction::Class;
use crate::kernel::Kernel;
use crate::layout::{Build, Layout, Path, Pickup};
use crate::network::{Cluster, RunningLink};
use crate::place::Place;
use crate::port::Trace;
use crate::reduction::MOST_SHAPES;
use crate::resonator::{Modes, StringBuild};
use crate::vector::{EIGHT, LANES};

/// Bytes that an aligned array takes beyond its numbers.
const ARRAY: usize = 96;
/// Bytes that a port or a link takes in the lists of its kernel, of the bus and of the sample loop.
const LISTED: usize = 320;
/// No cluster of an instrument is larger.
const MOST_SOLVED_TOGETHER: usize = 64;

/// The effort of a sample: for a kernel, for a link's law, and for each pair of links that touch.
const KERNEL: usize = 30;
const LAW: usize = 60;
const PAIR: usize = 4;
/// The sweeps that links need on average, if they are coupled too strongly for one.
const SWEEPS: usize = 6;
/// How much slower a mode or a cell is on the reference path.
const PLAIN: usize = 10;

/// Upper bounds, which are near for all but the smallest layouts.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Bytes {
    /// Of a simulation, and again of each clone.
    pub own: usize,
    /// Of the tables that it shares with its clones, and of the layout's sheets.
    pub shared: usize,
}

/// Where one resonator is pushed and heard.
#[derive(Clone, Default)]
pub(super) struct Touches {
    driven: Vec<Place>,
    heard: Vec<Place>,
}

impl Touches {
    /// For each resonator.
    pub fn of_layout(layout: &Layout) -> Vec<Self> {
        let mut all = vec![Self::default(); layout.resonators.len()];
        let ends = layout.links.iter().flat_map(|link| &link.ends).map(|end| end.0);
        // Strings on one bridge share its point, and so do the links that are heard through one.
        let mut borne: Vec<Place> = layout.bridges.iter().chain(&layout.feeds).map(|pair| pair.1).collect();
        borne.dedup_by_key(|place| (place.resonator, place.spot));
        ends.chain(borne).for_each(|place| all[place.resonator].driven.push(place));
        for &pickup in &layout.pickups {
            if let Pickup::Displacement(place) | Pickup::Velocity(place) | Pickup::StringForce(place) = pickup
            {
                all[place.resonator].heard.push(place);
            }
        }
        all
    }

    fn count(&self) -> usize {
        self.driven.len() + self.heard.len()
    }
}

/// What one kernel takes.
#[derive(Default)]
struct Cost {
    /// The numbers that each clone has, and the arrays that they lie in.
    numbers: usize,
    arrays: usize,
    /// Its own bytes beside those.
    own: usize,
    shared: usize,
    /// The modes or cells that a sample goes through.
    steps: usize,
}

impl Cost {
    fn of(layout: &Layout, path: Path, group: &[usize], touches: &[Touches]) -> Self {
        let own = &touches[group[0]];
        match &layout.resonators[group[0]] {
            Build::String(_) => Self::of_strings(layout, path, group, touches),
            Build::Sheet(sheet) => {
                let cells = sheet.mask.len();
                let shapes = if sheet.build.reducible && path == Path::Tuned { MOST_SHAPES } else { 0 };
                let shared = size_of::<f32>() * (cells * (4 + shapes) + shapes * shapes) + 8 * ARRAY;
                Self { shared, ..Self::of_grid(cells, sheet.columns, own) }
            }
            Build::Tube(tube) => Self::of_grid(tube.intervals + 1 + 2 * LANES, 1, own),
            Build::Mass => Self { arrays: 2, ..Self::default() },
            Build::Modes(table) => {
                let modes = table.mode_count().next_multiple_of(LANES);
                let arrays = 8 + 3 * own.count();
                Self {
                    numbers: arrays * modes,
                    arrays,
                    own: own.driven.len() * size_of::<Trace>(),
                    shared: (table.point_count() + 8) * (modes * size_of::<f64>() + ARRAY),
                    steps: modes * (1 + own.driven.len()) * own.heard.len().div_ceil(2).max(1),
                }
            }
        }
    }

    fn of_strings(layout: &Layout, path: Path, group: &[usize], touches: &[Touches]) -> Self {
        let modes_of = |build: StringBuild| build.room(layout.rate).next_multiple_of(LANES);
        let mut cost = Self::default();
        let mut most_modes = 0;
        let mut driven_rows = 0;
        let mut heard_rows = 0;
        for &string in group {
            let modes = layout.string(string).map_or(0, modes_of);
            let ports = touches[string].count();
            let arrays = if path == Path::Tuned { 4 + 2 * ports } else { 7 + ports };
            cost.numbers += arrays * modes;
            cost.arrays += arrays;
            cost.own += size_of::<Modes<f32>>();
            cost.shared += 8 * (modes * number_size(path) + ARRAY);
            most_modes = most_modes.max(modes);
            driven_rows = driven_rows.max(touches[string].driven.len());
            heard_rows = heard_rows.max(touches[string].heard.len());
        }
        let width = if group.len() > 1 { EIGHT } else { 1 };
        if path == Path::Tuned {
            cost.numbers += most_modes * width * (6 + driven_rows + heard_rows.max(1));
            cost.arrays += 8;
            cost.own += heard_rows * (width - group.len()) * size_of::<Trace>();
        }
        cost.steps = most_modes * width * (2 + driven_rows + heard_rows) / 3;
        cost
    }

    fn of_grid(cells: usize, columns: usize, touches: &Touches) -> Self {
        // A footprint is a run of whole rows. One that can move has room for the whole grid.
        let run =
            |place: &Place| ((place.spot.width * cells as f64) as usize + 3 * columns + 2 * LANES).min(cells);
        let room = |place: &Place| match place {
            Place { movable: true, .. } => cells,
            _ if place.spot.width == 0.0 => LANES,
            _ => run(place),
        };
        let footprints: usize = touches.driven.iter().chain(&touches.heard).map(room).sum();
        Self {
            numbers: 4 * cells + 2 * footprints,
            arrays: 8 + 2 * touches.count(),
            steps: 2 * cells + footprints / 2,
            ..Self::default()
        }
    }
}

fn number_size(path: Path) -> usize {
    match path {
        Path::Tuned => size_of::<f32>(),
        Path::Reference => size_of::<f64>(),
    }
}

/// Of one sample of a kernel that was made for a `group` of the layout's resonators.
pub(super) fn effort_of(
    kernel: &Kernel,
    layout: &Layout,
    path: Path,
    group: &[usize],
    touches: &[Touches],
) -> usize {
    let steps = match kernel {
        Kernel::Reduced(reduced) => reduced.reduction().size.pow(2) / 2,
        _ => Cost::of(layout, path, group, touches).steps,
    };
    KERNEL + if path == Path::Tuned { steps } else { PLAIN * steps }
}

fn effort_of_links(links: usize, sweeps: usize) -> usize {
    sweeps * links * (LAW + PAIR * links)
}

impl Simulation {
    /// The memory that [`Self::of_layout`] would take.
    pub fn bytes_for(layout: &Layout, path: Path) -> Bytes {
        let touches = Touches::of_layout(layout);
        let mut bytes = Bytes { own: 32 * ARRAY, shared: 0 };
        for group in group_resonators(layout, path) {
            let cost = Cost::of(layout, path, &group, &touches);
            bytes.own +=
                size_of::<Kernel>() + cost.own + cost.numbers * number_size(path) + cost.arrays * ARRAY;
            bytes.shared += cost.shared;
        }
        let ports: usize = touches.iter().map(Touches::count).sum();
        let traces = 2 * layout.pickups.len() + layout.probes.len();
        let matrices = if layout.barriers.is_empty() { 1 } else { 2 };
        let row = matrices * layout.links.len().min(MOST_SOLVED_TOGETHER) * size_of::<f64>();
        bytes.own += layout.resonators.len() * (size_of::<ResonatorEntry>() + size_of::<Resting>())
            + layout.links.len() * (size_of::<RunningLink>() + size_of::<Cluster>() + row + LISTED)
            + ports * LISTED
            + traces * size_of::<Trace>();
        bytes
    }

    /// Of one sample, if every link were acting.
    pub fn most_effort(&self) -> usize {
        let of_cluster = |cluster: &Cluster| match cluster.links.len() {
            links @ ..=4 => effort_of_links(links, 1),
            links => effort_of_links(links, SWEEPS),
        };
        self.effort_of_kernels + self.clusters.iter().map(of_cluster).sum::<usize>()
    }

    /// Of one sample, with the links that act as of the last tick.
    pub fn present_effort(&self) -> usize {
        let of_cluster = |cluster: &Cluster| {
            let classes = || cluster.links.iter().filter_map(|link| link.class);
            let nonlinear = classes().filter(|&class| class > Class::Linear).count();
            let further_sweeps = cluster.sweeps().min(SWEEPS) - 1;
            effort_of_links(classes().count(), 1) + effort_of_links(nonlinear, further_sweeps)
        };
        self.effort_of_kernels + self.clusters.iter().map(of_cluster).sum::<usize>()
    }
}
