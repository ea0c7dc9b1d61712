//! Compiles a document into a design for the engine and a plan for the physics.

mod drives;
mod links;
mod nodes;
mod notes;
mod pads;
mod parts;
mod resonators;

use std::ops::Range;
use std::sync::Arc;

use stickslip_physics::Plan;
use stickslip_protocol::name;

pub use resonators::{membrane_values, plate_values, string_values};

use super::design::{Design, Parameter, Part, PartId};
use super::document::{Content, Value};
use super::keys::Type;
use super::{LoadError, Setup};

const FORMAT: f64 = 1.0;
/// The keys at the top of a file that are not parts.
const FILE_WORDS: &[&str] = &["format", "description", "extends", "glide", "release", "notes"];
/// What else a voice answers to.
const VOICE_WORDS: &[&str] = &[
    "gain", "pan", "output", "reset", "reload", "level", "energy", "work", "loss", "note", "bend",
    "pressure", "timbre", "harmonic",
];

type Outcome<T = ()> = Result<T, LoadError>;

struct Compiler {
    plan: Plan,
    parts: Vec<Part>,
    parameters: Vec<Parameter>,
    /// Each name of a row or part, and the parts that it stands for.
    names: Vec<(String, Range<PartId>)>,
    grid_cells: usize,
    modes: usize,
}

pub fn check_format(document: &Value) -> Outcome {
    match document.get("format") {
        Some(format) if format.number()? != FORMAT => {
            Err(format.error(format!("this version of stickslip reads format {FORMAT}")))
        }
        _ => Ok(()),
    }
}

pub fn description(document: &Value) -> Outcome<String> {
    let text = document.get("description").map_or(Ok(""), Value::text)?;
    Ok(text
        .split(|letter: char| letter.is_control())
        .collect::<Vec<_>>()
        .join(" ")
        .chars()
        .take(200)
        .collect())
}

pub fn compile(document: &Value, setup: Setup) -> Outcome<(Design, Plan)> {
    let plan = Plan { rate: setup.rate.into(), ..Plan::default() };
    let mut compiler = Compiler {
        plan,
        parts: Vec::new(),
        parameters: Vec::new(),
        names: Vec::new(),
        grid_cells: 0,
        modes: 0,
    };
    let mut declared = declarations(document)?;
    // Each stage refers only to the ones before it, so the order in the file does not matter.
    declared.sort_by_key(|(_, kind, _)| match kind {
        Type::String | Type::Plate | Type::Membrane | Type::Tube | Type::Mass => 0,
        Type::Control => 2,
        Type::Lfo | Type::Pad => 3,
        _ => 1,
    });
    for &(name, kind, table) in &declared {
        match kind {
            Type::String | Type::Plate | Type::Membrane | Type::Tube | Type::Mass => {
                compiler.add_resonator(name, kind, table)?
            }
            Type::Pickup => compiler.add_pickup(name, table)?,
            Type::Control => compiler.add_control(name, table)?,
            Type::Lfo => compiler.add_lfo(name, table)?,
            Type::Pad => compiler.add_pad(name, table)?,
            _ => compiler.add_link(name, kind, table)?,
        }
    }
    if compiler.plan.pickups.is_empty() {
        return Err(document.error("the instrument has no `pickup`, so nothing would be heard"));
    }
    compiler.check_clusters(document)?;
    compiler.tune_attached_strings();
    let notes = document.get("notes").filter(|notes| !is_removed(notes));
    let notes = notes.map(|notes| compiler.add_notes(notes, document)).transpose()?;

    let (interface, targets) = compiler.interface(description(document)?, notes.as_ref(), setup);
    let Compiler { plan, parts, parameters, .. } = compiler;
    let all = |kind| (0..parts.len()).filter(|&part| parts[part].kind == kind).collect();
    let (lfos, bows, interface) = (all(Type::Lfo), all(Type::Bow), Arc::new(interface));
    Ok((Design { rate: plan.rate, interface, targets, parts, parameters, lfos, bows, notes }, plan))
}

/// `rattle = false` takes out a part that the file inherits.
fn is_removed(value: &Value) -> bool {
    matches!(value.content, Content::Flag(false))
}

fn declarations(document: &Value) -> Outcome<Vec<(&str, Type, &Value)>> {
    let mut declared = Vec::new();
    for (key, value) in document.entries()? {
        if FILE_WORDS.contains(&key.as_str()) || is_removed(value) {
            continue;
        }
        if value.entries().is_err() {
            return Err(value.error(format!("unknown key{}", name::suggestion(key, FILE_WORDS))));
        }
        name::fold(key).map_err(|error| value.error(error))?;
        if VOICE_WORDS.contains(&key.as_str()) {
            return Err(value.error("a voice uses this word itself, so it cannot name a part"));
        }
        let Some(kind) = value.get("type") else {
            let typed = document.entries()?.iter().filter(|(_, other)| other.get("type").is_some());
            let known = typed.map(|(name, _)| name.as_str()).chain(["notes"]);
            return Err(value.error(format!("the part has no `type`{}", name::suggestion(key, known))));
        };
        declared.push((key.as_str(), Type::PARTS[kind.choice(&Type::PARTS.map(Type::name))?], value));
    }
    Ok(declared)
}
