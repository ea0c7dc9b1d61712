//! A running layout. Nothing but `new`, `clone` and `draw` allocates.

mod assemble;
mod cost;
mod ensemble;
mod groups;
mod inspect;
mod plain;
mod run;
mod seats;
mod sharpen;
mod stretching;
mod tick;
mod work;

use std::ops::Range;

pub use cost::Bytes;
pub use ensemble::{Ensemble, Member};
pub use inspect::LinkState;
use stretching::Stretching;
use work::Work;

use crate::interaction::{GuideValues, Hammer, Law, LinkValues, Strike, StrikeShape, Throw};
use crate::kernel::{Kernel, scale_all};
use crate::layout::Probe;
use crate::ledger::Ledger;
use crate::network::Cluster;
use crate::pickups::Pickups;
use crate::place::Spot;
use crate::port::{Bus, SILENCE};
use crate::resonator::{ModesValues, StringBuild, StringValues, Values};

/// Which kernel steps a resonator, the clusters that touch it, and its last values.
#[derive(Debug, Clone, Default)]
struct ResonatorEntry {
    kernel: usize,
    member: usize,
    clusters: Vec<usize>,
    values: Option<Values>,
}

/// A string whose end rests on a table of modes.
#[derive(Debug, Clone)]
struct Resting {
    string: usize,
    build: StringBuild,
    table: usize,
    /// On the bus.
    bridge: usize,
    /// Its kilograms in the stability limit.
    load: f64,
}

#[derive(Debug, Clone, Copy)]
struct RunningProbe {
    source: Probe,
    /// The heard slot on the bus that holds its recording.
    slot: usize,
    is_wanted: bool,
}

#[derive(Debug, Clone)]
pub struct Simulation {
    rate: f64,
    resonators: Vec<ResonatorEntry>,
    /// Tables of modes come first, since the strings on them are refreshed from their bridges.
    kernels: Vec<Kernel>,
    resting: Vec<Resting>,
    stretching: Vec<Stretching>,
    barriers: Vec<Range<usize>>,
    stale_kernels: Vec<bool>,
    /// For each link.
    cluster_of: Vec<usize>,
    spots: Vec<Spot>,
    clusters: Vec<Cluster>,
    work: Work,
    bus: Bus,
    pickups: Pickups,
    probes: Vec<RunningProbe>,
    ticks: usize,
    /// The samples that ticks have planned for since the links were last put right.
    unchecked: usize,
    ledger: Option<Ledger>,
    energy_before_change: Option<f64>,
    effort_of_kernels: usize,
    unreduced_sheets: usize,
}

/// The setters take effect at the next `tick`, which must come before the next `run`.
impl Simulation {
    pub(crate) fn retune(&mut self, resonator: usize, values: Values) {
        if self.resonators[resonator].values == Some(values) {
            return;
        }
        self.note_change();
        self.resonators[resonator].values = Some(values);
        self.tune_kernel(resonator);
        self.outdate(resonator);
        if let Values::String(values) = values {
            self.load_bridge(resonator, &values);
        }
    }

    /// For a table of modes.
    pub fn set_modes(&mut self, resonator: usize, values: ModesValues) {
        self.retune(resonator, Values::Modes(values));
    }

    fn load_bridge(&mut self, string: usize, values: &StringValues) {
        let Some(resting) = self.resting.iter_mut().find(|resting| resting.string == string) else { return };
        let load = resting.build.end_load(values, self.rate);
        if load != std::mem::replace(&mut resting.load, load) {
            let Resting { table, bridge, .. } = *resting;
            let sharing = self.resting.iter().filter(|resting| resting.bridge == bridge);
            self.bus.bridges[bridge].load = sharing.map(|resting| resting.load).sum();
            self.outdate(table);
        }
    }

    /// Has the next tick work out a resonator's weights, and its links' compliances.
    fn outdate(&mut self, resonator: usize) {
        let entry = &self.resonators[resonator];
        self.stale_kernels[entry.kernel] = true;
        entry.clusters.iter().for_each(|&cluster| self.clusters[cluster].stale = true);
    }

    pub fn set_link(&mut self, link: usize, values: LinkValues) {
        self.note_change();
        let cluster = &mut self.clusters[self.cluster_of[link]];
        cluster.link_mut(link).law.set(&values);
        cluster.stale |= !matches!(values, LinkValues::Bow(_));
    }

