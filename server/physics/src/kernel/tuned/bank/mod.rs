//! Strings as vectors of modes: one string across all the lanes, or up to eight side by side, with two modes of each
//! in a vector.

mod sample;
mod tick;

use super::blocks::{Blocks, DRIVEN, HEARD};
use super::dormancy::Dormancy;
use crate::port::{Bus, Port, Role};
use crate::resonator::{Modes, StringBuild};
use crate::vector::{EIGHT, Floats, LANES};

/// Driven rows beyond this many take passes of their own.
const FUSED_ROWS: usize = 4;

/// One port of each of the bank's strings.
#[derive(Debug, Clone, Copy)]
struct Row {
    /// The first of its own on the bus, by which its ports know it.
    slot: usize,
    /// Of its weights.
    column: usize,
    /// What a metre of the bridge's displacement takes off each string's reading.
    from_end: [f32; EIGHT],
}

#[derive(Debug, Clone)]
struct StringPort {
    port: Port,
    engaged: bool,
    /// The modes' shapes at the spot, of which the first `shaped` are up to date.
    shape: Floats,
    shaped: usize,
    /// The shapes times their fades.
    weights: Floats,
    stale: bool,
}

impl StringPort {
    fn first_slot(&self) -> usize {
        self.port.slot - self.port.member
    }

    fn row(&self, rows: &[Row]) -> usize {
        rows.iter().position(|row| row.slot == self.first_slot()).unwrap_or(0)
    }
}

/// The fields that a sample needs come first, to share cache lines.
#[derive(Debug, Clone)]
#[repr(C)]
pub struct Bank {
    blocks: Blocks,
    /// On the bus, if the strings rest on one.
    bridge: Option<u32>,
    engaged: usize,
    /// Those of the first driven rows.
    slots: [u32; FUSED_ROWS],
    side_by_side: bool,
    is_heard: bool,
    /// For each string: m/N, and one over that.
    compliance: [f32; EIGHT],
    inertia: [f32; EIGHT],
    heard: Vec<Row>,
    /// The first `engaged` are in use.
    driven: Vec<Row>,
    strings: Vec<Modes<f32>>,
    /// Blocks that hold modes in the band.
    in_band: usize,
    dormancy: Dormancy,
    ports: Vec<StringPort>,
    /// Whether a driven port has engaged or let go since the last refresh.
    is_regrouped: bool,
    /// As of the last refresh: the bridge's displacement, and the spring of its highest mode.
    end_displacement: f32,
    end_spring: f32,
}

/// All that a sample needs of a plain bank.
pub struct PlainString<'a> {
    pub blocks: &'a mut Blocks,
    pub compliance: f32,
    pub inertia: f32,
    /// On the bus: its engaged port, if it has one, and its heard one, unless it rests on a bridge.
    pub driven: usize,
    pub heard: Option<usize>,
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
        let width = if strings.len() > 1 { EIGHT } else { 1 };
        let mut driven = Vec::new();
        let mut heard = Vec::new();
        let mut placed: Vec<StringPort> = Vec::new();
        for port in ports {
            let is_alike =
                |other: &&StringPort| (other.port.member, other.port.role) == (port.member, port.role);
            let index = placed.iter().filter(is_alike).count();
            let rows = if port.role == Role::Driven { &mut driven } else { &mut heard };
            if index == rows.len() {
                rows.push(Row {
                    slot: bus.reserve(port.role, width),
                    column: DRIVEN + index,
                    from_end: [0.0; EIGHT],
                });
            }
            port.slot = rows[index].slot + port.member;
            let shape = Floats::zeros(strings[port.member].capacity());
            let weights = shape.clone();
            let engaged = port.role == Role::Heard;
            placed.push(StringPort { port: *port, engaged, shape, shaped: 0, weights, stale: true });
        }
        for (index, row) in heard.iter_mut().enumerate() {
            row.column = if index == 0 { HEARD } else { HEARD + driven.len() + index };
        }
        let count = strings.iter().map(Modes::capacity).max().unwrap_or(0) * width / LANES;
        Self {
            blocks: Blocks::new(count, HEARD + driven.len() + heard.len().max(1)),
            bridge: bridge.map(|bridge| bridge as u32),
            engaged: 0,
            slots: [0; FUSED_ROWS],
            is_heard: !heard.is_empty(),
            side_by_side: width > 1,
            driven,
            heard,
            compliance: [0.0; EIGHT],
            inertia: [0.0; EIGHT],
            strings,
            in_band: 0,
            dormancy: Dormancy::new(count, rate),
            ports: placed,
            is_regrouped: false,
            end_displacement: 0.0,
            end_spring: 0.0,
        }
    }

    /// About what a sample goes through, at the strings' first values.
    pub fn bytes_in_a_sample(&self) -> usize {
        let modes = self.strings.iter().map(|string| string.count).max().unwrap_or(0);
        let may_lie_dormant = self.bridge.is_some() && self.heard.is_empty();
        self.blocks_of(modes) * DRIVEN * size_of::<[f32; LANES]>() / if may_lie_dormant { 2 } else { 1 }
    }

    /// Whether nothing touches it or feels it, so that its samples can wait for `ring`.
    pub fn is_free(&self) -> bool {
        self.engaged == 0 && self.bridge.is_none() && self.heard.len() <= 1
    }

    /// Whether it is one string with at most one port engaged, which is heard either at one place or through a bridge.
    pub fn is_plain(&self) -> bool {
        !self.side_by_side && self.engaged <= 1 && self.heard.len() == usize::from(self.bridge.is_none())
    }

    #[inline(always)]
    pub fn as_plain(&mut self) -> PlainString<'_> {
        PlainString {
            blocks: &mut self.blocks,
            compliance: self.compliance[0],
            inertia: self.inertia[0],
            driven: self.slots[0] as usize,
            heard: self.heard.first().map(|row| row.slot),
        }
    }

    pub fn is_engaged(&self) -> bool {
        self.engaged > 0
    }

    /// Whether it has no mode to step, and nothing to report.
    pub fn is_idle(&self) -> bool {
        self.blocks.active == 0 && self.engaged == 0
    }

    /// Counts the samples since the last tick, and says whether it now needs a refresh.
    pub fn pass_time(&mut self, samples: usize) -> bool {
        self.engaged == 0 && self.dormancy.pass(samples, self.blocks.active)
    }

    /// How many blocks so many modes of a string reach into.
    fn blocks_of(&self, modes: usize) -> usize {
        if self.side_by_side { modes.div_ceil(LANES / EIGHT) } else { modes.div_ceil(LANES) }
    }
}
