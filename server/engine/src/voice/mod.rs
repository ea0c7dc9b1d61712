//! A sounding instrument. Once it is made, no method here allocates, locks or waits, and the sound does not
//! depend on how the calls to [`Voice::render`] divide time.

mod apply;
mod instance;
mod mirror;
mod notes;
mod parameters;
mod touch;

use std::sync::Arc;

use stickslip_physics::Simulation;

pub use mirror::Mirror;
pub(crate) use parameters::SMOOTHING;

use crate::instrument::design::{Design, NoteCommand, ParameterId, Signal, Target, Wiring};
use crate::instrument::keys::Type;
use crate::interface::{Kind, NodeId, Role};
use instance::Instance;
use touch::Touches;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    Linear,
    Exponential,
}

pub struct Voice {
    design: Arc<Design>,
    mirror: Arc<Mirror>,
    /// The copies of the instrument. Gestures, signals and the mirror belong to the one played `last`.
    instances: Vec<Instance>,
    last: usize,
    /// Whether the copies may differ in their gestures.
    diverged: bool,
    touches: Touches,
    /// Samples rendered, asleep or awake.
    now: u64,
    notes_played: u64,
}

impl Voice {
    /// Works out a new simulation's coefficients, so that no voice has to as it wakes, and finds the
    /// pitches of the design's strings.
    pub(crate) fn prepare(design: &mut Design, mut simulation: Simulation) -> Simulation {
        let parameters = parameters::Parameters::new(design, None);
        (0..design.parts.len()).for_each(|part| apply::apply(design, part, &parameters, &mut simulation));
        simulation.tick();
        simulation.rest();
        notes::survey(design, &simulation);
        simulation
    }

