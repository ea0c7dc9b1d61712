//! An input channel, as a force on a place.

use stickslip_physics::Simulation;

use super::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, keys};
use crate::parameters::{ParameterId, Parameters};
use crate::part::{Behaviour, Built, Family, Kind, Physics, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "input",
        family: Family::Interaction,
        keys: InputKeys::KEYS,
        other_keys: &["on", "at"],
    },
    compile,
    finish: None,
};

/// The most input channels. A set of them is the bits of a `u64`.
pub const MAX_INPUTS: usize = u64::BITS as usize;

keys!(InputKeys {
    gain: Key::from_zero(1.0, 10_000.0, "N").around(0.0, 10.0), "The force for a sample at full scale; 0 shuts the input out";
    channel: Key::linear(1.0, 1.0, MAX_INPUTS as f64, ""), "Which input it takes, counted from 1";
    width: Key::from_zero(0.0, 1.0, ""), "The width that it pushes on, as a share of the length; wider is duller";
});

#[derive(Clone, Copy)]
pub struct InputPart {
    pub gain: ParameterId,
    /// From 0.
    pub channel: usize,
    pub link: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let table = entry.table;
    let side = compiler.side(table.require("on")?, table)?;
    compiler.add_parts(entry, side.row, side.surface, |compiler, member| {
        let ids = InputKeys::starting_at(member.first_parameter);
        let channel = compiler.default(ids.channel);
        if channel.fract() != 0.0 {
            return Err(table.require("channel")?.error("expected a whole number"));
        }
        let contact = compiler.fixed_contact(&side, member)?;
        let place = compiler.place(contact, compiler.default(ids.width));
        let link = compiler.plan.add_input(place);
        let force = |simulation: &Simulation, link| simulation.link(link).force;
        Ok(Built {
            behaviour: Box::new(InputPart { gain: ids.gain, channel: channel as usize - 1, link }),
            physics: Physics::Link { index: link, contacts: vec![contact] },
            command: None,
            signals: vec![Signal::number("force", "N", "The input times its gain", link, force)],
        })
    })?;
    Ok(())
}

impl Behaviour for InputPart {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        simulation.set_input_gain(self.link, parameters.ahead(self.gain));
    }
}
