//! A spring with a dashpot beside it.

use stickslip_physics::{LinkKind, LinkValues, Simulation, SpringValues};

use super::joint::{self, EXPONENT, STRETCH};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, REQUIRED, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Family, Kind};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "spring",
        family: Family::Interaction,
        keys: SpringKeys::KEYS,
        other_keys: joint::OTHER_KEYS,
    },
    compile,
    finish: None,
};

keys!(SpringKeys {
    stiffness: Key::from_zero(REQUIRED, 1e12, "N/m").around(0.0, 10.0), "The force for a metre of stretch, raised to the exponent";
    exponent: EXPONENT, "Above 1 it hardens as it stretches";
    cubic: Key::from_zero(0.0, 1e15, "N/m³").around(0.0, 10.0), "A further force, with the cube of the stretch";
    damping: Key::from_zero(0.0, 1000.0, "kg/s").between(0.0, 10.0), "A dashpot beside the spring";
});

pub struct Spring {
    pub ids: SpringKeys,
    link: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    joint::add(compiler, entry, LinkKind::Spring, STRETCH, |member, link| {
        (Spring { ids: SpringKeys::starting_at(member.first_parameter), link }, Vec::new())
    })
}

impl Behaviour for Spring {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let SpringKeys { stiffness, exponent, cubic, damping } = self.ids.map(|id| parameters.ahead(id));
        let values = SpringValues { stiffness, exponent, cubic, damping };
        simulation.set_link(self.link, LinkValues::Spring(values));
    }
}
