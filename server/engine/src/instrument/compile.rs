//! Compiles a document into a design for the engine and a simulation at rest.

use std::collections::BTreeSet;
use std::sync::Arc;

use stickslip_physics::{Path, Simulation};
use stickslip_protocol::name;

use super::nodes::{self, VOICE_WORDS};
use crate::budget::Budget;
use crate::compiler::{Compiler, Entry};
use crate::design::Design;
use crate::document::{Content, Outcome, Value};
use crate::memory::Reservation;
use crate::notes;
use crate::parameters::{Parameter, Parameters};
use crate::part::{Behaviour, Part, Physics};
use crate::parts::{PartType, TYPES};
use crate::preset;

const FORMAT: f64 = 1.0;
/// The keys at the top of a file that are not parts.
const FILE_WORDS: &[&str] = &["format", "description", "extends", "glide", "release", "notes"];
/// Solving links together takes time that grows with the square of their number.
const MOST_SOLVED_TOGETHER: usize = 64;
/// Longer descriptions are cut to this many letters.
const LONGEST_DESCRIPTION: usize = 200;
/// What a design takes whatever its parts are, such as the commands of notes.
const FIXED_BYTES: usize = 16 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Setup {
    /// Samples a second, from 22,050 to 192,000.
    pub rate: u32,
    /// Plain `f64` with an energy ledger, instead of the tuned path.
    pub reference: bool,
}

pub fn check_format(document: &Value) -> Outcome {
    match document.get("format") {
        Some(format) if format.number()? != FORMAT => {
            Err(format.error(format!("this version of stickslip reads format {FORMAT}")))
        }
        _ => Ok(()),
    }
}

/// On one line.
pub fn description(document: &Value) -> Outcome<String> {
    let text = document.get("description").map_or(Ok(""), Value::text)?;
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    Ok(letters.take(LONGEST_DESCRIPTION).collect())
}

pub struct Compiled {
    pub design: Design,
    /// At rest.
    pub simulation: Simulation,
    /// Of each clone of that.
    pub simulation_bytes: usize,
    /// For all of this.
    pub _memory: Reservation,
}

pub fn compile(document: &Value, setup: Setup, budget: Budget) -> Outcome<Compiled> {
    let path = if setup.reference { Path::Reference } else { Path::Tuned };
    let rate = f64::from(setup.rate);
    let mut compiler = Compiler::new(rate, TYPES.iter().map(|part_type| &part_type.kind).collect(), budget);
    add_parts(&mut compiler, document)?;
    let table = document.get("notes").filter(|table| !is_removed(table));
    let mut recipe = table.map(|table| notes::compile(&mut compiler, table, document)).transpose()?;
    notes::pad_notes::check(&compiler.parts, &compiler.parameters, recipe.as_ref())?;
    let description = description(document)?;
    let room_send = room_setting(document).map_or(Ok(0.0), |send| send.number_within(0.0, 1.0))?;

    let bytes = Simulation::bytes_for(&compiler.plan, path);
    // Making it takes a second simulation's memory for a while, as does the survey.
    compiler.budget.reserve(FIXED_BYTES + bytes.shared + 2 * bytes.own, document)?;
    check_clusters(&compiler, document)?;

    let Compiler { plan, parts, parameters, names, budget, .. } = compiler;
    let parameters: Arc<[Parameter]> = parameters.into();
    let at_rest = || Parameters::new(&parameters, rate, None);
    let mut simulation = Simulation::of_layout(&plan, path);
    warn_of_unreduced_sheets(&simulation, document);
    prepare(&mut simulation, &parts, &at_rest());
    if let Some(recipe) = &mut recipe {
        let remedy = "its notes are tuned by simulating it, so make it lighter";
        let permit = |effort| budget.spend(effort, table.unwrap_or(document), remedy);
        notes::survey(recipe, &parts, at_rest, &simulation, &permit)?;
    }
    budget.release(bytes.own);

    let instrument =
        nodes::Instrument { parts: &parts, parameters: &parameters, names: &names, notes: recipe.as_ref() };
    let (interface, meanings) = instrument.interface(description, setup.reference);
    let design = Design {
        rate,
        presets: preset::compile(document, &interface, &budget)?,
        nodes_of_parameters: nodes::of_parameters(&interface, &meanings, parameters.len()),
        interface: Arc::new(interface),
        meanings,
        lfos: all_of_type(&parts),
        bows: all_of_type(&parts),
        inputs: all_of_type(&parts),
        open_strings: notes::open_strings(&parts, recipe.as_ref()),
        parts,
        parameters,
        notes: recipe,
        room_send,
    };
    Ok(Compiled { design, simulation, simulation_bytes: bytes.own, _memory: budget.into_reservation() })
}