    pub(crate) fn new(design: Arc<Design>, simulation: &Simulation, name: &str, count: usize) -> Self {
        let mirror = Arc::new(Mirror::new(design.clone()));
        // FNV-1a, since the standard hash may change between releases.
        let seed = name.bytes().fold(0xCBF2_9CE4_8422_2325, |hash: u64, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
        });
        let instance = |index: usize| {
            Instance::new(&design, simulation.clone(), &mirror, seed.wrapping_add((index as u64) << 32))
        };
        let mut instances: Vec<Instance> = (0..count.max(1)).map(instance).collect();
        instances[0].parameters.show(&design, true);
        Self {
            design,
            mirror,
            instances,
            last: 0,
            diverged: false,
            touches: Touches::default(),
            now: 0,
            notes_played: 0,
        }
    }

    pub fn mirror(&self) -> Arc<Mirror> {
        self.mirror.clone()
    }

    /// Writes a parameter or runs a command, on the next sample. The values are finite, within their
    /// ranges, and as many as the node takes. A switch takes the index of its choice.
    pub fn write(&mut self, node: NodeId, values: &[f64]) {
        self.rejoin();
        let design = self.design.clone();
        match &design.targets[node] {
            Target::Parameters(ids) => ids.iter().for_each(|&id| self.set(id, values[0])),
            Target::Gesture { parts, keys } => {
                for part in parts.clone() {
                    keys.iter()
                        .zip(values)
                        .for_each(|(key, &value)| self.set(design.parts[part].first + key, value));
                    self.instances[self.last].strike(&design, part);
                }
            }
            Target::Touch(pad) => self.touch(&design, *pad, values),
            Target::Note(NoteCommand::Note) => self.note(&design, values),
            Target::Note(NoteCommand::Expression(expression)) => self.express(&design, *expression, values),
            Target::Note(NoteCommand::Harmonic) => {
                self.instances[self.last].harmonic(&design, values[0].round())
            }
            Target::Signal(_) | Target::Shape { .. } => {}
        }
    }

    /// Moves a parameter to `target`, until any later write to it.
    pub fn ramp(&mut self, node: NodeId, target: f64, seconds: f64, curve: Curve) {
        self.rejoin();
        let design = self.design.clone();
        let Target::Parameters(ids) = &design.targets[node] else { return };
        for &id in ids {
            self.reach(id, target, |instance, design| instance.ramp(design, id, target, seconds, curve));
        }
    }

    fn set(&mut self, id: ParameterId, value: f64) {
        self.reach(id, value, |instance, design| instance.set(design, id, value));
    }

    /// A hand is on one copy, and everything else holds for all. A note may have moved the hand on since it
    /// took hold, so letting go reaches every copy that is still held.
    fn reach(&mut self, id: ParameterId, value: f64, mut write: impl FnMut(&mut Instance, &Design)) {
        let parameter = &self.design.parameters[id];
        let part = &self.design.parts[parameter.part];
        let is_grip = |id: &ParameterId| self.design.parameters[*id].role == Role::Grip;
        let is_hand = match &part.wiring {
            Wiring::Control(drives) => drives.iter().flat_map(|drive| &drive.to).any(is_grip),
            _ => parameter.role != Role::Setting && part.kind != Type::Notes,
        };
        self.diverged |= is_hand;
        for (index, instance) in self.instances.iter_mut().enumerate() {
            let lets_go = value == 0.0 && is_grip(&id) && instance.parameters.target(id) > 0.0;
            if !is_hand || index == self.last || lets_go {
                write(instance, &self.design);
            }
        }
    }

    fn turn_to(&mut self, instance: usize) {
        if instance != self.last {
            self.instances[self.last].parameters.show(&self.design, false);
            self.instances[instance].parameters.show(&self.design, true);
            self.last = instance;
        }
    }

    /// A sleeping voice is made the same as a new one with the values of its mirror, so that a recording
    /// which starts there replays exactly.
    fn rejoin(&mut self) {
        if self.diverged && self.is_asleep() {
            for other in (0..self.instances.len()).filter(|&other| other != self.last) {
                if let Ok([last, other]) = self.instances.get_disjoint_mut([self.last, other]) {
                    other.parameters.copy_targets(&self.design, &last.parameters);
                }
            }
            self.turn_to(0);
            self.diverged = false;
        }
    }

    /// Overwrites `out` with the next mono samples. A sleeping voice costs next to nothing.
    pub fn render(&mut self, mut out: &mut [f32]) {
        out.fill(0.0);
        while !out.is_empty() {
            let until_timeout = self.lift_silent_touches().saturating_sub(self.now).min(out.len() as u64);
            let (block, rest) = out.split_at_mut(until_timeout as usize);
            self.instances.iter_mut().for_each(|instance| instance.add_to(&self.design, block));
            self.now += until_timeout;
            out = rest;
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.instances.iter().all(Instance::is_asleep) && self.touches.is_empty()
    }

    /// Brings every resonator to rest at once, and leaves the gestures. The caller fades around it.
    pub fn reset(&mut self) {
        self.instances.iter_mut().for_each(Instance::reset);
    }

    /// Lifts every bow, finger, note and touch, cancels ramps, and resets.
    pub fn silence(&mut self) {
        self.touches = Touches::default();
        self.instances.iter_mut().for_each(|instance| instance.silence(&self.design));
    }

    /// Takes over the gestures, notes and touches of the voice that this one reloads.
    pub fn inherit(&mut self, old: &Voice) {
        let design = self.design.clone();
        for (node, target) in old.design.interface.nodes().iter().zip(&old.design.targets) {
            let (Kind::Parameter(parameter), Target::Parameters(old_ids)) = (&node.kind, target) else {
                continue;
            };
            let Some(Target::Parameters(ids)) =
                design.interface.find(&node.path).map(|node| &design.targets[node])
            else {
                continue;
            };
            // Where the player has not moved it, the new file's value holds.
            let value = old.instances[old.last].parameters.target(old_ids[0]);
            if matches!(parameter.role, Role::Gesture | Role::Grip) && value != parameter.default {
                self.set(ids[0], value);
            }
        }
        // A struck note would be struck again.
        let is_bowed = design.notes.as_ref().is_some_and(|notes| notes.is_bowed);
        for note in old.instances.iter().flat_map(|instance| instance.player.held()).filter(|_| is_bowed) {
            self.start_note(&design, note);
        }
        self.inherit_touches(old);
    }

    /// Whether the voice turned non-finite, and reset itself, since the last call. Its output never does.
    pub fn take_fault(&mut self) -> bool {
        self.instances.iter_mut().fold(false, |any, instance| std::mem::take(&mut instance.fault) | any)
    }

    /// A signal or parameter as of the last sample rendered.
    pub fn read(&self, node: NodeId) -> f64 {
        let instance = &self.instances[self.last];
        let simulation = &instance.simulation;
        match self.design.targets[node] {
            Target::Parameters(ref ids) => instance.parameters.sounding(&self.design, ids[0]),
            Target::Signal(Signal::Slip(link)) => simulation.link(link).slip,
            Target::Signal(Signal::LinkDisplacement(link)) => simulation.link(link).displacement,
            Target::Signal(Signal::Force(link)) => simulation.link(link).force,
            Target::Signal(Signal::Reaction(link)) => 0.0 - simulation.link(link).force,
            Target::Signal(Signal::MassDisplacement(mass)) => simulation.displacement(mass),
            Target::Signal(Signal::Heard(pickup)) => simulation.heard(pickup),
            Target::Signal(Signal::Energy) if !instance.is_asleep() => simulation.energy(),
            Target::Signal(Signal::Work) => simulation.ledger().map_or(0.0, |ledger| ledger.work),
            Target::Signal(Signal::Loss) => simulation.ledger().map_or(0.0, |ledger| ledger.loss),
            _ => 0.0,
        }
    }

    /// Copies out the state behind a shape or profile, for `Blueprint::draw`, and returns its length.
    pub fn capture(&self, node: NodeId, out: &mut [f32]) -> usize {
        match self.design.targets[node] {
            Target::Shape { resonator, .. } => self.instances[self.last].simulation.capture(resonator, out),
            _ => 0,
        }
    }
}
