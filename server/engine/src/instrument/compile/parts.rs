//! Makes parts and rows of them from their keys, and finds them again by name.

use std::ops::Range;

use stickslip_protocol::name;

use super::{Compiler, Outcome};
use crate::instrument::design::{Parameter, ParameterId, Part, PartId, Wiring};
use crate::instrument::document::Value;
use crate::instrument::keys::{Key, Live, Surface, Type};
use crate::interface;

const MOST_PARTS: usize = 1024;
const MOST_IN_A_ROW: usize = 128;

/// A table of the file, about to become one part or a row of them.
pub struct Declaration<'a> {
    pub name: &'a str,
    pub kind: Type,
    pub table: &'a Value,
    pub row: Option<usize>,
    pub surface: Surface,
}

impl Compiler {
    pub(super) fn add_parts(&mut self, declaration: Declaration) -> Outcome<Range<PartId>> {
        let Declaration { name, kind, table, row, surface } = declaration;
        if kind != Type::Voice {
            check_keys(kind, table, surface)?;
        }
        if row.is_some_and(|members| !(1..=MOST_IN_A_ROW).contains(&members)) {
            return Err(table.error(format!("a row has 1 to {MOST_IN_A_ROW} members")));
        }
        let parts = self.parts.len()..self.parts.len() + row.unwrap_or(1);
        if parts.end > MOST_PARTS {
            return Err(
                table.error(format!("an instrument has at most {MOST_PARTS} parts, with each row's members"))
            );
        }
        if row.is_some() {
            self.claim_name(name, parts.clone(), table)?;
        }
        for (member, part) in parts.clone().enumerate() {
            let own_name = if row.is_some() { format!("{name}{}", member + 1) } else { name.to_owned() };
            self.claim_name(&own_name, part..part + 1, table)?;
            let first = self.parameters.len();
            for key in kind.keys() {
                let (default, range) = read_key(key, table, member, row)?;
                self.parameters.push(Parameter { part, key, range, default, role: key.role });
            }
            let (row, touches, followers) = (row.map(|_| name.to_owned()), Vec::new(), Vec::new());
            let wiring = Wiring::None;
            self.parts.push(Part {
                name: own_name,
                row,
                kind,
                first,
                unit: 0,
                surface,
                touches,
                followers,
                wiring,
            });
        }
        Ok(parts)
    }

    fn claim_name(&mut self, name: &str, parts: Range<PartId>, table: &Value) -> Outcome {
        if self.names.iter().any(|(taken, _)| taken == name) {
            return Err(
                table.error(format!("two parts are called `{name}`; a row numbers its members from 1"))
            );
        }
        self.names.push((name.to_owned(), parts));
        Ok(())
    }

    pub(super) fn defaults(&self, part: PartId) -> Vec<f64> {
        self.values(part, |parameter| parameter.default)
    }

    pub(super) fn values(&self, part: PartId, of: impl Fn(&Parameter) -> f64) -> Vec<f64> {
        self.parameters[self.parts[part].parameters()].iter().map(of).collect()
    }

    /// The part or the row's members, which must be of one of these types.
    pub(super) fn find_parts(&self, value: &Value, name: &str, kinds: &[Type]) -> Outcome<Range<PartId>> {
        let fitting = self.names.iter().filter(|(_, parts)| kinds.contains(&self.parts[parts.start].kind));
        if let Some((_, parts)) = fitting.clone().find(|(known, _)| known == name) {
            return Ok(parts.clone());
        }
        let kinds: Vec<&str> = kinds.iter().map(|kind| kind.name()).collect();
        let what = match kinds.split_last() {
            Some((last, others)) if (1..6).contains(&others.len()) => {
                format!("{} or {last}", others.join(", "))
            }
            Some((only, [])) => (*only).to_owned(),
            _ => "part that this can act on".to_owned(),
        };
        Err(value.error(format!(
            "no {what} is called `{name}`{}",
            name::suggestion(name, fitting.map(|(known, _)| known))
        )))
    }

    /// Whether a name stands for a row, and not for one of its members.
    pub(super) fn row_size(&self, name: &str, parts: &Range<PartId>) -> Option<usize> {
        (self.parts[parts.start].name != name).then_some(parts.len())
    }

    /// The live parameter at `part/key`, or each member's if the part is a row.
    pub(super) fn find_parameters(&self, address: &Value, kinds: &[Type]) -> Outcome<Vec<ParameterId>> {
        let text = address.name()?;
        let Some((part, key)) = text.trim_matches('/').split_once(['/', '.']) else {
            return Err(address.error("expected a part and one of its keys, as in \"bow/force\""));
        };
        let parts = self.find_parts(address, part, kinds)?;
        let first = &self.parts[parts.start];
        let live = first.kind.keys().iter().enumerate().filter(|(_, key)| is_offered(key, first.surface));
        match live.clone().find(|(_, known)| known.name() == key) {
            Some((index, _)) => Ok(parts.map(|part| self.parts[part].first + index).collect()),
            None => {
                let suggestion = name::suggestion(key, live.map(|(_, key)| key.name()));
                Err(address.error(format!("`{part}` has no live parameter `{key}`{suggestion}")))
            }
        }
    }
}

/// Whether a key is an address of a part on this surface.
pub fn is_offered(key: &Key, surface: Surface) -> bool {
    key.live != Live::Never && key.only.is_none_or(|only| only == surface)
}

fn check_keys(kind: Type, table: &Value, surface: Surface) -> Outcome {
    let (_, keys, others) = kind.declaration();
    let names = |wanted: &dyn Fn(&Key) -> bool| {
        keys.iter().filter(|key| wanted(key)).map(Key::name).collect::<Vec<_>>()
    };
    let (all, live) =
        (names(&|key| key.only.is_none_or(|only| only == surface)), names(&|key| is_offered(key, surface)));
    let allowed: Vec<&str> =
        all.iter().map(String::as_str).chain(others.iter().copied()).chain(["type", "range"]).collect();
    table.allow_only(&allowed)?;
    match table.get("range") {
        Some(ranges) => ranges.allow_only(&live.iter().map(String::as_str).collect::<Vec<_>>()),
        None => Ok(()),
    }
}

/// A key's value, and its live range, which always holds that value.
fn read_key(key: &Key, table: &Value, member: usize, row: Option<usize>) -> Outcome<(f64, interface::Range)> {
    let (name, limits) = (key.name(), key.limits);
    let listed = table.get("frequencies").filter(|_| name == "frequency");
    let default = match listed.or(table.get(&name)) {
        None if key.default.is_nan() => return Err(table.error(format!("`{name}` is missing"))),
        None => key.default,
        Some(value) if key.choices.is_empty() => {
            value.of_member(member, row)?.number_within(limits.min, limits.max)?
        }
        Some(value) => value.of_member(member, row)?.choice(key.choices)? as f64,
    };
    let given = table.get("range").and_then(|ranges| ranges.get(&name)).filter(|_| key.choices.is_empty());
    let [min, max] = match (given, key.live) {
        (Some(range), _) => range.span_within(limits.min, limits.max)?,
        (None, Live::Never) => [default; 2],
        (None, Live::Between(min, max)) => [min, max],
        (None, Live::Around(least, most)) => [limits.clamp(least * default), limits.clamp(most * default)],
    };
    Ok((default, interface::Range { min: min.min(default), max: max.max(default), ..limits }))
}
