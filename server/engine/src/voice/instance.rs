//! One copy of an instrument: its ticks, and its waking and sleeping.
//!
//! A tick comes every `TICK` samples, and at once after each write. Many copies tick more seldom, most of all while
//! their notes are calm. A copy that falls asleep forgets all
//! but its parameters.

use std::sync::Arc;

use stickslip_physics::{LONGEST_TICK, Simulation, TICK};

use super::controls::Controls;
use super::input::{Channels, Input};
use super::stand::Stand;
use crate::design::Design;
use crate::interface::Role;
use crate::notes::{Pegs, Player};
use crate::parameters::{Curve, Mirror, ParameterId, Parameters, PartId};
use crate::parts::bow::Bow;
use crate::parts::lfo;
use crate::parts::strike::Striker;

const SAMPLES_BETWEEN_CHECKS: u64 = 256;
/// Output, and metres of motion, below which a copy may sleep: 100 dB under full scale.
const SILENT_OUTPUT: f32 = 1e-5;
const SILENT_REACH: f64 = 1e-7;
/// Metres. Tuning up and down in step with a string pumps it as it would a real one, and this is the limit.
const WILDEST_REACH: f64 = 0.25;
/// The share of the peak that outlasts a check, since a low note crosses zero less often than checks come.
const PEAK_KEPT: f32 = 0.8;
/// So many copies are an ensemble, whose ticks would cost as much as its samples.
const MANY_COPIES: usize = 8;
/// Seconds from tick to tick in one, at most. A vibrato then moves in steps of about two cents.
const CALM_TICK: f64 = 0.003;
/// A sample this large would overflow a sum.
const NOT_FINITE: f32 = 1e30;
/// What a copy takes for each open string or LFO, and for its seat and its allocations as such.
const PEG_BYTES: usize = 32;
const SUNDRY_BYTES: usize = 512;

pub struct Instance {
    pub simulation: Simulation,
    pub controls: Controls,
    pub stand: Stand,
    pub pegs: Pegs,
    pub fault: bool,
    asleep: bool,
    /// The samples of a tick while it is calm.
    calm_span: usize,
    last_tick: u64,
    next_tick: u64,
    next_check: u64,
    /// The output's recent peak. It keeps a NaN.
    peak: f32,
    /// The input channels that have had sound since the last check.
    sounded: Channels,
    /// In turns, for each LFO.
    phases: Vec<f64>,
}

impl Instance {
    pub fn new(design: &Design, mut simulation: Simulation, mirror: &Arc<Mirror>, seed: u64) -> Self {
        simulation.seed(seed);
        Self {
            simulation,
            controls: Controls::new(design, mirror, seed),
            stand: Stand::new(design.rate),
            pegs: Pegs::new(design.open_strings.len()),
            fault: false,
            asleep: true,
            calm_span: TICK,
            last_tick: 0,
            next_tick: 0,
            next_check: 0,
            peak: 0.0,
            sounded: Channels::default(),
            phases: vec![0.0; design.lfos.len()],
        }
    }

    /// About the memory of one, without what its simulation allocates.
    pub fn bytes(design: &Design) -> usize {
        size_of::<Self>()
            + Parameters::bytes(&design.parameters)
            + Player::bytes(design.notes.as_ref())
            + (design.open_strings.len() + design.lfos.len()) * PEG_BYTES
            + SUNDRY_BYTES
    }

