//! Strings as vectors of modes: one string across all the lanes, or up to eight side by side, one in each.

use super::bank_kernel::{self as pass, End, ModeVector};
use crate::kernel::control::{Control, copy_out, scale_all};
use crate::place::Spot;
use crate::port::{Bus, Motion, Port, Role};
use crate::resonator::{Modes, StringBuild, Values, mode_energy};
use crate::vector::{LANES, Simd, SimdBase, SimdFloat, Vector, f32x8, inner, narrow, vectorised, widen};

/// Driven rows beyond this many take passes of their own.
const FUSED_ROWS: usize = 4;

/// The weights of one port of each of the bank's strings, laid out as their modes are.
#[derive(Debug, Clone)]
struct WeightRow {
    /// The first of its own on the bus, by which its ports know it.
    slot: usize,
    weights: Vec<Vector>,
    /// What a metre of the bridge's displacement takes off each string's reading.
    from_end: Vector,
}

#[derive(Debug, Clone)]
struct StringPort {
    port: Port,
    engaged: bool,
    /// The modes' shapes at the spot, of which the first `shaped` are up to date.
    shape: Vec<f32>,
    shaped: usize,
    /// The shapes times their fades.
    weights: Vec<f32>,
    stale: bool,
}

impl StringPort {
    fn first_slot(&self) -> usize {
        self.port.slot - self.port.member
    }

    fn row(&self, rows: &[WeightRow]) -> usize {
        rows.iter().position(|row| row.slot == self.first_slot()).unwrap_or(0)
    }
}

#[derive(Debug, Clone)]
pub struct Bank {
    strings: Vec<Modes<f32>>,
    modes: Vec<ModeVector>,
    /// Vectors in use.
    active: usize,
    compliance: Vector,
    /// The first `engaged` are in use.
    driven: Vec<WeightRow>,
    /// Never empty, so that the kernel needs no variant without one.
    heard: Vec<WeightRow>,
    engaged: usize,
    ports: Vec<StringPort>,
    /// On the bus, if the strings rest on one. Only then are there `coupling` weights.
    bridge: Option<usize>,
    coupling: Vec<Vector>,
    /// One over the compliance.
    inertia: Vector,
    /// The bridge's, as of the last refresh.
    end_displacement: f32,
}

impl Bank {
    pub fn new(
        builds: &[StringBuild],
        rate: f64,
        bridge: Option<usize>,
        ports: &mut [Port],
        bus: &mut Bus,
    ) -> Self {
        let strings: Vec<Modes<f32>> = builds.iter().map(|&build| Modes::new(build, rate)).collect();
        let width = if strings.len() > 1 { LANES } else { 1 };
        let vectors = strings.iter().map(Modes::capacity).max().unwrap_or(0) * width / LANES;
        let mut row = |role| WeightRow {
            slot: bus.reserve(role, width),
            weights: vec![Vector::ZERO; vectors],
            from_end: Vector::ZERO,
        };
        let mut driven = Vec::new();
        let mut heard = vec![row(Role::Heard)];
        let mut placed: Vec<StringPort> = Vec::new();
        for port in ports {
            let index = placed
                .iter()
                .filter(|other| (other.port.member, other.port.role) == (port.member, port.role));
            let index = index.count();
            let rows = if port.role == Role::Driven { &mut driven } else { &mut heard };
            if index == rows.len() {
                rows.push(row(port.role));
            }
            port.slot = rows[index].slot + port.member;
            let shape = vec![0.0; strings[port.member].capacity()];
            let weights = shape.clone();
            let engaged = port.role == Role::Heard;
            placed.push(StringPort { port: *port, engaged, shape, shaped: 0, weights, stale: true });
        }
        let modes = vec![ModeVector::default(); vectors];
        Self {
            strings,
            modes,
            active: 0,
            compliance: Vector::ZERO,
            driven,
            heard,
            engaged: 0,
            ports: placed,
            bridge,
            coupling: vec![Vector::ZERO; if bridge.is_some() { vectors } else { 0 }],
            inertia: Vector::ZERO,
            end_displacement: 0.0,
        }
    }

