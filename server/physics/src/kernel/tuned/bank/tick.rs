//! What ticks do to a bank: retuning its strings, weighing its ports, and looking into it.

use std::ops::Range;

use super::{Bank, Row};
use crate::kernel::control::{Control, copy_out, scale_all};
use crate::kernel::tuned::blocks::{Blocks, COUPLING, DISPLACEMENT, DRAG, DRIVEN, SPRING, STEP};
use crate::place::Spot;
use crate::port::{Bus, Motion, Role, SILENCE};
use crate::resonator::{Values, mode_energy};
use crate::vector::{EIGHT, Isa, LANES, Pack, inner, vectorised};

impl Bank {
    /// The block and the lane of a string's mode.
    #[inline(always)]
    fn locate(&self, member: usize, mode: usize) -> (usize, usize) {
        let place = if self.side_by_side { mode * EIGHT + member } else { mode };
        (place / LANES, place % LANES)
    }

    /// A column's value for each of a string's modes in the band.
    fn modes_of(&self, member: usize, column: usize) -> impl Iterator<Item = f32> {
        let places = (0..self.strings[member].count).map(move |mode| self.locate(member, mode));
        places.map(move |(block, lane)| self.blocks.at(block, column).0[lane])
    }

    /// One string's share of a pass's sum.
    #[inline(always)]
    fn share<P: Pack>(&self, member: usize, sum: P) -> f32 {
        if self.side_by_side { sum.fold()[member] } else { sum.sum() }
    }

    /// Puts the engaged rows first, and their weights with them.
    fn regroup(&mut self) {
        let driving = self.ports.iter().filter(|port| port.engaged && port.port.role == Role::Driven);
        let is_in_use = |row: &Row| driving.clone().any(|port| port.first_slot() == row.slot);
        // The order decides the rounding, so it must not depend on what was played before.
        self.driven.sort_unstable_by_key(|row| (!is_in_use(row), row.slot));
        self.engaged = self.driven.partition_point(is_in_use);
        for index in 0..self.driven.len() {
            let (has, needs) = (self.driven[index].column, DRIVEN + index);
            if let Some(other) = self.driven[index + 1..].iter_mut().find(|other| other.column == needs) {
                other.column = has;
                self.driven[index].column = needs;
                self.blocks.swap_columns(has, needs);
            }
        }
        self.slots.iter_mut().zip(&self.driven).for_each(|(slot, row)| *slot = row.slot as u32);
        if self.engaged > 0 {
            self.dormancy.wake();
        }
    }

    #[inline(always)]
    fn weigh_ports(&mut self) {
        for port in self.ports.iter_mut().filter(|port| port.stale && port.engaged) {
            let string = &self.strings[port.port.member];
            let count = string.count.next_multiple_of(LANES);
            if port.shaped < count {
                string.shape(&port.port, &mut port.shape[..count]);
                port.shaped = count;
            }
            let rows = if port.port.role == Role::Driven { &mut self.driven } else { &mut self.heard };
            let row = port.row(rows);
            rows[row].from_end[port.port.member] =
                string.weigh(&port.port, &port.shape[..count], &mut port.weights[..count]);
            let lane = self.side_by_side.then_some(port.port.member);
            // Beside others, a string that had more modes must not leave their weights behind.
            let reach = if self.side_by_side { string.capacity() } else { count };
            spread(&mut self.blocks, rows[row].column, lane, &port.weights[..string.count], 0..reach);
            port.stale = false;
        }
    }

    /// Steps as many blocks as may be moving.
    #[inline(always)]
    fn choose_blocks(&mut self, bus: &mut Bus) {
        // A pickup would hear what the bridge does to any mode.
        let must_stay_awake = self.engaged > 0 || (self.bridge.is_some() && !self.heard.is_empty());
        if !must_stay_awake && !self.dormancy.is_surveyed {
            self.dormancy.survey(&self.blocks, self.in_band, self.bridge.map(|_| self.end_spring));
        }
        let needed = if must_stay_awake { self.in_band } else { self.dormancy.needed(self.in_band) };
        let active = std::mem::replace(&mut self.blocks.active, needed);
        for block in active.min(needed)..active.max(needed) {
            // A mode wakes on the string's line of rest, so that the bridge feels nothing of it.
            let end = if needed > active { self.end_displacement } else { 0.0 };
            self.blocks.at_mut(block, DISPLACEMENT).0 =
                self.blocks.at(block, COUPLING).0.map(|share| share * end);
            self.blocks.at_mut(block, STEP).0 = [0.0; LANES];
        }
        if needed == 0 && active > 0 {
            let width = self.strings.len();
            self.heard.iter().for_each(|row| bus.heard[row.slot..][..width].fill(SILENCE));
        }
    }
}

/// Writes a string's values into a column, for these of its modes. Past the values come zeros. A string that has
/// no `lane` lies across them all.
#[inline(always)]
fn spread(blocks: &mut Blocks, column: usize, lane: Option<usize>, values: &[f32], modes: Range<usize>) {
    let value = |mode: usize| values.get(mode).copied().unwrap_or(0.0);
    let Some(lane) = lane else {
        for block in modes.start / LANES..modes.end.div_ceil(LANES) {
            let vector = &mut blocks.at_mut(block, column).0;
            match values.get(block * LANES..).and_then(|rest| rest.first_chunk()) {
                Some(whole) => *vector = *whole,
                None => *vector = std::array::from_fn(|lane| value(block * LANES + lane)),
            }
        }
        return;
    };
    let (first, second) = (lane % EIGHT, lane % EIGHT + EIGHT);
    if modes.start % 2 == 1 && !modes.is_empty() {
        blocks.at_mut(modes.start / 2, column).0[second] = value(modes.start);
    }
    for block in modes.start.div_ceil(2)..modes.end.div_ceil(2) {
        let vector = &mut blocks.at_mut(block, column).0;
        (vector[first], vector[second]) = (value(2 * block), value(2 * block + 1));
    }
}

