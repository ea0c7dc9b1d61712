//! Reads a part's numbers and switches from its table.

use crate::document::{Outcome, Value};
use crate::interface::Range;
use crate::keys::{Key, Live, Surface};
use crate::part::Kind;

/// Refuses a key that the type does not have, in the table or in its `range`.
pub fn check_keys(kind: &Kind, table: &Value, surface: Surface) -> Outcome {
    let own: Vec<String> = kind.keys.iter().filter(|key| key.applies_on(surface)).map(Key::name).collect();
    let others = kind.other_keys.iter().copied().chain(["type", "range"]);
    table.allow_only(&own.iter().map(String::as_str).chain(others).collect::<Vec<_>>())?;

    let Some(ranges) = table.get("range") else { return Ok(()) };
    let live: Vec<String> =
        kind.keys.iter().filter(|key| key.is_offered_on(surface)).map(Key::name).collect();
    ranges.allow_only(&live.iter().map(String::as_str).collect::<Vec<_>>())
}

/// A key's value for one member of a row, and its live range, which always holds that value.
pub fn read_key(key: &Key, table: &Value, member: usize, row: Option<usize>) -> Outcome<(f64, Range)> {
    let name = key.name();
    let limits = key.limits;
    // The list that makes a row is its members' `frequency`.
    let listed = table.get("frequencies").filter(|_| name == "frequency" && row.is_some());
    let default = match listed.or(table.get(&name)) {
        None if key.default.is_nan() => return Err(table.error(format!("`{name}` is missing"))),
        None => key.default,
        Some(value) if key.is_switch() => value.of_member(member, row)?.choice(key.choices)? as f64,
        Some(value) => value.of_member(member, row)?.number_within(limits.min, limits.max)?,
    };
    let given = table.get("range").and_then(|ranges| ranges.get(&name)).filter(|_| !key.is_switch());
    let [min, max] = match (given, key.live) {
        (Some(range), _) => range.span_within(limits.min, limits.max)?,
        (None, Live::Never) => [default; 2],
        (None, Live::Between(min, max)) => [min, max],
        (None, Live::Around(least, most)) => [limits.clamp(least * default), limits.clamp(most * default)],
    };
    Ok((default, Range { min: min.min(default), max: max.max(default), ..limits }))
}
