//! Reads the curves through which controls and pads set parameters.

use super::Compiler;
use crate::document::{Outcome, Value};
use crate::parameters::Drive;
use crate::part::Kind;

const MOST_DRIVES: usize = 64;
const MOST_CURVE_POINTS: usize = 128;
/// What a drive takes beyond its numbers, with its description for a visualiser.
const DRIVE_BYTES: usize = 600;
/// Of finding the part that it names.
const DRIVE_EFFORT: u64 = 30_000;

impl Compiler {
    /// Reads each table of a list of drives, which may be absent.
    pub fn each_drive<T>(list: Option<&Value>, read: impl Fn(&Value) -> Outcome<T>) -> Outcome<Vec<T>> {
        let Some(list) = list else { return Ok(Vec::new()) };
        if list.list()?.len() > MOST_DRIVES {
            return Err(list.error(format!("a list has at most {MOST_DRIVES} drives")));
        }
        list.list()?.iter().map(read).collect()
    }

    /// A table's `to` and `curve`. The part that it drives must be of a type that `fits`.
    pub fn drive(&self, table: &Value, fits: impl Fn(&Kind) -> bool) -> Outcome<Drive> {
        let to = self.find_parameters(table.require("to")?, fits)?;
        let points = table.require("curve")?;
        if !(2..=MOST_CURVE_POINTS).contains(&points.list()?.len()) {
            return Err(points.error(format!("a curve has 2 to {MOST_CURVE_POINTS} points")));
        }
        self.budget.spend(DRIVE_EFFORT, table, "give it fewer drives")?;
        self.budget.reserve(DRIVE_BYTES + size_of::<f64>() * (to.len() + 3 * points.list()?.len()), table)?;
        let limits = self.parameters[to[0]].key.limits;
        let curve = points.list()?.iter().map(|point| point.number_within(limits.min, limits.max));
        Ok(Drive { to, curve: curve.collect::<Outcome<_>>()? })
    }
}
