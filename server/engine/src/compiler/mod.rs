//! An instrument under construction, and the tools with which each type of part adds itself to it.

mod drives;
mod names;
mod places;
mod values;

use std::ops::Range;

use stickslip_physics::{Build, Layout, Link, LinkKind, Pickup, Place};

pub use places::Side;

use crate::budget::Budget;
use crate::document::{Outcome, Value};
use crate::keys::{Key, Surface};
use crate::parameters::{Arrival, Parameter, ParameterId, PartId};
use crate::part::{Built, Kind, Part};

const MOST_PARTS: usize = 1024;
const MOST_IN_A_ROW: usize = 128;
/// What a design takes for a part and for each of its keys, with their addresses. Each address has the part's name too.
const PART_BYTES: usize = 2_500;
const KEY_BYTES: usize = 700;

/// A table of the file, about to become one part or a row of them.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a str,
    pub kind: &'static Kind,
    pub table: &'a Value,
}

impl Entry<'_> {
    /// The size of the row that its `frequencies` make, if it has them.
    pub fn row_of_frequencies(&self) -> Outcome<Option<usize>> {
        let frequencies = self.table.get("frequencies");
        if let (Some(_), Some(single)) = (frequencies, self.table.get("frequency")) {
            return Err(single.error("a row takes its pitches from `frequencies` alone"));
        }
        frequencies.map(|list| list.list().map(<[Value]>::len)).transpose()
    }
}

/// One of the parts that an entry makes.
#[derive(Clone, Copy)]
pub struct Member {
    /// In its row, from 0.
    pub index: usize,
    /// The size of that row, if it is in one.
    pub row: Option<usize>,
    pub part: PartId,
    pub first_parameter: ParameterId,
}

/// The name of a row or of a part.
pub struct Name {
    pub text: String,
    pub kind: &'static Kind,
    pub parts: Range<PartId>,
    pub is_row: bool,
}

pub struct Compiler {
    pub plan: Layout,
    pub parts: Vec<Part>,
    pub parameters: Vec<Parameter>,
    pub names: Vec<Name>,
    /// Over all the grids so far, and over all the modal resonators, for their limits.
    pub grid_cells: usize,
    pub modes: usize,
    pub budget: Budget,
    /// Every type that a file can name.
    kinds: Vec<&'static Kind>,
}

impl Compiler {
    pub fn new(rate: f64, kinds: Vec<&'static Kind>, budget: Budget) -> Self {
        Self {
            plan: Layout::new(rate),
            parts: Vec::new(),
            parameters: Vec::new(),
            names: Vec::new(),
            grid_cells: 0,
            modes: 0,
            budget,
            kinds,
        }
    }

    /// Makes an entry's part, or its row of them. `build` is called for each, once its keys are parameters.
    pub fn add_parts(
        &mut self,
        entry: Entry,
        row: Option<usize>,
        surface: Surface,
        build: impl FnMut(&mut Self, Member) -> Outcome<Built>,
    ) -> Outcome<Range<PartId>> {
        values::check_keys(entry.kind, entry.table, surface)?;
        self.add_parts_among_other_keys(entry, row, surface, build)
    }

    /// The same, for a table whose other keys are not the part's business.
    pub fn add_parts_among_other_keys(
        &mut self,
        Entry { name, kind, table }: Entry,
        row: Option<usize>,
        surface: Surface,
        mut build: impl FnMut(&mut Self, Member) -> Outcome<Built>,
    ) -> Outcome<Range<PartId>> {
        if row.is_some_and(|members| !(1..=MOST_IN_A_ROW).contains(&members)) {
            return Err(table.error(format!("a row has 1 to {MOST_IN_A_ROW} members")));
        }
        let parts = self.parts.len()..self.parts.len() + row.unwrap_or(1);
        if parts.end > MOST_PARTS {
            return Err(
                table.error(format!("an instrument has at most {MOST_PARTS} parts, with each row's members"))
            );
        }
        self.budget
            .reserve(parts.len() * (PART_BYTES + kind.keys.len() * (KEY_BYTES + name.len())), table)?;
        if row.is_some() {
            self.claim(Name { text: name.to_owned(), kind, parts: parts.clone(), is_row: true }, table)?;
        }
        for (index, part) in parts.clone().enumerate() {
            let member = Member { index, row, part, first_parameter: self.parameters.len() };
            for key in kind.keys {
                let (default, range) = values::read_key(key, table, index, row)?;
                let is_smoothed = kind.is_physical() && !key.is_switch();
                self.parameters.push(Parameter {
                    part,
                    key,
                    range,
                    default,
                    choices: key.choices,
                    role: key.role,
                    is_offered: key.is_offered_on(surface),
                    arrival: if is_smoothed { Arrival::Smoothed } else { Arrival::AtOnce },
                    followers: Vec::new(),
                    drives: Vec::new(),
                });
            }
            let built = build(self, member)?;
            let own_name = if row.is_some() { format!("{name}{}", index + 1) } else { name.to_owned() };
            self.claim(Name { text: own_name.clone(), kind, parts: part..part + 1, is_row: false }, table)?;
            self.parts.push(Part {
                name: own_name,
                row: row.map(|_| name.to_owned()),
                kind,
                parameters: member.first_parameter..self.parameters.len(),
                surface,
                built,
            });
        }
        Ok(parts)
    }

    /// Gives a key that the file leaves out the value that follows from its others, and a live range to match.
    pub fn derive_default(&mut self, id: ParameterId, value: f64, table: &Value, member: Member) -> Outcome {
        let parameter = &mut self.parameters[id];
        let key = Key { default: value, ..*parameter.key };
        (parameter.default, parameter.range) = values::read_key(&key, table, member.index, member.row)?;
        Ok(())
    }

    /// Widens a live range to take in these values, as far as its key's limits allow.
    pub fn widen_range(&mut self, id: ParameterId, values: [f64; 2]) {
        let parameter = &mut self.parameters[id];
        let [least, most] = values.map(|value| parameter.key.limits.clamp(value));
        parameter.range.min = parameter.range.min.min(least);
        parameter.range.max = parameter.range.max.max(most);
    }

    /// The file's value.
    pub fn default(&self, id: ParameterId) -> f64 {
        self.parameters[id].default
    }

    /// The bottom of its live range.
    pub fn least(&self, id: ParameterId) -> f64 {
        self.parameters[id].range.min
    }

    /// The top of its live range.
    pub fn most(&self, id: ParameterId) -> f64 {
        self.parameters[id].range.max
    }

    /// Each of these three returns the index of what it adds to the plan.
    pub fn plan_resonator(&mut self, resonator: Build) -> usize {
        self.plan.resonators.push(resonator);
        self.plan.resonators.len() - 1
    }

    pub fn plan_link(&mut self, kind: LinkKind, ends: Vec<(Place, f64)>) -> usize {
        self.plan.links.push(Link { kind, ends });
        self.plan.links.len() - 1
    }

    pub fn plan_pickup(&mut self, pickup: Pickup) -> usize {
        self.plan.pickups.push(pickup);
        self.plan.pickups.len() - 1
    }
}
