//! A bank's samples: its forces from the bus, a pass over its blocks, and its readings back to the bus.

use std::ops::Range;

use super::{Bank, FUSED_ROWS, Row};
use crate::kernel::tuned::blocks::{DISPLACEMENT, STEP};
use crate::port::Bus;
use crate::vector::{EIGHT, Pack};
use crate::{LONGEST_TICK, TICK};

impl Bank {
    #[inline(always)]
    pub fn advance<P: Pack>(&mut self, bus: &mut Bus) {
        match (self.side_by_side, self.bridge.map(|bridge| bridge as usize), !self.is_heard) {
            (false, None, _) => self.advance_as::<P, false, false, true>(0, bus),
            (false, Some(bridge), true) => self.advance_as::<P, false, true, false>(bridge, bus),
            (false, Some(bridge), false) => self.advance_as::<P, false, true, true>(bridge, bus),
            (true, None, _) => self.advance_as::<P, true, false, true>(0, bus),
            (true, Some(bridge), _) => self.advance_as::<P, true, true, true>(bridge, bus),
        }
    }

    #[inline(always)]
    fn advance_as<P: Pack, const SIDE: bool, const RESTING: bool, const IS_HEARD: bool>(
        &mut self,
        bridge: usize,
        bus: &mut Bus,
    ) {
        let end = if RESTING { bus.bridges[bridge].displacement } else { 0.0 };
        let (reading, pull) = match self.engaged {
            0 => self.advance_fused::<P, 0, SIDE, RESTING, IS_HEARD>(end, bus),
            1 => self.advance_fused::<P, 1, SIDE, RESTING, IS_HEARD>(end, bus),
            2 => self.advance_fused::<P, 2, SIDE, RESTING, IS_HEARD>(end, bus),
            3 => self.advance_fused::<P, 3, SIDE, RESTING, IS_HEARD>(end, bus),
            _ => {
                for row in &self.driven[FUSED_ROWS..self.engaged] {
                    // Most points of a barrier are clear of the string.
                    if SIDE || bus.force[row.slot] != 0.0 {
                        self.blocks.kick(row.column, kick::<P, SIDE>(row.slot, self.compliance, bus));
                    }
                }
                let sums = self.advance_fused::<P, FUSED_ROWS, SIDE, RESTING, IS_HEARD>(end, bus);
                self.read_free::<P, SIDE>(FUSED_ROWS, bus);
                sums
            }
        };
        if RESTING {
            let inertia = if SIDE { P::repeat(self.inertia) } else { P::splat(self.inertia[0]) };
            let pulls = &mut bus.bridges[bridge].pulls;
            pull.mul_add(inertia, P::part(pulls, 0)).store_part(pulls, 0);
        }
        if let (true, [first, further @ ..]) = (IS_HEARD, &self.heard[..]) {
            publish_heard::<P, SIDE, RESTING>(first, reading, end, bus);
            for row in further {
                publish_heard::<P, SIDE, RESTING>(row, self.blocks.weigh(row.column, DISPLACEMENT), end, bus);
            }
        }
    }

    /// Returns the sums for the first heard row, and for the bridge.
    #[inline(always)]
    fn advance_fused<
        P: Pack,
        const ROWS: usize,
        const SIDE: bool,
        const RESTING: bool,
        const IS_HEARD: bool,
    >(
        &mut self,
        end: f32,
        bus: &mut Bus,
    ) -> (P, P) {
        let mut kicks = [P::zero(); ROWS];
        for (each, &slot) in kicks.iter_mut().zip(&self.slots) {
            *each = kick::<P, SIDE>(slot as usize, self.compliance, bus);
        }
        let sums = self.blocks.advance::<P, ROWS, RESTING, IS_HEARD>(kicks, end);
        for index in 0..ROWS {
            publish_free::<P, SIDE>(self.slots[index] as usize, sums.free[index], bus);
        }
        (sums.reading, sums.pull)
    }

    #[inline(always)]
    pub(super) fn read_free<P: Pack, const SIDE: bool>(&self, from: usize, bus: &mut Bus) {
        for row in &self.driven[from..self.engaged] {
            publish_free::<P, SIDE>(row.slot, self.blocks.weigh(row.column, STEP), bus);
        }
    }

    /// Takes a free bank through these samples of the tick.
    #[inline(always)]
    pub fn ring<P: Pack>(&mut self, samples: Range<usize>, bus: &mut Bus) {
        for first in samples.clone().step_by(TICK) {
            let readings = &mut [P::zero(); TICK][..TICK.min(samples.end - first)];
            self.blocks.ring(readings);
            let Some(row) = self.heard.first() else { continue };
            if !self.side_by_side {
                for (heard, reading) in bus.heard[row.slot][first..].iter_mut().zip(readings) {
                    *heard = reading.sum();
                }
                continue;
            }
            let traces = &mut bus.heard[row.slot..][..EIGHT];
            for (sample, reading) in (first..).zip(readings) {
                for (trace, reading) in traces.iter_mut().zip(reading.fold()) {
                    trace[sample % LONGEST_TICK] = reading;
                }
            }
        }
    }
}

#[inline(always)]
fn kick<P: Pack, const SIDE: bool>(slot: usize, compliance: [f32; EIGHT], bus: &Bus) -> P {
    if !SIDE {
        return P::splat(bus.force[slot] as f32 * compliance[0]);
    }
    let mut kicks = compliance;
    for (kick, &force) in kicks.iter_mut().zip(&bus.force[slot..][..EIGHT]) {
        *kick *= force as f32;
    }
    P::repeat(kicks)
}

#[inline(always)]
fn publish_free<P: Pack, const SIDE: bool>(slot: usize, free: P, bus: &mut Bus) {
    if !SIDE {
        return bus.free[slot] = free.sum().into();
    }
    for (out, free) in bus.free[slot..][..EIGHT].iter_mut().zip(free.fold()) {
        *out = free.into();
    }
}

#[inline(always)]
fn publish_heard<P: Pack, const SIDE: bool, const RESTING: bool>(
    row: &Row,
    reading: P,
    end: f32,
    bus: &mut Bus,
) {
    let less_the_end = |reading: f32, from_end: f32| if RESTING { reading - from_end * end } else { reading };
    if !SIDE {
        return bus.hear(row.slot, less_the_end(reading.sum(), row.from_end[0]));
    }
    let (time, readings) = (bus.time % LONGEST_TICK, reading.fold());
    for (member, heard) in bus.heard[row.slot..][..EIGHT].iter_mut().enumerate() {
        heard[time] = less_the_end(readings[member], row.from_end[member]);
    }
}