impl Control for Bank {
    fn retune(&mut self, member: usize, values: &Values) {
        let Values::String(values) = values else { return };
        let lane = self.side_by_side.then_some(member);
        // Across the lanes, the modes that fill the last vector stay. They have faded out of every port.
        let reach = |count: usize| if lane.is_some() { count } else { count.next_multiple_of(LANES) };
        let string = &mut self.strings[member];
        let before = reach(string.count);
        vectorised!(=> {
            string.retune(values);
            let now = reach(string.count);
            let columns = [(SPRING, &string.spring), (DRAG, &string.drag), (COUPLING, &string.coupling)];
            for (column, values) in &columns[..if self.bridge.is_some() { 3 } else { 2 }] {
                spread(&mut self.blocks, *column, lane, &values[..now], 0..now.max(before));
            }
            for column in [DISPLACEMENT, STEP] {
                spread(&mut self.blocks, column, lane, &[], now..before);
            }
        });
        self.compliance[member] = string.compliance as f32;
        self.inertia[member] = (1.0 / string.compliance) as f32;
        self.in_band = self.blocks_of(self.strings.iter().map(|string| string.count).max().unwrap_or(0));
        self.blocks.active = self.blocks.active.min(self.in_band);
        self.dormancy.is_surveyed = false;
        self.ports.iter_mut().filter(|port| port.port.member == member).for_each(|port| port.stale = true);
    }

    fn place(&mut self, port: usize, spot: Spot) {
        let port = &mut self.ports[port];
        (port.port.place.spot, port.shaped, port.stale) = (spot, 0, true);
    }

    fn engage(&mut self, port: usize, engaged: bool) {
        self.ports[port].engaged = engaged;
        self.is_regrouped = true;
    }

    fn refresh(&mut self, bus: &mut Bus) {
        if let Some(bridge) = self.bridge.map(|bridge| bus.bridges[bridge as usize]) {
            self.end_displacement = bridge.displacement;
            self.dormancy.is_surveyed &= self.end_spring == bridge.highest_spring;
            self.end_spring = bridge.highest_spring;
        }
        if std::mem::take(&mut self.is_regrouped) {
            self.regroup();
        }
        vectorised!(I => {
            self.weigh_ports();
            self.choose_blocks(bus);
            match self.side_by_side {
                true => self.read_free::<<I as Isa>::Pack, true>(0, bus),
                false => self.read_free::<<I as Isa>::Pack, false>(0, bus),
            }
        });
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        let (a, b) = (&self.ports[a], &self.ports[b]);
        if a.port.member != b.port.member {
            return 0.0;
        }
        let count = self.strings[a.port.member].count.next_multiple_of(LANES);
        f64::from(self.compliance[a.port.member]) * inner(&a.weights[..count], &b.weights)
    }

    fn motion(&self, port: usize) -> Motion {
        let port = &self.ports[port];
        let rows = if port.port.role == Role::Driven { &self.driven } else { &self.heard };
        let (column, member) = (rows[port.row(rows)].column, port.port.member);
        vectorised!(I => Motion {
            displacement: self.share::<<I as Isa>::Pack>(member, self.blocks.weigh(column, DISPLACEMENT)).into(),
            step: self.share::<<I as Isa>::Pack>(member, self.blocks.weigh(column, STEP)).into(),
        })
    }

    fn last_step(&self, port: usize) -> f64 {
        let port = &self.ports[port];
        let (column, end) = (self.driven[port.row(&self.driven)].column, self.end_displacement);
        vectorised!(I => self.share::<<I as Isa>::Pack>(port.port.member, self.blocks.last_step(column, end)))
            .into()
    }

    fn energy(&self) -> f64 {
        let of_string = |member: usize| {
            let of_mode = |mode| {
                let (block, lane) = self.locate(member, mode);
                let of = |column| self.blocks.at(block, column).0[lane];
                let step = of(STEP);
                mode_energy(of(SPRING).into(), of(DRAG).into(), (of(DISPLACEMENT) + step).into(), step.into())
            };
            (0..self.strings[member].count).map(of_mode).sum::<f64>() / self.strings[member].compliance
        };
        (0..self.strings.len()).map(of_string).sum()
    }

    fn reach(&self) -> f64 {
        let squares = vectorised!(I => {
            let displacements: <I as Isa>::Pack = self.blocks.weigh(DISPLACEMENT, DISPLACEMENT);
            (displacements + self.blocks.weigh(STEP, STEP)).sum()
        });
        f64::from(squares).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        for block in 0..self.blocks.active {
            scale_all(&mut self.blocks.at_mut(block, DISPLACEMENT).0, factor);
            scale_all(&mut self.blocks.at_mut(block, STEP).0, factor);
        }
        if factor == 0.0 {
            self.dormancy.rest();
            self.is_regrouped = true;
        }
    }

    fn capture(&self, member: usize, out: &mut [f32]) -> usize {
        copy_out(self.modes_of(member, DISPLACEMENT), out)
    }

    fn capture_size(&self, member: usize) -> usize {
        self.strings[member].capacity()
    }

    fn draw(&self, member: usize, captured: &[f32], points: usize) -> Vec<f32> {
        self.strings[member].draw(captured, points)
    }
}
