//! Works out what notes are played on and with, from the bow, pluck or hammer that `by` names.

use stickslip_physics::{Pickup, Probe};

use super::keys::NotesKeys;
use super::one_mode;
use super::recipe::{Bystander, Course, Exciter, PlayedString, Technique, Tuning};
use crate::compiler::Compiler;
use crate::document::{Outcome, Value};
use crate::keys::Surface;
use crate::parameters::PartId;
use crate::part::{Contact, Kind, Part, Physics, Pitched, Vibration};
use crate::parts::bow::{self, Bow};
use crate::parts::finger::Finger;
use crate::parts::strike::{HAMMER, PLUCK, Striker, is_striker};

/// The place of a bow, pluck or hammer that plays notes stays within these shares of the length.
const PLAYABLE: [f64; 2] = [0.01, 0.5];

/// `table` is `[notes]`.
pub fn find(compiler: &mut Compiler, table: &Value, keys: &NotesKeys<f64>) -> Outcome<Vec<Course>> {
    let by = table.require("by")?;
    let exciters = compiler.find(by, |kind| *kind == bow::TYPE.kind || is_striker(kind))?.parts.clone();
    exciters.map(|exciter| course(compiler, exciter, table, keys)).collect()
}

fn course(compiler: &mut Compiler, exciter: PartId, table: &Value, keys: &NotesKeys<f64>) -> Outcome<Course> {
    let by = table.require("by")?;
    let tuning = Tuning::ALL[keys.tune as usize];
    let part = &compiler.parts[exciter];
    let contacts = part.contacts().to_vec();
    let first = contacts[0].resonator;
    let position = match pitched(compiler, first, tuning, by)?.vibration {
        Vibration::OneMode { antinode } if table.get("position").is_none() => antinode,
        Vibration::OneMode { .. } | Vibration::Waves { .. } => keys.position,
    };
    let usual = technique(part, position, keys.force);
    // Any other is played where the file has it.
    let of_type = |kind: &Kind, force| {
        if part.kind == kind {
            return Some(usual.clone());
        }
        let other = on_resonator(compiler, first).find(|other| other.kind == kind)?;
        let position = other.contacts()[0].at[0].clamp(PLAYABLE[0], PLAYABLE[1]);
        Some(technique(other, if other.surface == Surface::Line { position } else { keys.position }, force))
    };
    let bowed = of_type(&bow::TYPE.kind, keys.bow_force);
    let plucked = of_type(&PLUCK.kind, keys.pluck_force);
    let hammered = of_type(&HAMMER.kind, keys.hammer_force);

    let mut strings = Vec::new();
    let mut impedance = 0.0;
    for Contact { resonator: part, at, .. } in contacts {
        let pitched = pitched(compiler, part, tuning, by)?;
        let played_at = if compiler.parts[part].surface == Surface::Line { [position, 0.0] } else { at };
        impedance = one_mode::impedance(compiler, part, &pitched, played_at, by)?;
        let under_the_bow =
            bowed.as_ref().filter(|_| part == first).map(|bow| Probe::Link(bow.exciter.link()));
        let is_a_struck_skin =
            compiler.parts[part].surface == Surface::Sheet && (hammered.is_some() || plucked.is_some());
        let is_needed = usual.exciter.bow().is_none() || is_a_struck_skin;
        let at_a_pickup = pickup_on(compiler, part, played_at, is_needed).map(Probe::Pickup);
        let [bow_probe, ring_probe] = [under_the_bow, at_a_pickup].map(|probe| {
            compiler.plan.probes.push(probe?);
            Some(compiler.plan.probes.len() - 1)
        });
        strings.push(PlayedString { part, pitched, bow_probe, ring_probe });
    }

    let finger = on_resonator(compiler, first).find(|part| part.as_a::<Finger>().is_some());
    if finger.is_none() && tuning.needs_a_finger() {
        return Err(by.error(format!("this tuning needs a finger on `{}`", compiler.parts[first].name)));
    }
    let product: f64 = strings.iter().map(|string| string.pitched.frequency).product();
    Ok(Course {
        usual,
        bowed,
        plucked,
        hammered,
        finger: finger.and_then(Part::as_a).copied(),
        finger_parameters: finger.map_or(0..0, |finger| finger.parameters.clone()),
        open: product.powf(1.0 / strings.len() as f64),
        span: 1.0,
        struck_correction: 0.0,
        impedance,
        strings,
    })
}

fn pitched(compiler: &Compiler, resonator: PartId, tuning: Tuning, by: &Value) -> Outcome<Pitched> {
    let part = &compiler.parts[resonator];
    match part.resonator().and_then(|resonator| resonator.pitched) {
        Some(pitched) if pitched.length.is_some() || tuning == Tuning::Tension => Ok(pitched),
        Some(_) => Err(by.error(format!("`{}` is no string, so `tune` must be \"tension\"", part.name))),
        None => Err(by.error(format!(
            "`{}` has no pitch to set; notes are played on a string, membrane, bar or tube, on a mass with a `frequency`, or on `modes` with `ratios`",
            part.name
        ))),
    }
}

fn technique(part: &Part, position: f64, force: f64) -> Technique {
    let as_bow = part.as_a::<Bow>().copied().map(Exciter::Bow);
    let as_striker = part.as_a::<Striker>().copied().map(Exciter::Striker);
    let exciter = as_bow.or(as_striker).expect("only bows and strikers play notes");
    Technique { exciter, parameters: part.parameters.clone(), position, force }
}

fn on_resonator(compiler: &Compiler, resonator: PartId) -> impl Iterator<Item = &Part> {
    compiler.parts.iter().filter(move |part| part.contact_with(resonator).is_some())
}

/// The index of a pickup on a resonator. If there is none and one `is_needed`, a silent one is added.
fn pickup_on(
    compiler: &mut Compiler,
    resonator: PartId,
    played_at: [f64; 2],
    is_needed: bool,
) -> Option<usize> {
    let index =
        |part: &Part| if let Physics::Pickup { index, .. } = part.built.physics { Some(index) } else { None };
    let reads_displacement = |&index: &usize| matches!(compiler.plan.pickups[index], Pickup::Displacement(_));
    let found = on_resonator(compiler, resonator).filter_map(index).find(reads_displacement);
    if found.is_some() || !is_needed {
        return found;
    }
    // The fundamental moves at each of these.
    let part = &compiler.parts[resonator];
    let at = match (part.resonator()?.pitched?.vibration, part.surface) {
        (Vibration::OneMode { .. }, _) => played_at,
        (Vibration::Waves { .. }, Surface::Line) => [0.1, 0.0],
        (Vibration::Waves { .. }, Surface::Sheet | Surface::Point) => [0.5; 2],
    };
    let place = compiler.place(Contact { resonator, at, is_movable: false }, 0.0);
    Some(compiler.plan_pickup(Pickup::Displacement(place)))
}

/// The resonators that are in no course.
pub fn bystanders(compiler: &Compiler, courses: &[Course]) -> Vec<Bystander> {
    let is_played =
        |part| courses.iter().flat_map(|course| &course.strings).any(|string| string.part == part);
    let bystander = |(id, part): (PartId, &Part)| {
        let resonator = part.resonator().filter(|_| !is_played(id))?;
        Some(Bystander {
            loss: part.parameters.clone().find(|&id| compiler.parameters[id].key.field == "loss")?,
            is_body: resonator.pitched.is_none_or(|pitched| pitched.length.is_none()),
            bows: on_resonator(compiler, id).filter_map(Part::as_a::<Bow>).copied().collect(),
        })
    };
    compiler.parts.iter().enumerate().filter_map(bystander).collect()
}
