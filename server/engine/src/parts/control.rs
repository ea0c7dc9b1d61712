//! One value from 0 to 1 that sets several parameters, each through a curve.

use stickslip_physics::Simulation;

use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::interface::Role;
use crate::keys::{Key, Surface, keys};
use crate::parameters::{Drive, Parameters};
use crate::part::{Behaviour, Built, Command, Family, Kind, Physics};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "control", family: Family::Control, keys: ControlKeys::KEYS, other_keys: &["drives"] },
    compile,
    finish: None,
};

keys!(ControlKeys {
    value: Key::linear(0.0, 0.0, 1.0, "").live(), "Sets each parameter that it drives, through its curve";
});

struct Control;

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Point, |compiler, member| {
        let ControlKeys { value } = ControlKeys::starting_at(member.first_parameter);
        let drives = Compiler::each_drive(Some(entry.table.require("drives")?), |table| {
            table.allow_only(&["to", "curve"])?;
            compiler.drive(table, Kind::is_physical)
        })?;
        let position = compiler.default(value);
        for drive in &drives {
            for &id in &drive.to {
                let driven = &mut compiler.parameters[id];
                driven.default = driven.nearest(drive.at(position));
            }
        }
        compiler.parameters[value].role = role(compiler, &drives);
        compiler.parameters[value].drives = drives;
        Ok(Built {
            behaviour: Box::new(Control),
            physics: Physics::Absent,
            command: Some(Command::Gesture {
                help: "Sets the control",
                arguments: vec![value],
                strikes: false,
            }),
            signals: Vec::new(),
        })
    })?;
    Ok(())
}

/// It is part of the player's hand if anything that it drives is, and it lets go at 0 if that does.
fn role(compiler: &Compiler, drives: &[Drive]) -> Role {
    let moves_the_hand =
        |drive: &&Drive| drive.to.iter().any(|&id| compiler.parameters[id].role != Role::Setting);
    let mut of_the_hand = drives.iter().filter(moves_the_hand).peekable();
    if of_the_hand.peek().is_none() {
        Role::Setting
    } else if of_the_hand.any(|drive| drive.curve[0] == 0.0) {
        Role::Grip
    } else {
        Role::Gesture
    }
}

impl Behaviour for Control {
    /// Its value has been passed on as it was written.
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}
