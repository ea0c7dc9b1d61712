//! A place where the instrument is heard.

use stickslip_physics::Simulation;

use super::PartType;
use crate::compiler::{Compiler, Entry, Member};
use crate::document::{Outcome, Value};
use crate::keys::{Key, REQUIRED, keys};
use crate::parameters::{ParameterId, Parameters};
use crate::part::{Behaviour, Built, Family, Kind, Physics, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "pickup",
        family: Family::Interaction,
        keys: PickupKeys::KEYS,
        other_keys: &["on", "at", "follows"],
    },
    compile,
    finish: None,
};

keys!(PickupKeys {
    gain: Key::from_zero(REQUIRED, 1e8, "1/m").around(0.0, 4.0), "Output for a metre of displacement";
    width: Key::from_zero(0.0, 1.0, ""), "The width that it averages over, as a share of the length";
});

struct Pickup {
    ids: PickupKeys,
    index: usize,
    follows: Option<Followed>,
}

/// A parameter that the gain stays in proportion to.
struct Followed {
    parameter: ParameterId,
    /// A string's `frequency` stands for its pitch, which this moves too.
    length: Option<ParameterId>,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let side = compiler.side(entry.table.require("on")?, entry.table)?;
    compiler.add_parts(entry, side.row, side.surface, |compiler, member| {
        let ids = PickupKeys::starting_at(member.first_parameter);
        let contact = compiler.fixed_contact(&side, member)?;
        let follows =
            entry.table.get("follows").map(|address| follow(compiler, member, address)).transpose()?;
        let index = compiler.plan_pickup(compiler.place(contact, compiler.default(ids.width)));
        Ok(Built {
            behaviour: Box::new(Pickup { ids, index, follows }),
            physics: Physics::Pickup { index, contacts: vec![contact] },
            command: None,
            signals: vec![Signal::number(
                "displacement",
                "m",
                "What it reads, before its gain",
                index,
                Simulation::heard,
            )],
        })
    })?;
    Ok(())
}

fn follow(compiler: &mut Compiler, member: Member, address: &Value) -> Outcome<Followed> {
    let all = compiler.find_parameters(address, Kind::is_resonator)?;
    let own = (all.len() == 1 || Some(all.len()) == member.row).then(|| all[member.index % all.len()]);
    let Some(parameter) = own.filter(|&id| compiler.default(id) > 0.0) else {
        return Err(address.error("expected one parameter for each pickup, above 0 in the file"));
    };
    let owner = &compiler.parts[compiler.parameters[parameter].part];
    let pitched = owner.resonator().and_then(|resonator| resonator.pitched);
    let length = pitched.filter(|pitched| pitched.tension == parameter).and_then(|pitched| pitched.length);
    for id in length.into_iter().chain([parameter]) {
        compiler.parameters[id].followers.push(member.part);
    }
    Ok(Followed { parameter, length })
}

impl Behaviour for Pickup {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let change = |id| parameters.ahead(id) / parameters.definition(id).default;
        let ratio = |followed: &Followed| change(followed.parameter) / followed.length.map_or(1.0, change);
        let gain = parameters.ahead(self.ids.gain) * self.follows.as_ref().map_or(1.0, ratio);
        simulation.set_gain(self.index, gain);
    }
}
