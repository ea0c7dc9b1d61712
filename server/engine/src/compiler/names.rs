//! Finds parts and parameters by the names that a file gives them.

use stickslip_protocol::name;

use super::{Compiler, Name};
use crate::document::{Outcome, Value};
use crate::parameters::ParameterId;
use crate::part::Kind;

/// An error names the types that would do, unless there are more than this.
const MOST_TYPES_LISTED: usize = 6;

impl Compiler {
    pub(super) fn claim(&mut self, name: Name, table: &Value) -> Outcome {
        if self.names.iter().any(|taken| taken.text == name.text) {
            return Err(table
                .error(format!("two parts are called `{}`; a row numbers its members from 1", name.text)));
        }
        self.names.push(name);
        Ok(())
    }

    /// The part or row that a value names, which must be of a type that `fits`.
    pub fn find(&self, value: &Value, fits: impl Fn(&Kind) -> bool) -> Outcome<&Name> {
        self.find_text(value, &value.name()?, fits)
    }

    /// The same, for a name that is only a piece of the value.
    pub fn find_text(&self, blamed: &Value, text: &str, fits: impl Fn(&Kind) -> bool) -> Outcome<&Name> {
        let fitting = || self.names.iter().filter(|name| fits(name.kind));
        if let Some(name) = fitting().find(|name| name.text == text) {
            return Ok(name);
        }
        let kinds: Vec<&str> = self.kinds.iter().filter(|kind| fits(kind)).map(|kind| kind.name).collect();
        let what = match kinds.split_last() {
            Some((only, [])) => (*only).to_owned(),
            Some((last, others)) if kinds.len() <= MOST_TYPES_LISTED => {
                format!("{} or {last}", others.join(", "))
            }
            Some(_) | None => "part that this can act on".to_owned(),
        };
        let suggestion = name::suggestion(text, fitting().map(|name| &name.text));
        Err(blamed.error(format!("no {what} is called `{text}`{suggestion}")))
    }

    /// The live parameter at `part/key`, or each member's if the part is a row.
    pub fn find_parameters(
        &self,
        address: &Value,
        fits: impl Fn(&Kind) -> bool,
    ) -> Outcome<Vec<ParameterId>> {
        let text = address.name()?;
        let Some((part, key)) = text.trim_matches('/').split_once(['/', '.']) else {
            return Err(address.error("expected a part and one of its keys, as in \"bow/force\""));
        };
        let members = &self.parts[self.find_text(address, part, fits)?.parts.clone()];
        let first = &members[0];
        let live = first
            .kind
            .keys
            .iter()
            .enumerate()
            .filter(|(offset, _)| self.parameters[first.parameters.start + offset].is_offered);
        match live.clone().find(|(_, known)| known.name() == key) {
            Some((offset, _)) => Ok(members.iter().map(|member| member.parameters.start + offset).collect()),
            None => {
                let suggestion = name::suggestion(key, live.map(|(_, key)| key.name()));
                Err(address.error(format!("`{part}` has no live parameter `{key}`{suggestion}")))
            }
        }
    }
}
