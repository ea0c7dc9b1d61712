//! Brings coefficients and lists up to date with the setters, between runs of samples.

use super::Simulation;
use super::work::Work;
use crate::interaction::Law;
use crate::kernel::{Duties, Turn};
use crate::layout::Probe;
use crate::ledger::Ledger;
use crate::{LONGEST_TICK, TICK};

/// Links follow their own coordinates, and are put right from the ports after ticks for this many samples,
/// before single precision lets the two drift apart.
const SAMPLES_BETWEEN_CHECKS: usize = 256;

impl Simulation {
    pub fn tick(&mut self) {
        self.tick_for(TICK);
    }

    /// A tick after which so many samples may run, up to [`LONGEST_TICK`]. A layout with inputs takes only [`TICK`].
    pub fn tick_for(&mut self, samples: usize) {
        let arrived = self.bus.time == self.bus.span;
        self.bus.span = samples.clamp(1, LONGEST_TICK);
        self.pickups.tick(&self.bus, arrived, self.ticks == 0);
        self.stretch();
        self.update_classes(arrived);
        for resting in &self.resting {
            let [string, table] = [resting.string, resting.table].map(|index| self.resonators[index].kernel);
            self.stale_kernels[string] |= self.stale_kernels[table];
        }
        let mut has_a_kernel_changed = false;
        for ((kernel, stale), duties) in
            self.kernels.iter_mut().zip(&mut self.stale_kernels).zip(&mut self.work.duties)
        {
            *stale |= kernel.pass_time(self.bus.time);
            if std::mem::take(stale) {
                kernel.control_mut().refresh(&mut self.bus);
                has_a_kernel_changed |= std::mem::replace(duties, kernel.duties()) != *duties;
            }
        }
        let exact = self.ledger.is_some();
        let checking = !exact && (self.ticks == 0 || self.unchecked >= SAMPLES_BETWEEN_CHECKS);
        self.unchecked = self.bus.span + if checking { 0 } else { self.unchecked };
        for cluster in self.clusters.iter_mut().filter(|cluster| cluster.stale || checking) {
            for link in cluster.links.iter_mut().filter(|link| link.class.is_some()) {
                link.follow_ports(&self.kernels, exact);
            }
            match cluster.stale {
                true => cluster.factor(&self.kernels, &mut self.bus),
                false => cluster.judge_coupling(),
            }
        }
        self.list_clusters();
        if has_a_kernel_changed {
            self.list_kernels();
        }
        self.hold_idle_probes();
        self.bus.time = 0;
        self.ticks += 1;
        if let (Some(before), Some(ledger)) = (self.energy_before_change.take(), self.ledger) {
            self.ledger = Some(Ledger { work: ledger.work + self.energy() - before, ..ledger });
        }
    }

    fn list_clusters(&mut self) {
        let work = &mut self.work;
        work.busy.clear();
        for (index, cluster) in self.clusters.iter_mut().enumerate() {
            work.is_reshaped |= cluster.reshape();
            if !cluster.is_idle() {
                work.busy.push(index);
            }
        }
    }

    fn list_kernels(&mut self) {
        let Work { duties, foreseeing, radiating, moving, plain_strings, .. } = &mut self.work;
        let those = |is_one: fn(&Duties) -> bool| {
            (0..).zip(&*duties).filter(move |(_, duties)| is_one(duties)).map(|(index, _)| index)
        };
        foreseeing.refill(those(|duties| duties.foresees));
        radiating.refill(those(|duties| duties.radiates));
        let tables = those(|duties| duties.turn == Some(Turn::Table));
        let touched = those(|duties| duties.turn == Some(Turn::Touched));
        let is_plain = self.bus.bridges.len() <= 1
            && !self.pickups.hear_any_force()
            && duties.iter().all(|duties| duties.is_plain);
        *plain_strings = is_plain.then(|| touched.clone().count());
        moving.refill(tables.chain(touched).chain(those(|duties| duties.turn == Some(Turn::Untouched))));
    }

    /// A link that does not act records nothing itself.
    fn hold_idle_probes(&mut self) {
        for probe in self.probes.iter().filter(|probe| probe.is_wanted) {
            if let Probe::Link(link) = probe.source {
                let displacement = self.clusters[self.cluster_of[link]].link(link).motion.displacement;
                self.bus.heard[probe.slot][..self.bus.span].fill(displacement as f32);
            }
        }
    }

    fn update_classes(&mut self, arrived: bool) {
        for cluster in 0..self.clusters.len() {
            for member in 0..self.clusters[cluster].links.len() {
                let link = &mut self.clusters[cluster].links[member];
                if let Law::Bow(bow) = &mut link.law {
                    bow.tick(self.bus.span, arrived);
                } else if let Law::Input(input) = &mut link.law {
                    input.tick(arrived, self.ticks == 0);
                }
                let class = link.law.class();
                if class == link.class {
                    continue;
                }
                self.note_change();
                self.clusters[cluster].stale = true;
                let link = &mut self.clusters[cluster].links[member];
                link.landing = link.class.is_none();
                link.class = class;
                for end in &link.ends {
                    self.kernels[end.kernel].control_mut().engage(end.port, class.is_some());
                    self.stale_kernels[end.kernel] = true;
                }
            }
        }
    }
}
