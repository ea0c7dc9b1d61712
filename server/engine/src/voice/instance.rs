//! One copy of an instrument: its ticks, and its waking and sleeping.
//!
//! A tick comes every `TICK` samples, and at once after each write. A copy that falls asleep forgets all
//! but its parameters.

use std::f64::consts::TAU;
use std::sync::Arc;

use stickslip_physics::{Simulation, TICK};

use super::apply::apply;
use super::notes::Player;
use super::parameters::Parameters;
use super::{Curve, Mirror};
use crate::instrument::design::{Design, ParameterId, PartId, Wiring};
use crate::instrument::keys::{BowKeys, HandKeys, LfoKeys, StrikeKeys, Type};
use crate::interface::Role;

const SAMPLES_BETWEEN_CHECKS: u64 = 256;
/// Output, and metres of motion, below which a copy may sleep: 100 dB under full scale.
const SILENT_OUTPUT: f32 = 1e-5;
const SILENT_REACH: f64 = 1e-7;
/// Metres. Tuning up and down in step with a string pumps it as it would a real one, and this is the limit.
const WILDEST_REACH: f64 = 0.25;

pub struct Instance {
    pub simulation: Simulation,
    pub parameters: Parameters,
    pub player: Player,
    pub fault: bool,
    asleep: bool,
    last_tick: u64,
    next_tick: u64,
    next_check: u64,
    /// The output's recent peak. It keeps a NaN.
    peak: f32,
    /// In turns, for each LFO.
    phases: Vec<f64>,
}

