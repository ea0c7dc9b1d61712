//! A contact that pushes and never pulls: a rattle or a buzz.

use stickslip_physics::{CollisionRule, CollisionValues, LinkKind, LinkValues, Simulation};

use super::joint::{self, EXPONENT};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, REQUIRED, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Family, Kind, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "collision",
        family: Family::Interaction,
        keys: CollisionKeys::KEYS,
        other_keys: joint::OTHER_KEYS,
    },
    compile,
    finish: None,
};

/// The signs of the two ends. The first rests above the second, so they overlap as the first goes down.
const OVERLAP: [f64; 2] = [-1.0, 1.0];
/// In the order of the choices of `rule`.
const RULES: [CollisionRule; 2] = [CollisionRule::Conserving, CollisionRule::NonIterative];

keys!(CollisionKeys {
    stiffness: Key::from_zero(REQUIRED, 1e14, "N/m").around(0.0, 100.0), "The force for a metre of overlap, raised to the exponent";
    exponent: EXPONENT, "Above 1 it hardens as it is pressed";
    gap: Key::from_zero(0.0, 0.1, "m").between(0.0, 0.001), "The distance between the two at rest";
    rule: Key::switch(&["conserving", "non-iterative"]).live(), "How the force is found; the non-iterative rule can pull";
    preload: Key::from_zero(0.0, 1000.0, "N").between(0.0, 10.0).by_name_only(), "The force that holds it shut at rest; a gap takes some of that off";
});

struct Collision {
    ids: CollisionKeys,
    link: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    joint::add(compiler, entry, LinkKind::Collision, OVERLAP, |member, link| {
        let force = |simulation: &Simulation, link| simulation.link(link).force + simulation.rest_force(link);
        let signals = vec![Signal::number("force", "N", "The force of the contact", link, force)];
        (Collision { ids: CollisionKeys::starting_at(member.first_parameter), link }, signals)
    })
}

impl Behaviour for Collision {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let CollisionKeys { stiffness, exponent, gap, rule, preload } =
            self.ids.map(|id| parameters.ahead(id));
        let values = CollisionValues { stiffness, exponent, gap, rule: RULES[rule as usize] };
        simulation.set_link(self.link, LinkValues::Collision(values));
        simulation.set_preload(self.link, preload);
    }
}
