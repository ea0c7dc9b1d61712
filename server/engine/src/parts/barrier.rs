//! A curved surface under a stretch of string: a jawari, a fingerboard or frets. It is a row of contacts, which
//! keep their distance from the end at 0 when the string's length changes.

use std::ops::Range;

use stickslip_physics::{Build, CollisionRule, CollisionValues, LinkKind, LinkValues, Simulation, Spot};

use super::joint::EXPONENT;
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry, Member};
use crate::document::{Outcome, Value};
use crate::keys::{Key, REQUIRED, Surface, keys};
use crate::parameters::{ParameterId, Parameters, PartId};
use crate::part::{Behaviour, Built, Contact, Family, Kind, Physics, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "barrier",
        family: Family::Interaction,
        keys: BarrierKeys::KEYS,
        other_keys: &["on", "heard-through"],
    },
    compile,
    finish: None,
};

/// Of one barrier, and of all of an instrument's.
const MOST_POINTS: f64 = 48.0;
const MOST_POINTS_IN_ALL: usize = 512;

keys!(BarrierKeys {
    position: Key::linear(REQUIRED, 0.0, 1.0, "").around(0.25, 4.0), "Its crest, as a share of the string's length in the file";
    before: Key::linear(0.0, 0.0, 1.0, ""), "How far it reaches from the crest towards 0, as such a share";
    after: Key::linear(0.0, 0.0, 1.0, ""), "How far it reaches from the crest towards 1";
    points: Key::linear(1.0, 1.0, MOST_POINTS, ""), "How many points, evenly spread, can touch; a lone one is the crest";
    frets: Key::linear(0.0, 0.0, MOST_POINTS, ""), "Instead of those three: so many points, each a semitone further from the crest towards 0";
    gap: Key::from_zero(0.0, 0.1, "m").between(0.0, 0.005), "From the crest up to the string at rest";
    slope: Key::from_zero(0.0, 1.0, "").between(0.0, 0.02), "How much the gap widens with the distance from the crest";
    curvature: Key::from_zero(0.0, 1000.0, "1/m").between(0.0, 20.0), "One over the radius with which it falls away from the crest";
    stiffness: Key::from_zero(1e5, 1e12, "N/m").around(0.0, 100.0), "Each point's force for a metre of overlap, raised to the exponent";
    exponent: EXPONENT, "Above 1 it hardens as it is pressed";
});

struct Barrier {
    ids: BarrierKeys,
    /// The string's.
    length: ParameterId,
    /// One for each point.
    links: Range<usize>,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let on = entry.table.require("on")?;
    let side = compiler.side(on, on)?;
    if !matches!(compiler.plan.resonators[compiler.resonator_index(side.first_part())], Build::String(_)) {
        return Err(on.error("a barrier lies under a string; anything else takes a `collision`"));
    }
    compiler.add_parts(entry, side.row, Surface::Line, |compiler, member| {
        build(compiler, member, side.part_for(member), entry.table)
    })?;
    Ok(())
}

fn build(compiler: &mut Compiler, member: Member, string: PartId, table: &Value) -> Outcome<Built> {
    let ids = BarrierKeys::starting_at(member.first_parameter);
    let keys = ids.map(|id| compiler.default(id));
    let count = count_points(&keys, table)?;
    if count + compiler.plan.barriers.iter().map(Range::len).sum::<usize>() > MOST_POINTS_IN_ALL {
        return Err(
            table.error(format!("an instrument's barriers have at most {MOST_POINTS_IN_ALL} points in all"))
        );
    }
    let pitched = compiler.parts[string].resonator().and_then(|resonator| resonator.pitched);
    let length = pitched.and_then(|pitched| pitched.length).expect("a string has a length");
    compiler.parameters[length].followers.push(member.part);

    let crest = Contact { resonator: string, at: [keys.position, 0.0], is_movable: true };
    let links = compiler.plan.links.len()..compiler.plan.links.len() + count;
    for _ in 0..count {
        // The string lies above, so they overlap as it goes down.
        let link = compiler.plan_link(LinkKind::Collision, vec![(compiler.place(crest, 0.0), -1.0)]);
        compiler.hear_through(table, member, link)?;
    }
    let point = |point| Contact { at: [keys.position + offset(&keys, point), 0.0], ..crest };
    let contacts = std::iter::once(crest).chain((0..count).map(point)).collect();
    let index = compiler.plan.barriers.len();
    compiler.plan.barriers.push(links.clone());
    let force = |simulation: &Simulation, index| simulation.barrier_forces(index).sum();
    let touching = |simulation: &Simulation, index| {
        simulation.barrier_forces(index).filter(|&force| force > 0.0).count() as f64
    };
    Ok(Built {
        // The crest comes first, and then each point, for whoever draws it.
        physics: Physics::Link { index: links.start, contacts },
        behaviour: Box::new(Barrier { ids, length, links }),
        command: None,
        signals: vec![
            Signal::number("force", "N", "The force of all its points", index, force),
            Signal::number("touching", "", "How many of its points touch", index, touching),
        ],
    })
}

fn count_points(keys: &BarrierKeys<f64>, table: &Value) -> Outcome<usize> {
    let blame = |key| table.get(key).unwrap_or(table);
    for (key, count) in [("points", keys.points), ("frets", keys.frets)] {
        if count.fract() != 0.0 {
            return Err(blame(key).error("expected a whole number"));
        }
    }
    let width = keys.before + keys.after;
    if keys.frets > 0.0 && (keys.points > 1.0 || width > 0.0) {
        return Err(
            blame("frets").error("frets have places of their own, and take no `points`, `before` or `after`")
        );
    }
    if keys.points > 1.0 && width == 0.0 {
        return Err(blame("points").error("several points need room: give `before` or `after`"));
    }
    if keys.before > keys.position || keys.position + keys.after > 1.0 + f64::EPSILON {
        return Err(blame("position")
            .error("with `before` and `after`, the barrier reaches past an end of the string"));
    }
    Ok(keys.points.max(keys.frets) as usize)
}

/// How far a point lies from the crest towards 1, as a share of the string's length in the file.
fn offset(keys: &BarrierKeys<f64>, point: usize) -> f64 {
    if keys.frets > 0.0 {
        keys.position * ((-(point as f64 + 1.0) / 12.0).exp2() - 1.0)
    } else if keys.points > 1.0 {
        (keys.before + keys.after) * point as f64 / (keys.points - 1.0) - keys.before
    } else {
        0.0
    }
}

impl Behaviour for Barrier {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let keys = self.ids.map(|id| parameters.ahead(id));
        let full_length = parameters.definition(self.length).default;
        for (point, link) in self.links.clone().enumerate() {
            let offset = offset(&keys, point);
            let distance = offset.abs() * full_length;
            let at = (keys.position + offset) * full_length / parameters.ahead(self.length);
            // A string that is stopped short leaves the points beyond its end.
            let is_under_string = at > 0.0 && at < 1.0;
            let values = CollisionValues {
                stiffness: if is_under_string { keys.stiffness } else { 0.0 },
                exponent: keys.exponent,
                gap: keys.gap + distance * (keys.slope + 0.5 * keys.curvature * distance),
                rule: CollisionRule::Conserving,
            };
            simulation.place_link(link, Spot { at: [at.clamp(0.0, 1.0), 0.0], width: 0.0 });
            simulation.set_link(link, LinkValues::Collision(values));
        }
    }
}
