//! A shorter way through the sample loop for most of an orchestra: simulations that are only strings with a bow or
//! none, by themselves or on one bridge, and whose bows are all in lanes.
//!
//! For the length of a run their strings stand in flat lists, and pass numbers to the lanes without the bus. The
//! operations are the same and in the same order, so it changes no bit.

use arrayvec::ArrayVec;

use super::Simulation;
use crate::LONGEST_TICK;
use crate::kernel::{Footing, Kernel, PlainString};
use crate::network::{Gangs, Lead};
use crate::port::{Bus, Trace};
use crate::vector::{DOUBLES, Doubles, Pack};

/// In all the simulations together.
const MOST_BOWED: usize = 2 * DOUBLES;
const MOST_SYMPATHETIC: usize = 4 * DOUBLES;

pub struct Plain<'a, P> {
    owners: ArrayVec<Owner<'a, P>, DOUBLES>,
    bowed: ArrayVec<Bowed<'a, P>, MOST_BOWED>,
    sympathetic: ArrayVec<(usize, PlainString<'a>), MOST_SYMPATHETIC>,
}

struct Owner<'a, P> {
    bus: &'a mut Bus,
    /// The body, and the forces on it.
    footing: Option<(&'a mut Footing, &'a mut Trace)>,
    /// Its bridge, as on the bus.
    pulls: P,
    displacement: f32,
}

struct Bowed<'a, P> {
    owner: usize,
    string: PlainString<'a>,
    lead: Lead,
    /// Sums of the last sample, still in lanes.
    free: P,
    reading: P,
}

impl<'a, P: Pack> Plain<'a, P> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { owners: ArrayVec::new(), bowed: ArrayVec::new(), sympathetic: ArrayVec::new() }
    }

    /// Takes the simulation out of its place, if it is plain and there is room.
    #[inline(always)]
    pub fn take<N: Doubles>(&mut self, place: &mut Option<&'a mut Simulation>, gangs: &mut Gangs<N>) {
        let room = [self.bowed.remaining_capacity(), self.sympathetic.remaining_capacity()];
        let fits = |simulation: &mut &mut Simulation| {
            let work = &simulation.work;
            let leads = work.leads.list();
            let are_bows_seated = work.lone.list().is_empty()
                && work.springs.list().is_empty()
                && leads.iter().all(|lead| lead.wire.has_one_end());
            work.plain_strings == Some(leads.len())
                && are_bows_seated
                && leads.len() <= room[0]
                && work.moving.list().len() <= room[1]
        };
        let Some(Simulation { kernels, bus, work, .. }) = place.take_if(fits) else { return };
        gangs.gather(work.leads.list(), bus);
        let owner = self.owners.len();
        let mut footing = None;
        for kernel in kernels {
            match kernel {
                Kernel::Body(body) => footing = Some((&mut body.footing, &mut body.driven[0].forces)),
                Kernel::Bank(bank) => {
                    let (is_engaged, is_free) = (bank.is_engaged(), bank.is_idle() || bank.is_free());
                    let string = bank.as_plain();
                    let mut leads = work.leads.list().iter().filter(|_| is_engaged);
                    match leads.find(|lead| lead.wire.slot() == string.driven) {
                        Some(&lead) => self.bowed.push(Bowed {
                            owner,
                            string,
                            lead,
                            free: P::zero(),
                            reading: P::zero(),
                        }),
                        None if is_free => {}
                        None => self.sympathetic.push((owner, string)),
                    }
                }
                _ => {}
            }
        }
        let bridge = bus.bridges.first();
        let pulls = bridge.map_or(
            P::zero(),
            #[inline(always)]
            |bridge| P::part(&bridge.pulls, 0),
        );
        let displacement = bridge.map_or(0.0, |bridge| bridge.displacement);
        self.owners.push(Owner { bus, footing, pulls, displacement });
    }

    /// The part of a sample that comes before the links are solved.
    #[inline(always)]
    pub fn step_bodies(&mut self) {
        for owner in &mut self.owners {
            if let Some((footing, forces)) = &mut owner.footing {
                let force = std::mem::replace(&mut owner.pulls, P::zero()).sum();
                forces[owner.bus.time % LONGEST_TICK] = force;
                owner.displacement = footing.advance::<P>(force);
            }
        }
    }

    /// The rest of it. It leaves the next free steps in the lanes.
    #[inline(always)]
    pub fn step_strings<N: Doubles>(&mut self, gangs: &mut Gangs<N>) {
        let (owners, mut lanes) = (&mut self.owners[..], gangs.lanes());
        for Bowed { owner, string, lead, free, reading } in &mut self.bowed {
            let owner = &mut owners[*owner];
            let kick = [P::splat(lanes.force(lead) as f32 * string.compliance)];
            if string.heard.is_some() {
                let sums = string.blocks.advance::<P, 1, false, true>(kick, 0.0);
                (*free, *reading) = (sums.free[0], sums.reading);
            } else {
                let sums = string.blocks.advance::<P, 1, true, false>(kick, owner.displacement);
                *free = sums.free[0];
                owner.pulls = sums.pull.mul_add(P::splat(string.inertia), owner.pulls);
            }
        }
        for Bowed { owner, string, lead, free, reading } in &self.bowed {
            let bus = &mut *owners[*owner].bus;
            lanes.exchange(lead, free.sum().into(), bus);
            if let Some(slot) = string.heard {
                bus.hear(slot, reading.sum());
            }
        }
        for (owner, string) in &mut self.sympathetic {
            let owner = &mut owners[*owner];
            let sums = string.blocks.advance::<P, 0, true, false>([], owner.displacement);
            owner.pulls = sums.pull.mul_add(P::splat(string.inertia), owner.pulls);
        }
        for owner in owners {
            owner.bus.time += 1;
        }
    }

    /// Leaves the buses as the usual way would have, after a sample or more.
    #[inline(always)]
    pub fn finish<N: Doubles>(&mut self, gangs: &mut Gangs<N>) {
        for Bowed { owner, string, lead, free, .. } in &self.bowed {
            let bus = &mut *self.owners[*owner].bus;
            bus.free[string.driven] = free.sum().into();
            gangs.scatter(&[*lead], &[], bus);
        }
        for owner in &mut self.owners {
            if let Some(bridge) = owner.bus.bridges.first_mut() {
                owner.pulls.store_part(&mut bridge.pulls, 0);
                bridge.displacement = owner.displacement;
            }
        }
    }
}
