//! A slow sine that swings a parameter about its value.

use std::f64::consts::TAU;

use stickslip_physics::Simulation;

use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, Surface, keys};
use crate::parameters::{ParameterId, Parameters};
use crate::part::{Behaviour, Built, Family, Kind, Physics};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "lfo", family: Family::Performer, keys: LfoKeys::KEYS, other_keys: &["to"] },
    compile,
    finish: None,
};

keys!(LfoKeys {
    rate: Key::linear(5.0, 0.0, 50.0, "Hz").between(0.0, 20.0), "Cycles a second";
    depth: Key::from_zero(0.0, 1.0, "").between(0.0, 0.25), "The swing each way, as a share of the parameter's value";
});

#[derive(Clone)]
pub struct Lfo {
    ids: LfoKeys,
    to: Vec<ParameterId>,
}

impl Lfo {
    pub fn is_moving(&self, parameters: &Parameters) -> bool {
        parameters.own(self.ids.depth) != 0.0
    }
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Point, |compiler, member| {
        let address = entry.table.require("to")?;
        let to = compiler.find_parameters(address, Kind::is_physical)?;
        if compiler.parameters[to[0]].key.is_switch() {
            return Err(address.error("a switch cannot be modulated"));
        }
        let lfo = Lfo { ids: LfoKeys::starting_at(member.first_parameter), to };
        Ok(Built { behaviour: Box::new(lfo), physics: Physics::Absent, command: None, signals: Vec::new() })
    })?;
    Ok(())
}

/// Moves all of a copy's LFOs on by `elapsed` seconds. `phases` are in turns. Two on one parameter multiply.
pub fn advance(lfos: &[Lfo], phases: &mut [f64], parameters: &mut Parameters, elapsed: f64) {
    for &id in lfos.iter().flat_map(|lfo| &lfo.to) {
        parameters.modulate(id, |_| 1.0);
    }
    for (lfo, phase) in lfos.iter().zip(phases) {
        *phase = (*phase + parameters.own(lfo.ids.rate) * elapsed).fract();
        let factor = 1.0 + parameters.own(lfo.ids.depth) * (TAU * *phase).sin();
        lfo.to.iter().for_each(|&id| parameters.modulate(id, |others| others * factor));
    }
}

impl Behaviour for Lfo {
    /// It acts on every tick, in [`advance`].
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}
