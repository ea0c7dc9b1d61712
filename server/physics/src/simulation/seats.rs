//! Lends a simulation's clusters to gangs and to the loop of lone springs, and takes them back.

use super::Simulation;
use crate::network::{Gangs, LoneSpring};
use crate::vector::Doubles;

impl Simulation {
    pub(super) fn book_seats<N: Doubles>(&mut self, gangs: &mut Gangs<N>) {
        self.work.is_reshaped = false;
        for &index in self.work.busy.list() {
            let cluster = &mut self.clusters[index];
            cluster.seat = cluster.shape.and_then(|shape| gangs.book(shape));
        }
    }

    pub(super) fn take_seats<N: Doubles>(&mut self, gangs: &mut Gangs<N>) {
        let work = &mut self.work;
        work.lone.clear();
        work.springs.clear();
        work.leads.clear();
        work.traced.clear();
        work.is_seated = true;
        for &index in work.busy.list() {
            let cluster = &mut self.clusters[index];
            let seat = cluster.seat.filter(|&seat| gangs.has(seat));
            let (links, matrix) = cluster.acting();
            if let Some(seat) = seat {
                let leads = work.leads.grow(links.len());
                gangs.seat(seat, links, matrix, leads);
                leads
                    .iter()
                    .filter(|lead| lead.wire.trace.is_some())
                    .for_each(|&lead| work.traced.push(lead));
            } else if let Some(spring) =
                LoneSpring::of(index, links, matrix).filter(|_| self.ledger.is_none())
            {
                work.springs.push(spring);
            } else {
                work.lone.push(index);
            }
        }
    }

    pub(super) fn leave_seats<N: Doubles>(&mut self, gangs: &mut Gangs<N>) {
        if !std::mem::take(&mut self.work.is_seated) {
            return;
        }
        for spring in self.work.springs.list() {
            spring.give_back(&mut self.clusters[spring.cluster].links[0]);
        }
        if self.work.leads.list().is_empty() {
            return;
        }
        for &index in self.work.busy.list() {
            let cluster = &mut self.clusters[index];
            if let Some(seat) = cluster.seat {
                gangs.leave(seat, cluster.acting().0);
            }
        }
    }
}
