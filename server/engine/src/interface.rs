//! What a voice offers to the outside. Each address is declared once, as a [`Node`]: validation, `get`,
//! OSCQuery, the web controls and the reference docs all read these declarations.

use serde::Serialize;

/// An index into [`Interface::nodes`].
pub type NodeId = usize;

#[derive(Debug, Default)]
pub struct Interface {
    pub description: String,
    pub parts: Vec<Part>,
    /// The lowest and highest MIDI pitch, if it plays notes.
    pub pitches: Option<[f64; 2]>,
    nodes: Vec<Node>,
    by_path: Vec<NodeId>,
    /// For each node itself, or its first member's if it writes a row.
    played_as: Vec<NodeId>,
    /// Commands, each with the parameter that its first argument sets.
    short_names: Vec<(NodeId, NodeId)>,
    /// Nodes that a wildcard in an address's last segment passes over.
    named_only: Vec<NodeId>,
}

impl Interface {
    pub fn new(description: String, parts: Vec<Part>, pitches: Option<[f64; 2]>, nodes: Vec<Node>) -> Self {
        let mut by_path: Vec<NodeId> = (0..nodes.len()).collect();
        by_path.sort_by_key(|&id| &nodes[id].path);
        let mut interface = Self { description, parts, pitches, nodes, by_path, ..Self::default() };
        let nodes = 0..interface.nodes.len();
        interface.played_as = nodes.map(|node| interface.members(node).next().unwrap_or(node)).collect();
        interface
    }

    /// The nodes that a row's parameter writes. Any other node has none.
    pub(crate) fn members(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let Node { path, kind, .. } = &self.nodes[node];
        let is_row = matches!(kind, Kind::Parameter(Parameter { role: Role::Row, .. }));
        path.split_once('/').filter(|_| is_row).into_iter().flat_map(move |(row, key)| {
            let parts = self.parts.iter().filter(move |part| part.row.as_deref() == Some(row));
            parts.filter_map(move |part| self.find(&format!("{}/{key}", part.name)))
        })
    }

    /// Only its members say whether a row is a setting or a gesture.
    pub(crate) fn kind_as_played(&self, node: NodeId) -> &Kind {
        &self.nodes[self.played_as[node]].kind
    }

    pub(crate) fn with_commands(self, short_names: Vec<(NodeId, NodeId)>, named_only: Vec<NodeId>) -> Self {
        Self { short_names, named_only, ..self }
    }

    /// The parameter that a command such as `dynamics` sets when it has no id. A ramp of the command is a ramp
    /// of that, and if that is a switch, the command's first argument takes its choices.
    pub fn parameter_behind(&self, command: NodeId) -> Option<NodeId> {
        self.short_names.iter().find(|(own, _)| *own == command).map(|&(_, parameter)| parameter)
    }

    /// Whether a node must be addressed with its last segment in full. Patterns that were written before a
    /// node existed must not begin to write it.
    pub(crate) fn needs_its_name(&self, node: NodeId) -> bool {
        self.named_only.contains(&node)
    }

    /// Writing saved parameters back in this order restores them.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Does not allocate.
    pub fn find(&self, path: &str) -> Option<NodeId> {
        let place = self.by_path.binary_search_by(|&id| self.nodes[id].path.as_str().cmp(path));
        place.ok().map(|place| self.by_path[place])
    }
}

#[derive(Debug, Clone)]
pub struct Node {
    /// Below the voice, without a leading slash: `bow/force`. A path may also have children: `bow`.
    pub path: String,
    pub help: &'static str,
    pub kind: Kind,
}

#[derive(Debug, Clone)]
pub enum Kind {
    Parameter(Parameter),
    Command(Command),
    /// One read-only number.
    Signal {
        unit: &'static str,
    },
    /// A resonator's displacement in metres, row after row.
    Shape {
        columns: usize,
        rows: usize,
    },
    /// A string's or tube's displacement at [`PROFILE_POINTS`] even steps, ends included.
    Profile,
}

pub const PROFILE_POINTS: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub range: Range,
    pub default: f64,
    /// For a switch, the name of each whole value from 0. Empty for a number.
    pub choices: &'static [&'static str],
    /// Seconds that a written value takes to arrive.
    pub smoothing: f64,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Part of a scene.
    Setting,
    /// The player's hand. It is never saved, and it survives a reload.
    Gesture,
    /// A gesture that lets go at 0, so that write must never be dropped.
    Grip,
    /// Writes a whole row, and reads as its first member. It is never saved.
    Row,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub unit: &'static str,
    pub taper: Taper,
}

