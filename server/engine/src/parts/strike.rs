//! Plucks and hammers: a force of a given course in time, or a head that bounces, on one resonator or on a pair.

use stickslip_physics::{LinkKind, Simulation, StrikeShape, Throw};

use super::hand::{self, COORDINATE, Hand, POSITION, WIDTH};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, joined, keys};
use crate::parameters::{Arrival, Parameters};
use crate::part::{Behaviour, Built, Command, Family, Kind, Physics};

pub const PLUCK: PartType = PartType {
    kind: Kind { name: "pluck", family: Family::Interaction, keys: StrikeKeys::KEYS, other_keys: &["on"] },
    compile: |compiler, entry| compile(compiler, entry, StrikeShape::Pluck, "Plucks"),
    finish: None,
};

pub const HAMMER: PartType = PartType {
    kind: Kind {
        name: "hammer",
        family: Family::Interaction,
        keys: &HAMMER_KEYS,
        other_keys: &["on", "heard-through"],
    },
    compile: |compiler, entry| compile(compiler, entry, StrikeShape::Hammer, "Strikes"),
    finish: None,
};

keys!(StrikeKeys {
    position: POSITION, "Where it strikes, as a share of the length";
    x: COORDINATE, "Where it strikes, as a share of the side along x";
    y: COORDINATE, "Where it strikes, as a share of the side along y";
    width: Key { default: 0.02, ..WIDTH }, "Its width, as a share of the length; wider is duller";
    force: Key::from_zero(1.0, 10_000.0, "N").between(0.0, 20.0).gesture(), "The peak force of the last strike, or of a pad's next";
    duration: Key::ratio(0.002, 1e-4, 0.1, "s").live(), "How long the force lasts";
});

keys!(HeadKeys {
    mass: Key::from_zero(0.0, 10.0, "kg").between(0.0, 0.02).by_name_only(), "From a milligram up, a head that bounces; `force` and `duration` are then those of a blow on something rigid";
    exponent: Key::linear(1.5, 1.0, 3.0, "").live().by_name_only(), "Above 1 a head hardens as it is pressed, and `duration` is that of a blow of 1 N";
});

const HAMMER_KEYS: [Key; StrikeKeys::KEYS.len() + HeadKeys::KEYS.len()] =
    joined(StrikeKeys::KEYS, HeadKeys::KEYS);
/// Kilograms.
const LIGHTEST_HEAD: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub struct Striker {
    pub ids: StrikeKeys,
    pub hand: Hand,
    pub link: usize,
    /// A pluck has none.
    head: Option<HeadKeys>,
    /// How many resonators it strikes together.
    struck: f64,
}

impl Striker {
    /// `force` is the newtons on each resonator, and `duration` is in seconds.
    pub fn strike(&self, parameters: &Parameters, simulation: &mut Simulation, force: f64, duration: f64) {
        match self.head.map(|head| head.map(|id| parameters.sounding(id))) {
            Some(HeadKeys { mass, exponent }) if mass >= LIGHTEST_HEAD => {
                // The link's coordinate is the sum of a pair's displacements, and its force acts on each.
                let mass = mass / (self.struck * self.struck);
                simulation.throw(self.link, Throw::new(mass, exponent, force, duration));
            }
            _ => simulation.strike(self.link, force, duration),
        }
    }
}

pub fn is_striker(kind: &Kind) -> bool {
    *kind == PLUCK.kind || *kind == HAMMER.kind
}

fn compile(compiler: &mut Compiler, entry: Entry, shape: StrikeShape, help: &'static str) -> Outcome {
    hand::try_add(compiler, entry, 2, |compiler, target| {
        let first = target.member.first_parameter;
        // Between blows it touches nothing, so no step in its values is heard.
        compiler.parameters[first..].iter_mut().for_each(|parameter| parameter.arrival = Arrival::AtOnce);
        let ids = StrikeKeys::starting_at(first);
        let StrikeKeys { position, x, y, width, force, .. } = ids;
        let hand = Hand { surface: target.surface, position, x, y, width };
        let (contacts, ends) = target.touched_by(hand, compiler);
        let struck = ends.len() as f64;
        let link = compiler.plan_link(LinkKind::Strike(shape), ends);
        compiler.hear_through(entry.table, target.member, link)?;
        let head =
            (shape == StrikeShape::Hammer).then(|| HeadKeys::starting_at(first + StrikeKeys::KEYS.len()));
        Ok(Built {
            behaviour: Box::new(Striker { ids, hand, link, head, struck }),
            physics: Physics::Link { index: link, contacts },
            command: Some(Command::Gesture { help, arguments: hand.arguments(&[force]), strikes: true }),
            signals: Vec::new(),
        })
    })
}

impl Behaviour for Striker {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        simulation.place_link(self.link, self.hand.spot(|id| parameters.ahead(id)));
    }
}