    #[inline(always)]
    fn side_by_side(&self) -> bool {
        self.strings.len() > 1
    }

    /// Each of a string's modes in the band, as its vector and lane.
    fn modes_of(&self, member: usize) -> impl Iterator<Item = (&ModeVector, usize)> {
        let locate =
            move |mode| if self.side_by_side() { (mode, member) } else { (mode / LANES, mode % LANES) };
        (0..self.strings[member].count).map(locate).map(|(vector, lane)| (&self.modes[vector], lane))
    }

    #[inline(always)]
    fn kick<S: Simd>(&self, simd: S, row: &WeightRow, bus: &Bus) -> f32x8<S> {
        let force = match self.side_by_side() {
            true => narrow(simd, &bus.force[row.slot..]),
            false => f32x8::splat(simd, bus.force[row.slot] as f32),
        };
        force * self.compliance.load(simd)
    }

    #[inline(always)]
    fn publish_free<S: Simd>(&self, simd: S, row: &WeightRow, free: f32x8<S>, bus: &mut Bus) {
        match self.side_by_side() {
            true => widen(simd, free, &mut bus.free[row.slot..]),
            false => bus.free[row.slot] = f64::from(free.reduce_sum()),
        }
    }

    #[inline(always)]
    fn publish_heard<S: Simd, const RESTING: bool>(
        &self,
        simd: S,
        row: &WeightRow,
        mut reading: f32x8<S>,
        bridge: usize,
        bus: &mut Bus,
    ) {
        if RESTING {
            reading =
                row.from_end.load(simd).mul_add(-bus.bridges[bridge].motion.displacement as f32, reading);
        }
        match self.side_by_side() {
            true => reading.store_slice(&mut bus.heard[row.slot..][..LANES]),
            false => bus.heard[row.slot] = reading.reduce_sum(),
        }
    }

    #[inline(always)]
    fn read_free<S: Simd>(&self, simd: S, from: usize, bus: &mut Bus) {
        for row in &self.driven[from..self.engaged] {
            let [_, free] = pass::read(simd, &self.modes[..self.active], &row.weights);
            self.publish_free(simd, row, free, bus);
        }
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        match self.bridge {
            None => self.advance_on::<S, false>(simd, 0, bus),
            Some(bridge) => self.advance_on::<S, true>(simd, bridge, bus),
        }
    }

    #[inline(always)]
    fn advance_on<S: Simd, const RESTING: bool>(&mut self, simd: S, bridge: usize, bus: &mut Bus) {
        match self.engaged {
            0 => self.advance_fused::<S, 0, RESTING>(simd, bridge, bus),
            1 => self.advance_fused::<S, 1, RESTING>(simd, bridge, bus),
            2 => self.advance_fused::<S, 2, RESTING>(simd, bridge, bus),
            3 => self.advance_fused::<S, 3, RESTING>(simd, bridge, bus),
            _ => {
                for row in &self.driven[FUSED_ROWS..self.engaged] {
                    // Most points of a barrier are clear of the string.
                    if !self.side_by_side() && bus.force[row.slot] == 0.0 {
                        continue;
                    }
                    let kick = self.kick(simd, row, bus);
                    pass::kick(simd, &mut self.modes[..self.active], &row.weights, kick);
                }
                self.advance_fused::<S, FUSED_ROWS, RESTING>(simd, bridge, bus);
                self.read_free(simd, FUSED_ROWS, bus);
            }
        }
        for row in &self.heard[1..] {
            let [reading, _] = pass::read(simd, &self.modes[..self.active], &row.weights);
            self.publish_heard::<S, RESTING>(simd, row, reading, bridge, bus);
        }
    }

