//! A bow, a wheel, or anything else that rubs.

use stickslip_physics::FrictionLaw::{self, ElastoPlastic, Hysteretic, Soft, Stribeck, Thermal};
use stickslip_physics::{BowValues, LinkKind, LinkValues, Simulation};

use super::hand::{self, COORDINATE, Hand, POSITION, WIDTH};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, keys};
use crate::parameters::{Arrival, ParameterId, Parameters};
use crate::part::{Behaviour, Built, Command, Family, Kind, Physics, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "bow", family: Family::Interaction, keys: BowKeys::KEYS, other_keys: &["on"] },
    compile,
    finish: Some(check_that_it_can_grip),
};

/// In the order of the choices of `friction`.
pub const FRICTION_LAWS: [FrictionLaw; 5] = [Soft, ElastoPlastic, Stribeck, Hysteretic, Thermal];

keys!(BowKeys {
    position: POSITION, "Where it rubs, as a share of the length";
    x: COORDINATE, "Where it rubs, as a share of the side along x";
    y: COORDINATE, "Where it rubs, as a share of the side along y";
    width: WIDTH, "The width of the hair, as a share of the length; 0 is a point";
    force: Key::from_zero(0.0, 200.0, "N").between(0.0, 20.0).grip(), "How hard it presses; 0 is lifted";
    velocity: Key::linear(0.0, -10.0, 10.0, "m/s").between(-1.0, 1.0).gesture(), "How fast it moves";
    friction: Key::switch(&["soft", "elasto-plastic", "stribeck", "hysteretic", "thermal"]).live(), "The friction law";
    static_friction: Key::linear(0.8, 0.05, 2.0, "").live().unhurried(), "The grip while sticking; the soft law's is always 1";
    sliding_friction: Key::linear(0.3, 0.01, 2.0, "").live().unhurried(), "The grip in fast slipping; the soft law has none";
    stribeck_velocity: Key::ratio(0.1, 1e-4, 2.0, "m/s").live().unhurried(), "The slip over which the grip falls";
    viscosity: Key::from_zero(0.0, 100.0, "kg/s").between(0.0, 10.0).unhurried(), "Drag in proportion to the slip";
    bristle_stiffness: Key::ratio(1e4, 10.0, 1e8, "N/m").around(0.1, 100.0), "Of the elasto-plastic law's bristles";
    bristle_damping: Key::from_zero(0.1, 100.0, "kg/s").between(0.0, 10.0), "Of the elasto-plastic law's bristles";
    cooling: Key::ratio(1e-4, 1e-5, 0.01, "s").live().unhurried(), "The time constant of the thermal law's rosin";
    noise: Key::from_zero(0.0, 1.0, "").between(0.0, 0.5).unhurried(), "Roughness, as a share of the force";
    grain: Key::from_zero(0.0, 0.01, "m").between(0.0, 0.001).unhurried(), "Its size: faster bowing makes brighter noise; 0 is white";
    contact: Key::linear(1.0, 0.0, 1.0, "").live().by_name_only(), "The share of the force that arrives; 0 takes a string off a wheel that turns on";
});

#[derive(Debug, Clone, Copy)]
pub struct Bow {
    pub ids: BowKeys,
    pub hand: Hand,
    pub link: usize,
}

impl Bow {
    pub fn is_down(&self, value_of: impl Fn(ParameterId) -> f64) -> bool {
        value_of(self.ids.force) > 0.0 && value_of(self.ids.contact) > 0.0
    }
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    hand::add(compiler, entry, 1, |compiler, target| {
        let ids = BowKeys::starting_at(target.member.first_parameter);
        let BowKeys { position, x, y, width, force, velocity, .. } = ids;
        let hand = Hand { surface: target.surface, position, x, y, width };
        hand.slide_only_under(force, compiler);
        compiler.parameters[force].arrival = Arrival::Lands(velocity);
        let (contacts, ends) = target.touched_by(hand, compiler);
        let link = compiler.plan_link(LinkKind::Bow, ends);
        Built {
            behaviour: Box::new(Bow { ids, hand, link }),
            physics: Physics::Link { index: link, contacts },
            command: Some(Command::Gesture {
                help: "Places, presses and draws the bow",
                arguments: hand.arguments(&[force, velocity]),
                strikes: false,
            }),
            signals: signals(link),
        }
    })
}

/// Friction needs an answer from what it rubs, so a bow on modes that are only heard would be silent.
fn check_that_it_can_grip(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let on = entry.table.require("on")?;
    let (sides, _) = compiler.sides(on, 1)?;
    if sides[0].point.as_ref().is_some_and(|point| !point.yields) {
        return Err(
            on.error("no coupled mode moves at this point, so a bow has nothing to grip; raise `coupled`")
        );
    }
    Ok(())
}

fn signals(link: usize) -> Vec<Signal> {
    let slip = |simulation: &Simulation, link| simulation.link(link).slip;
    let displacement = |simulation: &Simulation, link| simulation.link(link).displacement;
    // Subtracting from 0 keeps a lifted bow's pull from reading as minus zero.
    let pull = |simulation: &Simulation, link| 0.0 - simulation.link(link).force;
    vec![
        Signal::number("slip", "m/s", "The velocity under the bow, less the bow's", link, slip),
        Signal::number("displacement", "m", "The displacement under the bow", link, displacement),
        Signal::number("friction-force", "N", "The bow's pull, in its own direction", link, pull),
    ]
}

impl Behaviour for Bow {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        simulation.place_link(self.link, self.hand.spot(|id| parameters.ahead(id)));
        let keys = self.ids.map(|id| parameters.ahead(id));
        let values = BowValues {
            force: keys.force * keys.contact,
            velocity: keys.velocity,
            law: FRICTION_LAWS[keys.friction as usize],
            static_friction: keys.static_friction,
            sliding_friction: keys.sliding_friction,
            stribeck_velocity: keys.stribeck_velocity,
            viscosity: keys.viscosity,
            bristle_stiffness: keys.bristle_stiffness,
            bristle_damping: keys.bristle_damping,
            cooling: keys.cooling,
            noise: keys.noise,
            grain: keys.grain,
        };
        simulation.set_link(self.link, LinkValues::Bow(values));
    }
}
