//! Presets: values for an instrument's settings, from a `[presets.NAME]` table or from a file of their own.

use stickslip_protocol::name;

use crate::budget::Budget;
use crate::document::{Content, LoadError, Outcome, Value};
use crate::interface::{Interface, Kind, NodeId, Parameter, Role};

/// The settings that the mixer gives to a voice. It knows their ranges.
const MIXER_SETTINGS: [&str; 5] = ["gain", "pan", "room", "azimuth", "spread"];
/// The mixer's one switch, `panner`, has these.
pub(crate) const PANNERS: &[&str] = &["pan", "azimuth"];
const MOST_IN_A_FILE: usize = 128;
/// What one of the [`Values`] takes beyond the letters of its path.
const VALUE_BYTES: usize = 96;

/// The paths of settings below a voice, each with a number. A switch has the index of its choice.
pub type Values = Vec<(String, f64)>;

/// A preset's own file, which has been parsed and not yet checked against an instrument.
pub struct Preset(Value);

impl Preset {
    /// The text is that of a `[presets.NAME]` table, without that line. Errors call the file `label`.
    pub fn parse(label: &str, text: &str) -> Result<Self, LoadError> {
        Value::parse(label, text).map(Self)
    }

    /// The values that suit this instrument, and what is wrong with the others.
    pub fn values_for(&self, interface: &Interface) -> (Values, Vec<LoadError>) {
        read(&self.0, interface, |_| true)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// The table that holds an instrument's presets. One with a `type` is a part like any other.
pub fn table_in(document: &Value) -> Option<&Value> {
    let is_part = |table: &Value| table.get("type").is_some_and(|kind| kind.text().is_ok());
    document.get("presets").filter(|table| table.entries().is_ok() && !is_part(table))
}

/// An instrument's own presets, by name and in the order of its file.
pub fn compile(document: &Value, interface: &Interface, budget: &Budget) -> Outcome<Vec<(String, Values)>> {
    let Some(tables) = table_in(document) else { return Ok(Vec::new()) };
    if tables.entries()?.len() > MOST_IN_A_FILE {
        return Err(tables.error(format!("an instrument has at most {MOST_IN_A_FILE} presets")));
    }
    let mut presets = Vec::new();
    for (name, table) in tables.entries()? {
        if matches!(table.content, Content::Flag(false)) {
            continue;
        }
        if !name::is_plain(name) {
            return Err(table.error("a preset's name is letters, digits and hyphens"));
        }
        table.entries()?;
        // A file may take away a part that the presets which it inherits speak of.
        let (values, faults) = read(table, interface, |value| value.is_in_the_file_of(document));
        if let Some(error) = faults.into_iter().next() {
            return Err(error);
        }
        budget.reserve(values.iter().map(|(path, _)| VALUE_BYTES + path.len()).sum(), table)?;
        presets.push((name.clone(), values));
    }
    Ok(presets)
}

/// The values come in the order in which to write them: a control before what it drives, and a row before its members.
/// Only the faults of values that `matter` are returned.
fn read(table: &Value, interface: &Interface, matters: impl Fn(&Value) -> bool) -> (Values, Vec<LoadError>) {
    let mut leaves = Vec::new();
    collect_leaves("", table, &mut leaves);
    let node_at =
        |path: &str| interface.find(path).map(|node| interface.parameter_behind(node).unwrap_or(node));
    leaves.sort_by_cached_key(|(path, _)| node_at(path));
    let mut values = Values::new();
    let mut faults = Vec::new();
    let mut leaves = leaves.into_iter().peekable();
    while let Some((path, value)) = leaves.next() {
        // Of several spellings of one setting, the last holds.
        if node_at(&path).is_some() && leaves.peek().is_some_and(|(next, _)| *next == path) {
            continue;
        }
        let found = match node_at(&path) {
            Some(node) => values_at(node, value, interface),
            None if MIXER_SETTINGS.contains(&path.as_str()) => {
                value.number().map(|number| vec![(path, number)])
            }
            None if path == "panner" => value.choice(PANNERS).map(|choice| vec![(path, choice as f64)]),
            None => {
                // The search for a near name is slow, and only the first fault is shown.
                let nodes = if faults.is_empty() && matters(value) { interface.nodes() } else { &[] };
                let paths = nodes.iter().map(|node| node.path.replace('/', "."));
                let suggestion = name::suggestion(&path.replace('/', "."), paths);
                Err(value.error(format!("the instrument has no such live setting{suggestion}")))
            }
        };
        match found {
            Ok(found) => values.extend(found),
            Err(error) => faults.extend(matters(value).then_some(error)),
        }
    }
    (values, faults)
}

/// `bow.noise` and `"bow/noise"` are both the path `bow/noise`.
fn collect_leaves<'a>(path: &str, value: &'a Value, leaves: &mut Vec<(String, &'a Value)>) {
    let Ok(entries) = value.entries() else { return leaves.push((path.to_owned(), value)) };
    for (key, inner) in entries {
        // A row's pitches are spelt so where the row is made.
        let key = if key == "frequencies" { "frequency" } else { key };
        // No address is longer, and each leaf has a copy.
        let path: String =
            format!("{path}/{key}").trim_matches('/').chars().take(name::MAX_ADDRESS_LENGTH).collect();
        collect_leaves(&path, inner, leaves);
    }
}

/// One setting's value, or that of each member of a row.
fn values_at(node: NodeId, value: &Value, interface: &Interface) -> Outcome<Values> {
    let declared = &interface.nodes()[node];
    let Kind::Parameter(Parameter { role: Role::Row, .. }) = declared.kind else {
        return Ok(vec![(declared.path.clone(), number_for(&declared.kind, value)?)]);
    };
    let members: Vec<NodeId> = interface.members(node).collect();
    let of_member = |(index, &member): (usize, &NodeId)| {
        let member = &interface.nodes()[member];
        Ok((member.path.clone(), number_for(&member.kind, value.of_member(index, Some(members.len()))?)?))
    };
    members.iter().enumerate().map(of_member).collect()
}

fn number_for(kind: &Kind, value: &Value) -> Outcome<f64> {
    match kind {
        Kind::Parameter(Parameter { role: Role::Setting, choices: [], range, .. }) => {
            value.number_within(range.min, range.max)
        }
        Kind::Parameter(Parameter { role: Role::Setting, choices, .. }) => Ok(value.choice(choices)? as f64),
        Kind::Parameter(_) => Err(value.error("it is a gesture, and a preset holds only settings")),
        _ => Err(value.error("it is no setting")),
    }
}
