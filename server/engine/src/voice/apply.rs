//! Hands a part's present values to the simulation.

use stickslip_physics::{
    BowValues, CollisionRule, CollisionValues, FingerModel, FingerValues, LinkValues, MassValues,
    ResonatorValues, Simulation, SpringValues, TubeValues,
};

use super::parameters::Parameters;
use crate::instrument::compile::{membrane_values, plate_values, string_values};
use crate::instrument::design::{Design, PartId, Wiring};
use crate::instrument::keys::*;

pub fn apply(design: &Design, part: PartId, parameters: &Parameters, simulation: &mut Simulation) {
    let part = &design.parts[part];
    let mut values = [0.0; MOST_KEYS];
    values.iter_mut().zip(part.parameters()).for_each(|(value, id)| *value = parameters.ahead(design, id));
    let (values, unit) = (&values[..], part.unit);
    if matches!(part.kind, Type::Bow | Type::Finger | Type::Pluck | Type::Hammer) {
        simulation.place_link(unit, HandKeys::of(values).spot(part.surface));
    }
    match (part.kind, &part.wiring) {
        (Type::String, _) => simulation.set_resonator(unit, ResonatorValues::String(string_values(values))),
        (Type::Plate, _) => simulation.set_resonator(unit, ResonatorValues::Sheet(plate_values(values))),
        (Type::Membrane, _) => {
            simulation.set_resonator(unit, ResonatorValues::Sheet(membrane_values(values)))
        }
        (Type::Tube, _) => {
            let TubeKeys { speed, loss, radiation, end_stiffness, .. } = TubeKeys::of(values);
            simulation.set_resonator(
                unit,
                ResonatorValues::Tube(TubeValues { speed, loss, radiation, end_stiffness }),
            );
        }
        (Type::Mass, _) => {
            let MassKeys { mass, frequency, loss } = MassKeys::of(values);
            simulation.set_resonator(unit, ResonatorValues::Mass(MassValues { mass, frequency, loss }));
        }
        (Type::Bow, _) => simulation.set_link(unit, LinkValues::Bow(bow_values(BowKeys::of(values)))),
        (Type::Finger, &Wiring::Tip(tip)) => {
            let FingerKeys { pressure, model, damping, stiffness, mass, .. } = FingerKeys::of(values);
            let model = [FingerModel::Damper, FingerModel::Mass][model as usize];
            let finger = FingerValues { model, pressure, damping, stiffness, mass };
            simulation.set_link(unit, LinkValues::Spring(finger.pad()));
            simulation.set_resonator(tip, ResonatorValues::Mass(finger.tip()));
        }
        (Type::Spring, _) => {
            let SpringKeys { stiffness, exponent, cubic, damping } = SpringKeys::of(values);
            simulation
                .set_link(unit, LinkValues::Spring(SpringValues { stiffness, exponent, cubic, damping }));
        }
        (Type::Collision, _) => {
            let CollisionKeys { stiffness, exponent, gap, rule } = CollisionKeys::of(values);
            let rule = [CollisionRule::Conserving, CollisionRule::NonIterative][rule as usize];
            simulation
                .set_link(unit, LinkValues::Collision(CollisionValues { stiffness, exponent, gap, rule }));
        }
        (Type::Pickup, &Wiring::Follows(followed)) => {
            let change = |id| parameters.ahead(design, id) / design.parameters[id].default;
            let owner = &design.parts[design.parameters[followed].part];
            let string = StringKeys::ids(owner);
            // What it follows there is the pitch, which the length moves too.
            let is_pitch = owner.kind == Type::String && followed == string.frequency;
            let ratio = change(followed) / if is_pitch { change(string.length) } else { 1.0 };
            simulation.set_gain(unit, PickupKeys::of(values).gain * ratio);
        }
        (Type::Pickup, _) => simulation.set_gain(unit, PickupKeys::of(values).gain),
        _ => {}
    }
}

fn bow_values(keys: BowKeys<f64>) -> BowValues {
    BowValues {
        force: keys.force,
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
    }
}
