//! Brings coefficients and lists up to date with the setters, between runs of samples.

use super::Simulation;
use crate::TICK;
use crate::interaction::Law;
use crate::ledger::Ledger;

/// Links follow their own coordinates, and are put right from the ports after this many ticks, before
/// single precision lets the two drift apart.
const TICKS_BETWEEN_CHECKS: usize = 8;

impl Simulation {
    pub fn tick(&mut self) {
        let arrived = self.since_tick == TICK;
        self.pickups.tick(arrived, self.ticks == 0);
        self.stretch();
        self.update_classes(arrived);
        for resting in &self.resting {
            let [string, table] = [resting.string, resting.table].map(|index| self.resonators[index].kernel);
            self.stale_kernels[string] |= self.stale_kernels[table];
        }
        for (kernel, stale) in self.kernels.iter_mut().zip(&mut self.stale_kernels) {
            if std::mem::take(stale) {
                kernel.control_mut().refresh(&mut self.bus);
            }
        }
        let exact = self.ledger.is_some();
        let checking = !exact && self.ticks.is_multiple_of(TICKS_BETWEEN_CHECKS);
        for cluster in self.clusters.iter_mut().filter(|cluster| cluster.stale || checking) {
            for link in cluster.links.iter_mut().filter(|link| link.class.is_some()) {
                link.follow_ports(&self.kernels, exact);
            }
            match cluster.stale {
                true => cluster.factor(&self.kernels, &mut self.bus),
                false => cluster.judge_coupling(),
            }
        }
        self.list_work();
        self.since_tick = 0;
        self.ticks += 1;
        if let (Some(before), Some(ledger)) = (self.energy_before_change.take(), self.ledger) {
            self.ledger = Some(Ledger { work: ledger.work + self.energy() - before, ..ledger });
        }
    }

    fn list_work(&mut self) {
        (self.lone_count, self.busy_count) = (0, 0);
        for (index, cluster) in self.clusters.iter().enumerate().filter(|(_, cluster)| !cluster.is_idle()) {
            if let Some(spring) = cluster.lend_spring(index) {
                self.lone[self.lone_count] = spring;
                self.lone_count += 1;
            } else {
                self.busy[self.busy_count] = index;
                self.busy_count += 1;
            }
        }
    }

    fn update_classes(&mut self, arrived: bool) {
        for cluster in 0..self.clusters.len() {
            for member in 0..self.clusters[cluster].links.len() {
                let link = &mut self.clusters[cluster].links[member];
                if let Law::Bow(bow) = &mut link.law {
                    bow.tick(arrived);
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