    #[inline(always)]
    fn advance_fused<S: Simd, const ROWS: usize, const RESTING: bool>(
        &mut self,
        simd: S,
        bridge: usize,
        bus: &mut Bus,
    ) {
        let rows = &self.driven[..ROWS];
        let mut weights = [&[][..]; ROWS];
        let mut kicks = [f32x8::splat(simd, 0.0); ROWS];
        for index in 0..ROWS {
            weights[index] = &rows[index].weights[..];
            kicks[index] = self.kick(simd, &rows[index], bus);
        }
        let modes = &mut self.modes[..self.active];
        let displacement = if RESTING { bus.bridges[bridge].motion.displacement as f32 } else { 0.0 };
        let end = End { coupling: &self.coupling, displacement };
        let sums =
            pass::advance::<S, ROWS, RESTING>(simd, modes, weights, kicks, &self.heard[0].weights, end);
        for (row, free) in rows.iter().zip(sums.free) {
            self.publish_free(simd, row, free, bus);
        }
        if RESTING {
            bus.bridges[bridge].force = (sums.pull * self.inertia.load(simd)).reduce_sum().into();
        }
        self.publish_heard::<S, RESTING>(simd, &self.heard[0], sums.reading, bridge, bus);
    }
}

/// Copies one string's values into its lane, or across the lanes if it has none, and clears the rest.
#[inline(always)]
fn spread<'a>(values: &[f32], lane: Option<usize>, vectors: impl Iterator<Item = &'a mut Vector>) {
    let (whole, _) = values.as_chunks();
    for (index, vector) in vectors.enumerate() {
        match lane {
            Some(lane) => vector.0[lane] = values.get(index).copied().unwrap_or(0.0),
            None => *vector = whole.get(index).map_or(Vector::ZERO, |&values| Vector(values)),
        }
    }
}

#[inline(always)]
fn refresh<S: Simd>(simd: S, bank: &mut Bank, bus: &mut Bus) {
    let side_by_side = bank.side_by_side();
    for port in bank.ports.iter_mut().filter(|port| port.stale && port.engaged) {
        let string = &bank.strings[port.port.member];
        let count = string.count.next_multiple_of(LANES);
        if port.shaped < count {
            string.shape(&port.port, &mut port.shape[..count]);
            port.shaped = count;
        }
        port.weights[..count].copy_from_slice(&port.shape[..count]);
        let from_end = string.weigh(&port.port, &mut port.weights[..count]);
        let rows = if port.port.role == Role::Driven { &mut bank.driven } else { &mut bank.heard };
        let row = port.row(rows);
        // Across the lanes, one lane is enough, since they are summed.
        rows[row].from_end.0[port.port.member] = from_end;
        let row = &mut rows[row].weights;
        let lane = side_by_side.then_some(port.port.member);
        let reach = if side_by_side { row.len() } else { bank.active };
        spread(&port.weights[..count], lane, row[..reach].iter_mut());
        port.stale = false;
    }
    // The order decides the rounding, so it must not depend on what was played before.
    let driving = bank.ports.iter().filter(|port| port.engaged && port.port.role == Role::Driven);
    let is_in_use = |row: &WeightRow| driving.clone().any(|port| port.first_slot() == row.slot);
    bank.driven.sort_unstable_by_key(|row| (!is_in_use(row), row.slot));
    bank.engaged = bank.driven.partition_point(is_in_use);
    bank.read_free(simd, 0, bus);
}

