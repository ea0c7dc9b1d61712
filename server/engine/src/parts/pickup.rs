//! A place where the instrument is heard, or an interaction whose force is.

use stickslip_physics::{Build, Pickup as Reading, Simulation};

use super::barrier;
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry, Member, Side};
use crate::document::{Outcome, Value};
use crate::keys::{Key, REQUIRED, Surface, keys};
use crate::parameters::{ParameterId, Parameters, PartId};
use crate::part::{Behaviour, Built, Contact, Family, Kind, Physics, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "pickup",
        family: Family::Listener,
        keys: PickupKeys::KEYS,
        other_keys: &["on", "at", "follows"],
    },
    compile,
    finish: None,
};

keys!(PickupKeys {
    gain: Key::from_zero(REQUIRED, 1e8, "1/m").around(0.0, 4.0), "Output for one unit of what it reads: a metre, a metre a second, or a newton";
    width: Key::from_zero(0.0, 1.0, ""), "The width that it averages over, as a share of the length";
    reads: Key::switch(&["displacement", "velocity", "force"]), "What it reads; a string's force is its tension times its slope";
    pan: Key::linear(0.0, -1.0, 1.0, "").live(), "From left to right; an address only if the file gives some pickup one";
});

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Displacement,
    Velocity,
    Force,
}

impl Quantity {
    /// In the order of the choices of `reads`.
    const ALL: [Self; 3] = [Self::Displacement, Self::Velocity, Self::Force];

    /// Its name, its unit, and the unit of a gain for it.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Displacement => ["displacement", "m", "1/m"],
            Self::Velocity => ["velocity", "m/s", "s/m"],
            Self::Force => ["force", "N", "1/N"],
        }
    }
}

/// What one pickup listens to.
struct Heard {
    quantity: Quantity,
    reading: Reading,
    contacts: Vec<Contact>,
}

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
    let table = entry.table;
    let on = table.require("on")?;
    if let Ok(links) = compiler.find(on, |kind| kind.family == Family::Interaction) {
        let first = links.parts.start;
        let row = links.is_row.then_some(links.parts.len());
        compiler.add_parts(entry, row, Surface::Point, |compiler, member| {
            let heard = hear_link(compiler, member, first + member.index, table)?;
            build(compiler, member, heard, table)
        })?;
    } else {
        let side = compiler.side(on, table)?;
        compiler.add_parts(entry, side.row, side.surface, |compiler, member| {
            let heard = hear_resonator(compiler, member, &side, table)?;
            build(compiler, member, heard, table)
        })?;
    }
    // A mono voice stays as cheap as it is, so only a file can make it stereo.
    compiler.plan.stereo |= table.get("pan").is_some();
    for pickup in compiler.parts.iter().filter_map(|part| part.as_a::<Pickup>()) {
        compiler.parameters[pickup.ids.pan].is_offered = compiler.plan.stereo;
    }
    Ok(())
}

fn quantity(compiler: &Compiler, member: Member) -> Quantity {
    Quantity::ALL[compiler.default(PickupKeys::starting_at(member.first_parameter).reads) as usize]
}

fn hear_resonator(compiler: &Compiler, member: Member, side: &Side, table: &Value) -> Outcome<Heard> {
    let contact = compiler.fixed_contact(side, member)?;
    let place =
        compiler.place(contact, compiler.default(PickupKeys::starting_at(member.first_parameter).width));
    let quantity = quantity(compiler, member);
    let reading = match quantity {
        Quantity::Displacement => Reading::Displacement(place),
        Quantity::Velocity => Reading::Velocity(place),
        Quantity::Force if matches!(compiler.plan.resonators[place.resonator], Build::String(_)) => {
            Reading::StringForce(place)
        }
        Quantity::Force => {
            return Err(table
                .require("reads")?
                .error("only a string, or an interaction such as a spring, has a force to read"));
        }
    };
    Ok(Heard { quantity, reading, contacts: vec![contact] })
}

fn hear_link(compiler: &Compiler, member: Member, link: PartId, table: &Value) -> Outcome<Heard> {
    let part = &compiler.parts[link];
    let other_quantity = table.get("reads").filter(|_| quantity(compiler, member) != Quantity::Force);
    if let Some(blamed) = other_quantity.or(table.get("at")).or(table.get("width")) {
        return Err(blamed.error(format!("a pickup on a {} reads its one force", part.kind.name)));
    }
    if *part.kind == barrier::TYPE.kind {
        return Err(table
            .require("on")?
            .error("a barrier has many forces; pass them to a body with `heard-through`"));
    }
    let Physics::Link { index, contacts } = &part.built.physics else {
        return Err(table.require("on")?.error(format!("a {} has no force to read", part.kind.name)));
    };
    // A hand's force counts in the direction in which it pushes, and a joint's as it is stretched or pressed.
    let is_hand = part.built.command.is_some();
    let reading = if is_hand { Reading::LinkReaction(*index) } else { Reading::LinkForce(*index) };
    Ok(Heard { quantity: Quantity::Force, reading, contacts: contacts.clone() })
}

fn build(compiler: &mut Compiler, member: Member, heard: Heard, table: &Value) -> Outcome<Built> {
    let ids = PickupKeys::starting_at(member.first_parameter);
    let follows = table.get("follows").map(|address| follow(compiler, member, address)).transpose()?;
    let index = compiler.plan_pickup(heard.reading);
    let [name, unit, gain_unit] = heard.quantity.words();
    compiler.parameters[ids.gain].range.unit = gain_unit;
    Ok(Built {
        behaviour: Box::new(Pickup { ids, index, follows }),
        physics: Physics::Pickup { index, contacts: heard.contacts },
        command: None,
        signals: vec![Signal::number(name, unit, "What it reads, before its gain", index, Simulation::heard)],
    })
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
        simulation.set_pan(self.index, parameters.ahead(self.ids.pan));
    }
}