    /// Tells it how many copies its voice has.
    pub fn join(&mut self, design: &Design, copies: usize) {
        if copies >= MANY_COPIES && design.inputs.is_empty() {
            self.calm_span = ((CALM_TICK * design.rate) as usize / TICK * TICK).clamp(TICK, LONGEST_TICK);
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// Whether a raw gesture has a bow down on it.
    pub fn is_bowed_by_hand(&self, design: &Design) -> bool {
        design.bows.iter().any(|bow| bow.is_down(|id| self.controls.parameters.target(id)))
    }

    /// Wakes, and ticks before the next sample.
    pub fn rouse(&mut self) {
        self.asleep = false;
        self.next_tick = self.clock();
    }

    /// Samples since it woke.
    fn clock(&self) -> u64 {
        self.controls.parameters.clock
    }

    pub fn set(&mut self, design: &Design, id: ParameterId, value: f64) {
        self.controls.write(design, id, value);
        let parameters = &self.controls.parameters;
        let is_drawn =
            |bow: &Bow| parameters.target(bow.ids.force) > 0.0 && parameters.target(bow.ids.velocity) != 0.0;
        let needs_a_tick = if self.asleep {
            design.bows.iter().any(is_drawn)
        } else {
            !design.parameters[id].key.is_unhurried
        };
        if needs_a_tick {
            self.rouse();
        }
    }

    pub fn ramp(&mut self, design: &Design, id: ParameterId, target: f64, seconds: f64, curve: Curve) {
        if design.parameters[id].key.is_switch() {
            return self.set(design, id, target);
        }
        self.controls.ramp(design, id, target, seconds, curve);
        self.rouse();
    }

    /// Does nothing unless the part is a pluck or a hammer.
    pub fn strike(&mut self, design: &Design, part: PartId) {
        let part = &design.parts[part];
        let Controls { parameters, player } = &mut self.controls;
        let Some(striker @ Striker { ids, .. }) = part.as_a() else { return };
        if parameters.target(ids.force) > 0.0 {
            if let Some(recipe) = &design.notes {
                player.give_way_to_blow(recipe, parameters, part);
            }
            striker.strike(
                parameters,
                &mut self.simulation,
                parameters.target(ids.force),
                parameters.target(ids.duration),
            );
            self.stand.move_to(None);
            self.rouse();
        }
    }

    /// It may fall asleep in that tick.
    pub fn tick_if_due(&mut self, design: &Design) {
        if !self.asleep && self.clock() == self.next_tick {
            self.tick(design);
        }
    }

    /// The input channels that can move it.
    pub fn open_channels(&self, design: &Design) -> Channels {
        Channels::open(&design.inputs, &self.controls.parameters)
    }

    /// Hands its `input` parts up to `frames`, and returns how many: those until the next tick.
    pub fn feed(&mut self, design: &Design, input: Input, frames: usize) -> usize {
        let frames = frames.min((self.next_tick - self.clock()) as usize);
        for part in &design.inputs {
            let samples = input.channel(part.channel, frames);
            self.simulation.feed(part.link, samples);
            self.sounded.add_if_sounding(part.channel, samples);
        }
        frames
    }

    /// None while it sleeps.
    pub fn samples_to_tick(&self) -> usize {
        if self.asleep { 0 } else { (self.next_tick - self.clock()) as usize }
    }

    /// Gives the samples that its simulation has just run. Without `right`, `left` takes the mono sound.
    pub fn collect(&mut self, left: &mut [f32], mut right: Option<&mut [f32]>) {
        self.simulation.deliver(left, right.as_deref_mut());
        self.stand.place(left, right.as_deref_mut());
        self.controls.parameters.clock += left.len() as u64;
        [Some(left), right].into_iter().flatten().for_each(|sound| self.keep_finite(sound));
    }

    /// Notes the peak of `sound`, and silences what is not finite.
    fn keep_finite(&mut self, sound: &mut [f32]) {
        // The bits of a size are in its order, with NaN above infinity.
        let loudest = sound.iter().fold(self.peak.to_bits(), |bits, sample| bits.max(sample.abs().to_bits()));
        self.peak = f32::from_bits(loudest);
        if loudest >= NOT_FINITE.to_bits() {
            sound
                .iter_mut()
                .for_each(|sample| *sample = if sample.abs() < NOT_FINITE { *sample } else { 0.0 });
        }
    }

    fn tick(&mut self, design: &Design) {
        let clock = self.clock();
        if clock == 0 {
            self.begin(design);
        } else if (clock >= self.next_check || !self.peak.is_finite()) && self.check(design) {
            return self.sleep();
        }
        if self.stand.is_in_a_section() && self.is_bowed_by_hand(design) {
            self.stand.move_to(None);
        }
        let elapsed = (clock - self.last_tick) as f64 / design.rate;
        // A message may stir all of a voice's copies at once, and must not double its cost.
        let span = if self.is_calm(design) { self.calm_span } else { (self.calm_span / 2).max(TICK) };
        self.controls.parameters.span = span;
        self.controls.advance(design);
        let Controls { parameters, player } = &mut self.controls;
        self.pegs.tick(&design.open_strings, parameters, elapsed);
        lfo::advance(&design.lfos, &mut self.phases, parameters, elapsed);
        if let Some(recipe) = &design.notes {
            player.tick(recipe, parameters, &mut self.simulation, elapsed);
        }
        while let Some(part) = parameters.next_changed_part() {
            design.parts[part].built.behaviour.apply(parameters, &mut self.simulation);
        }
        self.simulation.tick_for(span);
        self.last_tick = clock;
        self.next_tick = clock + span as u64;
    }

    /// A tick that a write has brought forward is not calm, since nobody knows yet what the write sets moving.
    fn is_calm(&self, design: &Design) -> bool {
        let Controls { parameters, player } = &self.controls;
        self.calm_span > TICK
            && self.clock() - self.last_tick == parameters.span as u64
            && !parameters.is_hurried()
            && !self.pegs.are_turning()
            && design.lfos.iter().all(|lfo| !lfo.is_moving(parameters))
            && player.is_calm()
    }

    /// The attack picks a bowed string's regime, so bows always start the same way, from nothing.
    fn begin(&mut self, design: &Design) {
        let parameters = &mut self.controls.parameters;
        for bow in &design.bows {
            if parameters.target(bow.ids.force) > 0.0 {
                parameters.rise(bow.ids.force);
                parameters.rise(bow.ids.velocity);
            }
        }
        self.next_check = SAMPLES_BETWEEN_CHECKS;
    }

    /// Catches motion that has run wild, and says whether it has died away.
    fn check(&mut self, design: &Design) -> bool {
        self.next_check = self.clock() + SAMPLES_BETWEEN_CHECKS;
        let reach = self.simulation.reach();
        if !(reach.is_finite() && self.peak.is_finite()) {
            self.fault = true;
            self.reset();
            return false;
        }
        if reach > WILDEST_REACH {
            self.simulation.quieten(WILDEST_REACH / reach);
        }
        self.peak *= PEAK_KEPT;
        let is_fed = std::mem::take(&mut self.sounded).overlaps(self.open_channels(design));
        let is_touched = self.simulation.is_driven()
            || is_fed
            || self.controls.parameters.is_moving()
            || design.notes.as_ref().is_some_and(|recipe| self.controls.player.is_busy(recipe));
        self.peak < SILENT_OUTPUT && reach < SILENT_REACH && !is_touched
    }

    pub fn reset(&mut self) {
        self.simulation.rest();
        self.controls.player.restart();
        self.stand.empty();
        self.peak = 0.0;
        self.next_tick = self.clock();
    }

    pub fn silence(&mut self, design: &Design) {
        self.sleep();
        for id in (0..design.parameters.len()).filter(|&id| design.parameters[id].role == Role::Grip) {
            self.controls.write(design, id, 0.0);
            // A curve or a range may stop short of 0.
            self.controls.parameters.jump(id, 0.0);
        }
    }

    /// Silences it after a panic, which may have come in the middle of any change.
    pub fn recover(&mut self, design: &Design) {
        self.simulation.recover();
        self.silence(design);
        self.controls.parameters.mark_all_changed();
    }

    fn sleep(&mut self) {
        self.controls.player.clear();
        self.controls.parameters.settle();
        self.stand.move_to(None);
        self.reset();
        self.phases.fill(0.0);
        self.sounded = Channels::default();
        self.asleep = true;
        self.last_tick = 0;
    }
}