impl Control for Bank {
    fn retune(&mut self, member: usize, values: &Values) {
        let Values::String(values) = values else { return };
        let lane = self.side_by_side().then_some(member);
        let vectors = |count: usize| if lane.is_some() { count } else { count.div_ceil(LANES) };
        let string = &mut self.strings[member];
        let before = vectors(string.count);
        string.retune(values);
        let now = vectors(string.count);
        let padded = string.count.next_multiple_of(LANES);
        spread(&string.spring[..padded], lane, self.modes[..now].iter_mut().map(|mode| &mut mode.spring));
        spread(&string.drag[..padded], lane, self.modes[..now].iter_mut().map(|mode| &mut mode.drag));
        let dropped = self.modes[now..before.max(now)].iter_mut();
        spread(&[], lane, dropped.flat_map(|mode| [&mut mode.displacement, &mut mode.step]));
        spread(&[string.compliance as f32; LANES], lane, [&mut self.compliance].into_iter());
        if self.bridge.is_some() {
            spread(&string.coupling[..padded], lane, self.coupling[..before.max(now)].iter_mut());
            spread(&[(1.0 / string.compliance) as f32; LANES], lane, [&mut self.inertia].into_iter());
        }
        self.active = self.strings.iter().map(|string| vectors(string.count)).max().unwrap_or(0);
        self.ports.iter_mut().filter(|port| port.port.member == member).for_each(|port| port.stale = true);
    }

    fn place(&mut self, port: usize, spot: Spot) {
        let port = &mut self.ports[port];
        (port.port.place.spot, port.shaped, port.stale) = (spot, 0, true);
    }

    fn engage(&mut self, port: usize, engaged: bool) {
        self.ports[port].engaged = engaged;
    }

    fn refresh(&mut self, bus: &mut Bus) {
        self.end_displacement =
            self.bridge.map_or(0.0, |bridge| bus.bridges[bridge].motion.displacement as f32);
        vectorised!(simd => refresh(simd, self, bus));
    }

    fn compliance(&self, a: usize, b: usize) -> f64 {
        let (a, b) = (&self.ports[a], &self.ports[b]);
        if a.port.member != b.port.member {
            return 0.0;
        }
        let string = &self.strings[a.port.member];
        let weights = &a.weights[..string.count.next_multiple_of(LANES)];
        f64::from(string.compliance as f32) * inner(weights, &b.weights)
    }

    fn motion(&self, port: usize) -> Motion {
        let port = &self.ports[port];
        let rows = if port.port.role == Role::Driven { &self.driven } else { &self.heard };
        let modes = &self.modes[..self.active];
        let weights = &rows[port.row(rows)].weights;
        let [displacement, step] = vectorised!(simd => pass::read(simd, modes, weights).map(|total| {
            if self.side_by_side() { total[port.port.member] } else { total.reduce_sum() }
        }));
        Motion { displacement: displacement.into(), step: step.into() }
    }

    fn last_step(&self, port: usize) -> f64 {
        let port = &self.ports[port];
        let weights = &self.driven[port.row(&self.driven)].weights;
        let end = End { coupling: &self.coupling, displacement: self.end_displacement };
        vectorised!(simd => {
            let total = pass::last_step(simd, &self.modes[..self.active], weights, end);
            if self.side_by_side() { total[port.port.member] } else { total.reduce_sum() }
        })
        .into()
    }

    fn energy(&self) -> f64 {
        let of_mode = |(mode, lane): (&ModeVector, usize)| {
            let [spring, drag, now, step] =
                [mode.spring, mode.drag, mode.displacement, mode.step].map(|of| of.0[lane]);
            mode_energy(spring.into(), drag.into(), (now + step).into(), step.into())
        };
        let of_string =
            |member| self.modes_of(member).map(of_mode).sum::<f64>() / self.strings[member].compliance;
        (0..self.strings.len()).map(of_string).sum()
    }

    fn reach(&self) -> f64 {
        f64::from(vectorised!(simd => pass::sum_of_squares(simd, &self.modes[..self.active]))).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        for mode in &mut self.modes[..self.active] {
            scale_all(&mut mode.displacement.0, factor);
            scale_all(&mut mode.step.0, factor);
        }
    }

    fn capture(&self, member: usize, out: &mut [f32]) -> usize {
        copy_out(self.modes_of(member).map(|(mode, lane)| mode.displacement.0[lane]), out)
    }

    fn capture_size(&self, member: usize) -> usize {
        self.strings[member].capacity()
    }

    fn draw(&self, member: usize, captured: &[f32], points: usize) -> Vec<f32> {
        self.strings[member].draw(captured, points)
    }
}