/// How a fader's travel maps to a range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Taper {
    Linear,
    /// Equal steps are equal ratios. The minimum is above 0.
    Logarithmic,
    /// Fine near a minimum of 0.
    Cubic,
}

impl Range {
    /// Degrees round a circle. A fader covers one turn, and a value may lie beyond it.
    pub const CIRCLE: Self = Self::new(0.0, 360.0, "degrees", Taper::Linear);
    /// So far round, a 32-bit float no longer tells one speaker from the next.
    const MOST_DEGREES: f64 = 1e9;

    pub const fn new(min: f64, max: f64, unit: &'static str, taper: Taper) -> Self {
        Self { min, max, unit, taper }
    }

    pub fn clamp(&self, value: f64) -> f64 {
        if *self == Self::CIRCLE {
            return value.clamp(-Self::MOST_DEGREES, Self::MOST_DEGREES);
        }
        value.clamp(self.min, self.max)
    }

    /// The value at a fader position from 0 to 1.
    pub fn value_at(&self, fader: f64) -> f64 {
        let fader = fader.clamp(0.0, 1.0);
        self.clamp(match self.taper {
            Taper::Linear => self.min + (self.max - self.min) * fader,
            Taper::Logarithmic => self.min * (self.max / self.min).powf(fader),
            Taper::Cubic => self.min + (self.max - self.min) * fader.powi(3),
        })
    }

    /// The fader position, from 0 to 1, of a value.
    pub fn fader_of(&self, value: f64) -> f64 {
        if self.max <= self.min {
            return 0.0;
        }
        let is_further_round = *self == Self::CIRCLE && !(self.min..=self.max).contains(&value);
        let value = if is_further_round { value.rem_euclid(self.max) } else { self.clamp(value) };
        match self.taper {
            Taper::Linear => (value - self.min) / (self.max - self.min),
            Taper::Logarithmic => (value / self.min).ln() / (self.max / self.min).ln(),
            Taper::Cubic => ((value - self.min) / (self.max - self.min)).cbrt(),
        }
    }
}

/// An address that takes several numbers, or that does something instead of holding a value.
#[derive(Debug, Clone)]
pub struct Command {
    pub arguments: Vec<Argument>,
    /// The arguments after this many are optional.
    pub required: usize,
    /// Under a flood, only the last message for each id matters.
    pub continuous: bool,
    /// The argument that lets go at 0. Such a message must never be dropped.
    pub grip: Option<usize>,
    /// The argument that tells notes or touches apart.
    pub id: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
pub struct Argument {
    pub name: &'static str,
    pub range: Range,
}

pub const MAX_ARGUMENTS: usize = 6;

/// A part as a visualiser needs it. Live values are at `<name>/<parameter>`.
#[derive(Debug, Clone, Serialize)]
pub struct Part {
    pub name: String,
    /// The file's `type`.
    pub kind: &'static str,
    /// The row that made it: `drone` for `drone2`.
    pub row: Option<String>,
    /// Where an interaction or pickup touches resonators, or where a string rests on its bridge.
    pub places: Vec<Place>,
    /// Metres: a string's or tube's length, or a plate's or membrane's two sides.
    pub size: Vec<f64>,
    /// The share of a string that sounds, up to a bridge that nearly stops it.
    pub span: f64,
    /// A plate's or membrane's outline as a polygon, in fractions of its sides.
    pub outline: Vec<[f64; 2]>,
    /// A pad's layout.
    pub zones: Vec<Zone>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Place {
    pub part: String,
    /// Fractions: none on a mass or a table of modes, one on a string or tube, two on a plate or membrane.
    pub at: Vec<f64>,
}

/// A rectangle of a pad, in fractions, with y running from the top edge down.
#[derive(Debug, Clone, Serialize)]
pub struct Zone {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub label: String,
    /// The parts that it plays.
    pub parts: Vec<String>,
    /// What the first, second… finger does there.
    pub fingers: Vec<Finger>,
    /// Where semitones lie along the pad's x.
    pub frets: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Finger {
    pub role: String,
    /// It acts only as it lands.
    pub strikes: bool,
    pub drives: Vec<Drive>,
}

/// It names only the first parameter that it sets.
#[derive(Debug, Clone, Serialize)]
pub struct Drive {
    pub from: &'static str,
    pub part: String,
    pub key: String,
    pub curve: Vec<f64>,
}