fn warn_of_unreduced_sheets(simulation: &Simulation, document: &Value) {
    let count = simulation.unreduced_sheets();
    if count > 0 {
        let cause = format!(
            "reducing all its plates and membranes would take too long, so {count} of them are simulated on their whole grids, which is slower to play"
        );
        tracing::warn!("{}", document.error(cause));
    }
}

fn add_parts(compiler: &mut Compiler, document: &Value) -> Outcome {
    let mut entries = entries(document)?;
    entries.sort_by_key(|(_, entry)| entry.kind.family);
    for &(part_type, entry) in &entries {
        (part_type.compile)(compiler, entry)?;
    }
    if compiler.plan.pickups.is_empty() {
        return Err(document.error("the instrument has no `pickup`, so nothing would be heard"));
    }
    for (part_type, entry) in entries {
        part_type.finish.map_or(Ok(()), |finish| finish(compiler, entry))?;
    }
    Ok(())
}

/// Works out a new simulation's coefficients, so that no voice has to as it wakes.
fn prepare(simulation: &mut Simulation, parts: &[Part], parameters: &Parameters) {
    parts.iter().for_each(|part| part.built.behaviour.apply(parameters, simulation));
    simulation.tick();
    simulation.rest();
}

fn all_of_type<T: Behaviour + Clone>(parts: &[Part]) -> Vec<T> {
    parts.iter().filter_map(Part::as_a).cloned().collect()
}

/// `rattle = false` takes out a part that the file inherits.
fn is_removed(value: &Value) -> bool {
    matches!(value.content, Content::Flag(false))
}

/// The first thing that a file, or one that it extends, says of a part to no effect. It is only a warning, since
/// stored files must open.
pub(super) fn unheeded_part(layers: &[Value]) -> Option<super::LoadError> {
    let mut inherited = BTreeSet::new();
    for entries in layers.iter().rev().flat_map(Value::entries) {
        for (name, value) in entries {
            let is_file_word = FILE_WORDS.contains(&name.as_str());
            if is_removed(value) && !is_file_word && !inherited.contains(name) {
                let hint = name::suggestion(name, inherited);
                return Some(value.error(format!("no inherited part has this name{hint}")));
            } else if is_file_word && value.get("type").is_some() {
                return Some(value.error("this word cannot name a part, so the table is left out"));
            }
        }
        inherited.extend(entries.iter().map(|(name, _)| name));
    }
    None
}

/// `room = 0.4` is the send. A table of that name is a part like any other.
fn room_setting(document: &Value) -> Option<&Value> {
    document.get("room").filter(|room| room.entries().is_err() && !is_removed(room))
}

fn entries(document: &Value) -> Outcome<Vec<(&'static PartType, Entry<'_>)>> {
    let type_names: Vec<&str> = TYPES.iter().map(|part_type| part_type.kind.name).collect();
    let mut entries = Vec::new();
    for (name, table) in document.entries()? {
        let is_send = name == "room" && room_setting(document).is_some();
        let is_presets = name == "presets" && preset::table_in(document).is_some();
        if FILE_WORDS.contains(&name.as_str()) || is_send || is_presets || is_removed(table) {
            continue;
        }
        if table.entries().is_err() {
            return Err(table.error(format!("unknown key{}", name::suggestion(name, FILE_WORDS))));
        }
        name::fold(name).map_err(|error| table.error(error))?;
        if VOICE_WORDS.contains(&name.as_str()) {
            return Err(table.error("a voice uses this word itself, so it cannot name a part"));
        }
        let Some(type_name) = table.get("type") else {
            let typed = document.entries()?.iter().filter(|(_, other)| other.get("type").is_some());
            let known = typed.map(|(name, _)| name.as_str()).chain(["notes", "presets"]);
            return Err(table.error(format!("the part has no `type`{}", name::suggestion(name, known))));
        };
        let part_type = TYPES[type_name.choice(&type_names)?];
        entries.push((part_type, Entry { name, kind: &part_type.kind, table }));
    }
    Ok(entries)
}

fn check_clusters(compiler: &Compiler, document: &Value) -> Outcome {
    let clusters = compiler.plan.clusters();
    let Some(crowd) = clusters.iter().find(|links| links.len() > MOST_SOLVED_TOGETHER) else {
        return Ok(());
    };
    let is_in_crowd =
        |part: &&Part| matches!(part.built.physics, Physics::Link { index, .. } if crowd.contains(&index));
    let last = compiler.parts.iter().rfind(is_in_crowd);
    let blamed =
        last.and_then(|part| document.get(part.row.as_ref().unwrap_or(&part.name))).unwrap_or(document);
    let remedy = "spread them over separate cells of a plate";
    let count = crowd.len();
    Err(blamed.error(format!(
        "{count} interactions touch each other, and at most {MOST_SOLVED_TOGETHER} may; {remedy}"
    )))
}