    /// Holds a collision shut at rest with these newtons. A gap takes some of that off, as a shim would.
    pub fn set_preload(&mut self, link: usize, newtons: f64) {
        self.note_change();
        if let Law::Collision(collision) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            collision.set_preload(newtons);
        }
    }

    /// Moves a link whose ends are movable, or on masses.
    pub fn place_link(&mut self, link: usize, spot: Spot) {
        if self.spots[link] == spot {
            return;
        }
        self.note_change();
        self.spots[link] = spot;
        let cluster = &mut self.clusters[self.cluster_of[link]];
        let link = cluster.link_mut(link);
        link.moved = true;
        for end in &link.ends {
            self.kernels[end.kernel].control_mut().place(end.port, spot);
            self.stale_kernels[end.kernel] |= link.class.is_some();
        }
        let is_acting = link.class.is_some();
        cluster.stale |= is_acting;
    }

    /// Starts a pluck or hammer blow that peaks at `force` newtons.
    pub fn strike(&mut self, link: usize, force: f64, seconds: f64) {
        if let Law::Hammer(_) = self.clusters[self.cluster_of[link]].link(link).law {
            self.replace_blow(link, Law::Strike(Strike::new(StrikeShape::Hammer)));
        }
        if let Law::Strike(strike) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            strike.begin(force, ((seconds * self.rate).round() as usize).max(2));
        }
    }

    /// An input's newtons for a sample of 1.
    pub fn set_input_gain(&mut self, link: usize, gain: f64) {
        if let Law::Input(input) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            input.set_gain(gain);
        }
    }

    /// Gives an input its samples for the next `run`, without a tick: [`TICK`] at most. Silence follows them.
    pub fn feed(&mut self, link: usize, samples: &[f32]) {
        if let Law::Input(input) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            input.feed(samples);
        }
    }

    /// Starts a blow by a head with mass, which bounces off what it strikes. The link is a hammer's.
    pub fn throw(&mut self, link: usize, throw: Throw) {
        self.replace_blow(link, Law::Hammer(Hammer::thrown(throw, self.rate)));
    }

    fn replace_blow(&mut self, link: usize, law: Law) {
        self.note_change();
        let link = self.clusters[self.cluster_of[link]].link_mut(link);
        if link.law.is_a_blow() {
            link.law = law;
        }
    }

    /// Leads a bow's resonator into Helmholtz motion, until it is given nothing.
    pub fn guide(&mut self, link: usize, values: Option<GuideValues>) {
        if let Law::Bow(bow) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            bow.guide(values);
        }
    }

    /// Output for one unit of the pickup's reading.
    pub fn set_gain(&mut self, pickup: usize, gain: f64) {
        self.pickups.set_gain(pickup, gain);
    }

    /// From −1, which is left, to 1, at constant power. It does nothing unless the layout is stereo.
    pub fn set_pan(&mut self, pickup: usize, pan: f64) {
        self.pickups.set_pan(pickup, pan);
    }

    pub fn record(&mut self, probe: usize, wanted: bool) {
        let RunningProbe { source, slot, is_wanted } = self.probes[probe];
        if is_wanted == wanted {
            return;
        }
        self.probes[probe].is_wanted = wanted;
        // A pickup's readings are on the bus anyway.
        if let Probe::Link(link) = source {
            let is_traced = self.probes.iter().any(|other| other.slot == slot && other.is_wanted);
            self.clusters[self.cluster_of[link]].link_mut(link).wire.trace = is_traced.then_some(slot as u32);
        }
    }

    pub fn seed(&mut self, seed: u64) {
        for link in self.clusters.iter_mut().flat_map(|cluster| &mut cluster.links) {
            if let Law::Bow(bow) = &mut link.law {
                bow.seed(seed.wrapping_add(link.index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
            }
        }
    }

    /// Scales all motion.
    pub fn quieten(&mut self, factor: f64) {
        self.note_change();
        self.kernels.iter_mut().for_each(|kernel| kernel.control_mut().scale(factor));
        self.stale_kernels.fill(true);
        self.pickups.scale(factor);
        for bridge in &mut self.bus.bridges {
            // Otherwise the reference path's strings put their own shares right.
            if factor == 0.0 {
                bridge.force = 0.0;
            }
            scale_all(&mut bridge.pulls.0, factor);
        }
        for cluster in &mut self.clusters {
            cluster.links.iter_mut().for_each(|link| link.scale(factor));
            cluster.stale = true;
        }
    }

    /// Leaves nothing of the past but the values.
    pub fn rest(&mut self) {
        self.quieten(0.0);
        self.slacken();
        for link in self.clusters.iter_mut().flat_map(|cluster| &mut cluster.links) {
            link.law.rest();
            link.apply(0.0, &mut self.bus);
        }

        (0..self.probes.len()).for_each(|probe| self.record(probe, false));
        self.bus.heard.fill(SILENCE);
        self.bus.time = 0;
        self.ticks = 0;
        self.energy_before_change = None;
        self.ledger = self.ledger.map(|_| Ledger::default());
    }

    /// Makes it fit to run again after a panic has cut a tick or a run short. It is then at rest.
    pub fn recover(&mut self) {
        self.work.is_seated = false;
        self.work.is_reshaped = true;
        (0..self.resonators.len()).for_each(|resonator| self.tune_kernel(resonator));
        self.rest();
    }

    fn note_change(&mut self) {
        if self.ledger.is_some() && self.energy_before_change.is_none() {
            self.energy_before_change = Some(if self.ticks == 0 { 0.0 } else { self.energy() });
        }
    }
}
