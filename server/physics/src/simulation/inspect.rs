//! Looks into a simulation without changing it.

use super::Simulation;
use crate::interaction::Law;
use crate::kernel::Kernel;
use crate::ledger::Ledger;
use crate::reduction::Reduction;

#[derive(Debug, Clone, Copy, Default)]
pub struct LinkState {
    /// Metres. 0 while the link is not engaged.
    pub displacement: f64,
    /// Newtons, pushing the coordinate down.
    pub force: f64,
    /// For a bow, the resonator's velocity less its own, in m/s.
    pub slip: f64,
}

impl Simulation {
    pub fn link(&self, link: usize) -> LinkState {
        let link = self.clusters[self.cluster_of[link]].link(link);
        if link.class.is_none() {
            return LinkState::default();
        }
        let slip = if let Law::Bow(bow) = &link.law { bow.slip() } else { 0.0 };
        LinkState { displacement: link.motion.displacement, force: link.force, slip }
    }

    /// The newtons that a preloaded collision bears at rest. Its [`LinkState::force`] counts from there.
    pub fn rest_force(&self, link: usize) -> f64 {
        let law = &self.clusters[self.cluster_of[link]].link(link).law;
        if let Law::Collision(collision) = law { collision.rest_force() } else { 0.0 }
    }

    /// The newtons on each point of one of the layout's barriers.
    pub fn barrier_forces(&self, barrier: usize) -> impl Iterator<Item = f64> {
        self.barriers[barrier].clone().map(|link| self.link(link).force)
    }

    pub fn is_stereo(&self) -> bool {
        self.pickups.is_stereo()
    }

    /// A pickup's last reading, before its gain.
    pub fn heard(&self, pickup: usize) -> f64 {
        self.pickups.reading(pickup, &self.bus).into()
    }

    /// What a probe has recorded since the last tick.
    pub fn recording(&self, probe: usize) -> &[f32] {
        &self.bus.heard[self.probes[probe].slot][..self.bus.time]
    }

    /// A mass's displacement, in metres.
    pub fn displacement(&self, resonator: usize) -> f64 {
        let kernel = &self.kernels[self.resonators[resonator].kernel];
        if let Kernel::Mass(_) = kernel { kernel.control().motion(0).displacement } else { 0.0 }
    }

    /// Joules stored in the resonators and the links.
    pub fn energy(&self) -> f64 {
        let engaged =
            self.clusters.iter().flat_map(|cluster| &cluster.links).filter(|link| link.class.is_some());
        let in_links: f64 = engaged.map(|link| link.law.energy(link.motion)).sum();
        in_links + self.kernels.iter().map(|kernel| kernel.control().energy()).sum::<f64>()
    }

    /// Only the reference path keeps one.
    pub fn ledger(&self) -> Option<Ledger> {
        self.ledger
    }

    /// About the size of the resonators' motion, in metres. It is not finite if any of that is not.
    pub fn reach(&self) -> f64 {
        self.kernels.iter().map(|kernel| kernel.control().reach()).sum()
    }

    /// Whether a bow or a strike is putting energy in.
    pub fn is_driven(&self) -> bool {
        self.clusters.iter().flat_map(|cluster| &cluster.links).any(|link| link.law.is_driving())
    }

    /// What stands in for a resonator's grid, if anything does.
    pub fn reduction(&self, resonator: usize) -> Option<&Reduction> {
        let kernel = &self.kernels[self.resonators[resonator].kernel];
        if let Kernel::Reduced(reduced) = kernel { Some(reduced.reduction()) } else { None }
    }

    /// How many sheets keep their grids because the search for the others' shapes has taken too long.
    pub fn unreduced_sheets(&self) -> usize {
        self.unreduced_sheets
    }

    /// Copies out the state that `draw` needs, and returns its length.
    pub fn capture(&self, resonator: usize, out: &mut [f32]) -> usize {
        let entry = &self.resonators[resonator];
        self.kernels[entry.kernel].control().capture(entry.member, out)
    }

    pub fn capture_size(&self, resonator: usize) -> usize {
        let entry = &self.resonators[resonator];
        self.kernels[entry.kernel].control().capture_size(entry.member)
    }

    /// Metres: a sheet's whole grid, a table's modes, or `points` even steps along a string, bar or tube. Any simulation of the
    /// same layout may have captured the state.
    pub fn draw(&self, resonator: usize, captured: &[f32], points: usize) -> Vec<f32> {
        let entry = &self.resonators[resonator];
        self.kernels[entry.kernel].control().draw(entry.member, captured, points)
    }
}
