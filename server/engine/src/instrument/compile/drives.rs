//! Controls and low-frequency oscillators, and the curves through which things drive parameters.

use super::parts::Declaration;
use super::{Compiler, Outcome};
use crate::instrument::design::{Drive, PartId, Source, Wiring};
use crate::instrument::document::Value;
use crate::instrument::keys::{Surface, Type};
use crate::interface::Role;

const MOST_DRIVES: usize = 64;
const MOST_CURVE_POINTS: usize = 128;

/// Everything before the controls. A control cannot drive another, so there are no loops.
pub const PHYSICAL: &[Type] = Type::PARTS.split_at(13).0;
pub const PHYSICAL_AND_CONTROLS: &[Type] = Type::PARTS.split_at(14).0;

impl Compiler {
    pub(super) fn add_single(&mut self, name: &str, kind: Type, table: &Value) -> Outcome<PartId> {
        Ok(self.add_parts(Declaration { name, kind, table, row: None, surface: Surface::Point })?.start)
    }

    /// `sources` are what `from` may say. Without any, the drives belong to a control.
    pub(super) fn drives(
        &self,
        list: Option<&Value>,
        sources: &[(&str, Source)],
        kinds: &[Type],
    ) -> Outcome<Vec<Drive>> {
        let Some(list) = list else { return Ok(Vec::new()) };
        if list.list()?.len() > MOST_DRIVES {
            return Err(list.error(format!("a list has at most {MOST_DRIVES} drives")));
        }
        let names: Vec<&str> = sources.iter().map(|(name, _)| *name).collect();
        let drive = |table: &Value| {
            table.allow_only(if sources.is_empty() { &["to", "curve"] } else { &["from", "to", "curve"] })?;
            let from = if sources.is_empty() {
                Source::Value
            } else {
                sources[table.require("from")?.choice(&names)?].1
            };
            let to = self.find_parameters(table.require("to")?, kinds)?;
            let (points, limits) = (table.require("curve")?, self.parameters[to[0]].key.limits);
            if !(2..=MOST_CURVE_POINTS).contains(&points.list()?.len()) {
                return Err(points.error(format!("a curve has 2 to {MOST_CURVE_POINTS} points")));
            }
            let curve = points.list()?.iter().map(|point| point.number_within(limits.min, limits.max));
            Ok(Drive { from, to, curve: curve.collect::<Outcome<_>>()? })
        };
        list.list()?.iter().map(drive).collect()
    }

    pub(super) fn add_control(&mut self, name: &str, table: &Value) -> Outcome {
        let part = self.add_single(name, Type::Control, table)?;
        let drives = self.drives(Some(table.require("drives")?), &[], PHYSICAL)?;
        let own = self.parts[part].first;
        let mut role = Role::Setting;
        for (drive, &to) in drives.iter().flat_map(|drive| drive.to.iter().map(move |to| (drive, to))) {
            let value = drive.at(self.parameters[own].default);
            let parameter = &mut self.parameters[to];
            parameter.default = parameter.range.clamp(value);
            // It is part of the player's hand if what it drives is, and it lets go where that does.
            let lets_go = parameter.role != Role::Setting && drive.curve[0] == 0.0;
            if role != Role::Grip && parameter.role != Role::Setting {
                role = if lets_go { Role::Grip } else { Role::Gesture };
            }
        }
        self.parameters[own].role = role;
        self.parts[part].wiring = Wiring::Control(drives);
        Ok(())
    }

    pub(super) fn add_lfo(&mut self, name: &str, table: &Value) -> Outcome {
        let part = self.add_single(name, Type::Lfo, table)?;
        let address = table.require("to")?;
        let to = self.find_parameters(address, PHYSICAL)?;
        if !self.parameters[to[0]].key.choices.is_empty() {
            return Err(address.error("a switch cannot be modulated"));
        }
        self.parts[part].wiring = Wiring::Lfo(to);
        Ok(())
    }
}
