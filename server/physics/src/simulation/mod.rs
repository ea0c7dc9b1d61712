//! A running plan. Nothing but `new`, `clone` and `draw` allocates.

mod assemble;
mod inspect;
mod run;
mod tick;

pub use inspect::LinkState;

use crate::TICK;
use crate::body::{Body, Bus, Motion};
use crate::interaction::{GuideValues, Law, LinkValues};
use crate::network::{Cluster, LoneSpring};
use crate::plan::{Probe, Spot};
use crate::resonator::ResonatorValues;
use crate::slide::Slide;
use crate::tuned::vector::Floats;

/// Joules since the last rest. Stored energy plus `loss` equals `work`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ledger {
    /// Put in by bows and strikes, and by changing values.
    pub work: f64,
    pub loss: f64,
}

/// Where a resonator lives, and the clusters that touch it.
#[derive(Debug, Clone, Default)]
struct Resident {
    body: usize,
    member: usize,
    clusters: Vec<usize>,
    values: Option<ResonatorValues>,
}

#[derive(Debug, Clone)]
struct Pickup {
    slot: usize,
    gain: f64,
    slide: Slide,
}

impl Pickup {
    fn new(slot: usize) -> Self {
        Self { slot, gain: 0.0, slide: Slide::default() }
    }
}

#[derive(Debug, Clone)]
pub struct Simulation {
    rate: f64,
    residents: Vec<Resident>,
    bodies: Vec<Body>,
    stale_bodies: Vec<bool>,
    /// For each link.
    cluster_of: Vec<usize>,
    spots: Vec<Spot>,
    clusters: Vec<Cluster>,
    /// What there is to solve in this tick: the first `lone_count` and `busy_count` of these.
    lone: Vec<LoneSpring>,
    lone_count: usize,
    busy: Vec<usize>,
    busy_count: usize,
    bus: Bus,
    pickups: Vec<Pickup>,
    /// By slot on the bus.
    gains: Floats,
    gain_slopes: Floats,
    probes: Vec<(Probe, [f32; TICK])>,
    /// The first `recording` of these are the probes in use.
    recorded: Vec<usize>,
    recording: usize,
    since_tick: usize,
    ticks: usize,
    ledger: Option<Ledger>,
    energy_before_change: Option<f64>,
}

/// The setters take effect at the next `tick`, which must come before the next `run`.
impl Simulation {
    pub fn set_resonator(&mut self, resonator: usize, values: ResonatorValues) {
        if self.residents[resonator].values == Some(values) {
            return;
        }
        self.note_change();
        let resident = &mut self.residents[resonator];
        resident.values = Some(values);
        self.bodies[resident.body].control_mut().retune(resident.member, &values);
        self.stale_bodies[resident.body] = true;
        resident.clusters.iter().for_each(|&cluster| self.clusters[cluster].stale = true);
    }

    pub fn set_link(&mut self, link: usize, values: LinkValues) {
        self.note_change();
        let cluster = &mut self.clusters[self.cluster_of[link]];
        cluster.link_mut(link).law.set(&values);
        cluster.stale |= !matches!(values, LinkValues::Bow(_));
    }

    /// Moves a link whose ends are movable, or on masses.
    pub fn place_link(&mut self, link: usize, spot: Spot) {
        if self.spots[link] == spot {
            return;
        }
        self.note_change();
        self.spots[link] = spot;
        let cluster = &mut self.clusters[self.cluster_of[link]];
        let link = cluster.link(link);
        for end in &link.ends {
            self.bodies[end.body].control_mut().place(end.port, spot);
            self.stale_bodies[end.body] |= link.class.is_some();
        }
        cluster.stale |= link.class.is_some();
    }

    /// Starts a pluck or hammer blow that peaks at `force` newtons.
    pub fn strike(&mut self, link: usize, force: f64, seconds: f64) {
        if let Law::Strike(strike) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            strike.begin(force, ((seconds * self.rate).round() as usize).max(2));
        }
    }

    /// Leads a bow's resonator into Helmholtz motion, until it is given nothing.
    pub fn guide(&mut self, link: usize, values: Option<GuideValues>) {
        if let Law::Bow(bow) = &mut self.clusters[self.cluster_of[link]].link_mut(link).law {
            bow.guide(values);
        }
    }

    /// Output for a metre of displacement.
    pub fn set_gain(&mut self, pickup: usize, gain: f64) {
        self.pickups[pickup].gain = gain;
    }

    pub fn record(&mut self, probe: usize, wanted: bool) {
        match self.recorded[..self.recording].iter().position(|&recorded| recorded == probe) {
            None if wanted => {
                self.recorded[self.recording] = probe;
                self.probes[probe].1.fill(0.0);
                self.recording += 1;
            }
            Some(index) if !wanted => {
                self.recording -= 1;
                self.recorded.swap(index, self.recording);
            }
            _ => {}
        }
    }

    pub fn seed(&mut self, seed: u64) {
        for link in self.clusters.iter_mut().flat_map(|cluster| &mut cluster.links) {
            if let Law::Bow(bow) = &mut link.law {
                bow.noise.seed = seed.wrapping_add(link.index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                bow.noise.restart();
            }
        }
    }

    /// Scales all motion.
    pub fn quieten(&mut self, factor: f64) {
        self.note_change();
        self.bodies.iter_mut().for_each(|body| body.control_mut().scale(factor));
        self.stale_bodies.fill(true);
        for cluster in &mut self.clusters {
            cluster.links.iter_mut().for_each(|link| link.motion.step *= factor);
            cluster.stale = true;
        }
    }

    /// Leaves nothing of the past but the values.
    pub fn rest(&mut self) {
        self.quieten(0.0);
        for link in self.clusters.iter_mut().flat_map(|cluster| &mut cluster.links) {
            link.law.rest();
            link.motion = Motion::default();
            link.apply(0.0, &mut self.bus);
        }

        self.bus.heard.fill(0.0);
        self.recording = 0;
        (self.since_tick, self.ticks, self.energy_before_change) = (0, 0, None);
        self.ledger = self.ledger.map(|_| Ledger::default());
    }

    fn note_change(&mut self) {
        if self.ledger.is_some() && self.energy_before_change.is_none() {
            self.energy_before_change = Some(if self.ticks == 0 { 0.0 } else { self.energy() });
        }
    }
}
