//! Strings as vectors of modes: one string across all the lanes, or up to eight side by side, one in each.

use super::bank_kernel::{self as kernel, ModeVector};
use super::vector::{LANES, Simd, SimdBase, Vector, f32x8, inner, narrow, vectorised, widen};
use crate::body::{Bus, Control, Motion, Port, Role, copy_out};
use crate::plan::Spot;
use crate::resonator::{Modes, ResonatorValues, StringBuild, mode_energy};

/// Driven rails beyond this many take passes of their own.
const FUSED_RAILS: usize = 4;

/// The weights of one port of each string.
#[derive(Debug, Clone)]
struct Rail {
    /// The first of its own on the bus, by which its ports know it.
    slot: usize,
    weights: Vec<Vector>,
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

    fn rail(&self, rails: &[Rail]) -> usize {
        rails.iter().position(|rail| rail.slot == self.first_slot()).unwrap_or(0)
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
    driven: Vec<Rail>,
    /// Never empty, so that the kernel needs no variant without one.
    heard: Vec<Rail>,

    engaged: usize,
    ports: Vec<StringPort>,
}

impl Bank {
    pub fn new(builds: &[StringBuild], rate: f64, ports: &mut [Port], bus: &mut Bus) -> Self {
        let strings: Vec<Modes<f32>> = builds.iter().map(|&build| Modes::new(build, rate)).collect();
        let width = if strings.len() > 1 { LANES } else { 1 };
        let vectors = strings.iter().map(Modes::capacity).max().unwrap_or(0) * width / LANES;
        let mut rail = |role| Rail { slot: bus.reserve(role, width), weights: vec![Vector::ZERO; vectors] };
        let (mut driven, mut heard) = (Vec::new(), vec![rail(Role::Heard)]);
        let mut placed: Vec<StringPort> = Vec::new();
        for port in ports {
            let index = placed
                .iter()
                .filter(|other| (other.port.member, other.port.role) == (port.member, port.role));
            let index = index.count();
            let rails = if port.role == Role::Driven { &mut driven } else { &mut heard };
            if index == rails.len() {
                rails.push(rail(port.role));
            }
            port.slot = rails[index].slot + port.member;
            let shape = vec![0.0; strings[port.member].capacity()];
            let (engaged, weights) = (port.role == Role::Heard, shape.clone());
            placed.push(StringPort { port: *port, engaged, shape, shaped: 0, weights, stale: true });
        }
        let modes = vec![ModeVector::default(); vectors];
        Self { strings, modes, active: 0, compliance: Vector::ZERO, driven, heard, engaged: 0, ports: placed }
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
    fn kick<S: Simd>(&self, simd: S, rail: &Rail, bus: &Bus) -> f32x8<S> {
        let force = match self.side_by_side() {
            true => narrow(simd, &bus.force[rail.slot..]),
            false => f32x8::splat(simd, bus.force[rail.slot] as f32),
        };
        force * self.compliance.load(simd)
    }

    #[inline(always)]
    fn publish_free<S: Simd>(&self, simd: S, rail: &Rail, free: f32x8<S>, bus: &mut Bus) {
        match self.side_by_side() {
            true => widen(simd, free, &mut bus.free[rail.slot..]),
            false => bus.free[rail.slot] = f64::from(free.reduce_sum()),
        }
    }

    #[inline(always)]
    fn publish_heard<S: Simd>(&self, rail: &Rail, reading: f32x8<S>, bus: &mut Bus) {
        match self.side_by_side() {
            true => reading.store_slice(&mut bus.heard[rail.slot..][..LANES]),
            false => bus.heard[rail.slot] = reading.reduce_sum(),
        }
    }

    #[inline(always)]
    fn read_free<S: Simd>(&self, simd: S, from: usize, bus: &mut Bus) {
        for rail in &self.driven[from..self.engaged] {
            let [_, free] = kernel::read(simd, &self.modes[..self.active], &rail.weights);
            self.publish_free(simd, rail, free, bus);
        }
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        match self.engaged {
            0 => self.advance_fused::<S, 0>(simd, bus),
            1 => self.advance_fused::<S, 1>(simd, bus),
            2 => self.advance_fused::<S, 2>(simd, bus),
            3 => self.advance_fused::<S, 3>(simd, bus),
            _ => {
                for rail in &self.driven[FUSED_RAILS..self.engaged] {
                    let kick = self.kick(simd, rail, bus);
                    kernel::kick(simd, &mut self.modes[..self.active], &rail.weights, kick);
                }
                self.advance_fused::<S, FUSED_RAILS>(simd, bus);
                self.read_free(simd, FUSED_RAILS, bus);
            }
        }
        for rail in &self.heard[1..] {
            let [reading, _] = kernel::read(simd, &self.modes[..self.active], &rail.weights);
            self.publish_heard(rail, reading, bus);
        }
    }

    #[inline(always)]
    fn advance_fused<S: Simd, const RAILS: usize>(&mut self, simd: S, bus: &mut Bus) {
        let rails = &self.driven[..RAILS];
        let (mut weights, mut kicks) = ([&[][..]; RAILS], [f32x8::splat(simd, 0.0); RAILS]);
        for index in 0..RAILS {
            (weights[index], kicks[index]) = (&rails[index].weights[..], self.kick(simd, &rails[index], bus));
        }
        let modes = &mut self.modes[..self.active];
        let (free, reading) =
            kernel::advance::<S, RAILS>(simd, modes, weights, kicks, &self.heard[0].weights);
        for index in 0..RAILS {
            self.publish_free(simd, &rails[index], free[index], bus);
        }
        self.publish_heard(&self.heard[0], reading, bus);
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
            string.shape(port.port.place.spot, &mut port.shape[..count]);
            port.shaped = count;
        }
        let faded = port.shape.iter().zip(&string.fade[..count]);
        port.weights.iter_mut().zip(faded).for_each(|(weight, (shape, fade))| *weight = shape * fade);
        let rails = if port.port.role == Role::Driven { &mut bank.driven } else { &mut bank.heard };
        let rail = port.rail(rails);
        let (rail, lane) = (&mut rails[rail].weights, side_by_side.then_some(port.port.member));
        let reach = if side_by_side { rail.len() } else { bank.active };
        spread(&port.weights[..count], lane, rail[..reach].iter_mut());
        port.stale = false;
    }
    // The order decides the rounding, so it must not depend on what was played before.
    let driving = bank.ports.iter().filter(|port| port.engaged && port.port.role == Role::Driven);
    let is_in_use = |rail: &Rail| driving.clone().any(|port| port.first_slot() == rail.slot);
    bank.driven.sort_unstable_by_key(|rail| (!is_in_use(rail), rail.slot));
    bank.engaged = bank.driven.partition_point(is_in_use);
    bank.read_free(simd, 0, bus);
}

impl Control for Bank {
    fn retune(&mut self, member: usize, values: &ResonatorValues) {
        let ResonatorValues::String(values) = values else { return };
        let lane = self.side_by_side().then_some(member);
        let vectors = |count: usize| if lane.is_some() { count } else { count.div_ceil(LANES) };
        let string = &mut self.strings[member];
        let before = vectors(string.count);
        string.retune(values);
        let (now, padded) = (vectors(string.count), string.count.next_multiple_of(LANES));
        spread(&string.spring[..padded], lane, self.modes[..now].iter_mut().map(|mode| &mut mode.spring));
        spread(&string.drag[..padded], lane, self.modes[..now].iter_mut().map(|mode| &mut mode.drag));
        let dropped = self.modes[now..before.max(now)].iter_mut();
        spread(&[], lane, dropped.flat_map(|mode| [&mut mode.displacement, &mut mode.step]));
        spread(&[string.compliance as f32; LANES], lane, [&mut self.compliance].into_iter());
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
        let rails = if port.port.role == Role::Driven { &self.driven } else { &self.heard };
        let (modes, weights) = (&self.modes[..self.active], &rails[port.rail(rails)].weights);
        let [displacement, step] = vectorised!(simd => kernel::read(simd, modes, weights).map(|total| {
            if self.side_by_side() { total[port.port.member] } else { total.reduce_sum() }
        }));
        Motion { displacement: displacement.into(), step: step.into() }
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
        f64::from(vectorised!(simd => kernel::sum_of_squares(simd, &self.modes[..self.active]))).sqrt()
    }

    fn scale(&mut self, factor: f64) {
        for mode in &mut self.modes[..self.active] {
            crate::body::scale_all(&mut mode.displacement.0, factor);
            crate::body::scale_all(&mut mode.step.0, factor);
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