impl Instance {
    pub fn new(design: &Design, mut simulation: Simulation, mirror: &Arc<Mirror>, seed: u64) -> Self {
        simulation.seed(seed);
        let (parameters, player) = (Parameters::new(design, Some(mirror.clone())), Player::new(design));
        let (last_tick, next_tick, next_check, phases) = (0, 0, 0, vec![0.0; design.lfos.len()]);
        Self {
            simulation,
            parameters,
            player,
            fault: false,
            asleep: true,
            last_tick,
            next_tick,
            next_check,
            peak: 0.0,
            phases,
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// Wakes, and ticks before the next sample.
    pub fn rouse(&mut self) {
        (self.asleep, self.next_tick) = (false, self.parameters.clock);
    }

    pub fn set(&mut self, design: &Design, id: ParameterId, value: f64) {
        write(design, &mut self.parameters, &mut self.player, id, value);
        let is_drawn = |&bow: &PartId| {
            let bow = BowKeys::ids(&design.parts[bow]);
            self.parameters.target(bow.force) > 0.0 && self.parameters.target(bow.velocity) != 0.0
        };
        if !self.asleep || design.bows.iter().any(is_drawn) {
            self.rouse();
        }
    }

    pub fn ramp(&mut self, design: &Design, id: ParameterId, target: f64, seconds: f64, curve: Curve) {
        let parameter = &design.parameters[id];
        if !parameter.key.choices.is_empty() {
            return self.set(design, id, target);
        }
        self.player.give_way(design, &mut self.parameters, id, target);
        land(design, &mut self.parameters, id);
        self.parameters.ramp(design, id, parameter.range.clamp(target), seconds, curve);
        self.rouse();
    }

    /// Does nothing unless the part is a pluck or a hammer.
    pub fn strike(&mut self, design: &Design, id: PartId) {
        let part = &design.parts[id];
        if matches!(part.kind, Type::Pluck | Type::Hammer) {
            let StrikeKeys { force, duration, .. } = StrikeKeys::ids(part);
            if self.parameters.target(force) > 0.0 {
                self.player.give_way_to_strike(design, &mut self.parameters, id);
                self.simulation.strike(
                    part.unit,
                    self.parameters.target(force),
                    self.parameters.target(duration),
                );
                self.rouse();
            }
        }
    }

    pub fn add_to(&mut self, design: &Design, mut out: &mut [f32]) {
        while !out.is_empty() && !self.asleep {
            if self.parameters.clock == self.next_tick {
                self.tick(design);
                continue;
            }
            let (block, rest) =
                out.split_at_mut(out.len().min((self.next_tick - self.parameters.clock) as usize));
            let sound = &mut [0.0; TICK][..block.len()];
            self.simulation.run(sound);
            // The bits of a size are in its order, with NaN above infinity.
            let loudest =
                sound.iter().fold(self.peak.to_bits(), |bits, sample| bits.max(sample.abs().to_bits()));
            self.peak = f32::from_bits(loudest);
            block
                .iter_mut()
                .zip(sound)
                .for_each(|(out, sample)| *out += if sample.abs() < 1e30 { *sample } else { 0.0 });
            self.parameters.clock += block.len() as u64;
            out = rest;
        }
    }

    fn tick(&mut self, design: &Design) {
        let clock = self.parameters.clock;
        if clock == 0 {
            self.begin(design);
        } else if (clock >= self.next_check || !self.peak.is_finite()) && self.check() {
            return self.sleep(design);
        }
        let (elapsed, player) = ((clock - self.last_tick) as f64 / design.rate, &mut self.player);
        self.parameters.advance(design, |parameters, id| {
            drive(design, parameters, player, id, parameters.ahead(design, id))
        });
        self.wobble(design, elapsed);
        self.player.tick(design, &mut self.parameters, &mut self.simulation, elapsed);
        while let Some(part) = self.parameters.next_changed_part() {
            apply(design, part, &self.parameters, &mut self.simulation);
        }
        self.simulation.tick();
        (self.last_tick, self.next_tick) = (clock, clock + TICK as u64);
    }

    /// The attack picks a bowed string's regime, so bows always start the same way, from nothing.
    fn begin(&mut self, design: &Design) {
        for bow in design.bows.iter().map(|&bow| BowKeys::ids(&design.parts[bow])) {
            if self.parameters.target(bow.force) > 0.0 {
                self.parameters.rise(design, bow.force);
                self.parameters.rise(design, bow.velocity);
            }
        }
        self.next_check = SAMPLES_BETWEEN_CHECKS;
    }

    fn wobble(&mut self, design: &Design, elapsed: f64) {
        let lfos = design.lfos.iter().map(|&lfo| &design.parts[lfo]);
        let lfos = lfos.filter_map(|part| {
            if let Wiring::Lfo(to) = &part.wiring { Some((LfoKeys::ids(part), to)) } else { None }
        });
        for &id in lfos.clone().flat_map(|(_, to)| to) {
            self.parameters.wobble(design, id, |_| 1.0);
        }
        for ((lfo, to), phase) in lfos.zip(&mut self.phases) {
            *phase = (*phase + self.parameters.own(lfo.rate) * elapsed).fract();
            let factor = 1.0 + self.parameters.own(lfo.depth) * (TAU * *phase).sin();
            to.iter().for_each(|&id| self.parameters.wobble(design, id, |others| others * factor));
        }
    }

    /// Catches motion that has run wild, and says whether it has died away.
    fn check(&mut self) -> bool {
        self.next_check = self.parameters.clock + SAMPLES_BETWEEN_CHECKS;
        let reach = self.simulation.reach();
        if !(reach.is_finite() && self.peak.is_finite()) {
            self.fault = true;
            self.reset();
            return false;
        }
        if reach > WILDEST_REACH {
            self.simulation.quieten(WILDEST_REACH / reach);
        }
        // Held across checks, since a low note crosses zero less often than they come.
        self.peak *= 0.8;
        let is_touched = self.simulation.is_driven() || self.parameters.is_moving() || self.player.is_busy();
        self.peak < SILENT_OUTPUT && reach < SILENT_REACH && !is_touched
    }

    pub fn reset(&mut self) {
        self.simulation.rest();
        self.player.restart();
        (self.peak, self.next_tick) = (0.0, self.parameters.clock);
    }

    pub fn silence(&mut self, design: &Design) {
        self.sleep(design);
        for id in (0..design.parameters.len()).filter(|&id| design.parameters[id].role == Role::Grip) {
            write(design, &mut self.parameters, &mut self.player, id, 0.0);
            // A curve or a range may stop short of 0.
            self.parameters.jump(design, id, 0.0);
        }
    }

    fn sleep(&mut self, design: &Design) {
        self.player.clear();
        self.parameters.settle(design);
        self.reset();
        self.phases.fill(0.0);
        (self.asleep, self.last_tick) = (true, 0);
    }
}

fn write(design: &Design, parameters: &mut Parameters, player: &mut Player, id: ParameterId, value: f64) {
    let parameter = &design.parameters[id];
    let part = &design.parts[parameter.part];
    let value = parameter.range.clamp(if parameter.key.choices.is_empty() { value } else { value.round() });
    let hand = HandKeys::ids(part);
    let is_lifted = match part.kind {
        Type::Bow | Type::Finger => id < hand.grip && parameters.sounding(design, hand.grip) == 0.0,
        Type::Pluck | Type::Hammer | Type::Control | Type::Pad | Type::Notes | Type::Voice => true,
        _ => false,
    };
    player.give_way(design, parameters, id, value);
    if parameters.clock == 0 || is_lifted || !parameter.key.choices.is_empty() {
        parameters.jump(design, id, value);
    } else {
        if value > 0.0 {
            land(design, parameters, id);
        }
        parameters.glide(design, id, value);
    }
    drive(design, parameters, player, id, value);
}

/// A bow that comes down gathers speed from a standstill, in whichever order its values arrive.
fn land(design: &Design, parameters: &mut Parameters, id: ParameterId) {
    let part = &design.parts[design.parameters[id].part];
    let bow = BowKeys::ids(part);
    if part.kind == Type::Bow && id == bow.force && parameters.sounding(design, id) == 0.0 {
        parameters.rise(design, bow.velocity);
    }
}

/// Passes a control's value on.
fn drive(design: &Design, parameters: &mut Parameters, player: &mut Player, id: ParameterId, value: f64) {
    if let Wiring::Control(drives) = &design.parts[design.parameters[id].part].wiring {
        for drive in drives {
            drive.to.iter().for_each(|&to| write(design, parameters, player, to, drive.at(value)));
        }
    }
}
