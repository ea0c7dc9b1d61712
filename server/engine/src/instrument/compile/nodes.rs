//! A compiled instrument's addresses, and its description for visualisers.

use std::ops::Range as Span;

use stickslip_physics::Resonator;

use super::Compiler;
use super::parts::is_offered;
use crate::instrument::Setup;
use crate::instrument::design::{
    Expression, NoteCommand, Notes, ParameterId, Part, PartId, Signal, Target, Wiring,
};
use crate::instrument::keys::{BowKeys, HandKeys, NotesKeys, Surface, Type};
use crate::interface::{self, Argument, Command, Interface, Kind, Node, PROFILE_POINTS, Range, Role, Taper};
use crate::voice::SMOOTHING;

/// The points of a string's or tube's `shape`.
const LINE_POINTS: usize = 128;
const UNIT: Range = Range::new(0.0, 1.0, "", Taper::Linear);
const ID: Argument = Argument { name: "id", range: Range::new(-4e9, 4e9, "", Taper::Linear) };

#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
    targets: Vec<Target>,
}

impl Tree {
    fn add(&mut self, part: &str, leaf: &str, help: &'static str, kind: Kind, target: Target) {
        let path = [part, leaf].iter().filter(|word| !word.is_empty()).copied().collect::<Vec<_>>().join("/");
        self.nodes.push(Node { path, help, kind });
        self.targets.push(target);
    }

    fn signal(&mut self, part: &str, leaf: &str, unit: &'static str, help: &'static str, signal: Signal) {
        self.add(part, leaf, help, Kind::Signal { unit }, Target::Signal(signal));
    }
}

impl Compiler {
    pub(super) fn interface(
        &self,
        description: String,
        notes: Option<&Notes>,
        setup: Setup,
    ) -> (Interface, Vec<Target>) {
        let mut tree = Tree::default();
        // A control overwrites what it drives, so a scene must set it first.
        let mut names: Vec<_> = self.names.iter().collect();
        names.sort_by_key(|(_, parts)| self.parts[parts.start].kind != Type::Control);
        for (name, parts) in names {
            let is_row = self.row_size(name, parts).is_some();
            self.add_commands(&mut tree, name, parts.clone());
            self.add_parameters(&mut tree, name, parts.clone(), is_row);
            if !is_row {
                self.add_signals(&mut tree, &self.parts[parts.start]);
            }
        }
        if let Some(notes) = notes {
            self.add_note_commands(&mut tree, notes);
        }
        tree.signal("", "energy", "J", "The energy stored in the whole instrument", Signal::Energy);
        if setup.reference {
            tree.signal("", "work", "J", "The work done on it since it last rested", Signal::Work);
            tree.signal("", "loss", "J", "The energy that it has lost since it last rested", Signal::Loss);
        }
        let shown = self.parts.iter().filter(|part| !matches!(part.kind, Type::Notes | Type::Voice));
        let parts = shown.map(|part| self.describe(part)).collect();
        (Interface::new(description, parts, notes.map(|notes| notes.pitches), tree.nodes), tree.targets)
    }

    fn members(&self, parts: Span<PartId>, key: usize) -> Vec<ParameterId> {
        parts.map(|part| self.parts[part].first + key).collect()
    }

    /// A row's range covers all its members'.
    fn range_of(&self, members: &[ParameterId]) -> Range {
        let ranges = members.iter().map(|&member| self.parameters[member].range);
        ranges.reduce(|a, b| Range { min: a.min.min(b.min), max: a.max.max(b.max), ..a }).unwrap_or(UNIT)
    }

    fn add_parameters(&self, tree: &mut Tree, name: &str, parts: Span<PartId>, is_row: bool) {
        let part = &self.parts[parts.start];
        for (index, key) in
            part.kind.keys().iter().enumerate().filter(|(_, key)| is_offered(key, part.surface))
        {
            let members = self.members(parts.clone(), index);
            let first = &self.parameters[members[0]];
            let parameter = interface::Parameter {
                range: self.range_of(&members),
                default: first.default,
                choices: key.choices,
                smoothing: if key.choices.is_empty() { SMOOTHING } else { 0.0 },
                role: if is_row { Role::Row } else { first.role },
            };
            tree.add(name, &key.name(), key.help, Kind::Parameter(parameter), Target::Parameters(members));
        }
    }

    fn add_commands(&self, tree: &mut Tree, name: &str, parts: Span<PartId>) {
        let part = &self.parts[parts.start];
        let hand = HandKeys::ids(part);
        let mut ids = match part.surface {
            Surface::Point => Vec::new(),
            Surface::Line => vec![hand.position],
            Surface::Sheet => vec![hand.x, hand.y],
        };
        let (help, continuous, rest) = match part.kind {
            Type::Bow => {
                ("Places, presses and draws the bow", true, vec![hand.grip, BowKeys::ids(part).velocity])
            }
            Type::Finger => ("Places and presses the finger", true, vec![hand.grip]),
            Type::Pluck => ("Plucks", false, vec![hand.grip]),
            Type::Hammer => ("Strikes", false, vec![hand.grip]),
            Type::Control => ("Sets the control", true, vec![part.first]),
            Type::Pad => {
                return tree.add(
                    name,
                    "touch",
                    "A finger on the pad; pressure 0 lifts it",
                    touch(),
                    Target::Touch(parts.start),
                );
            }
            _ => return,
        };
        ids.extend(rest);
        let keys: Vec<usize> = ids.iter().map(|id| id - part.first).collect();
        let argument = |&key: &usize| Argument {
            name: part.kind.keys()[key].field,
            range: self.range_of(&self.members(parts.clone(), key)),
        };
        let grip = ids.iter().position(|&id| self.parameters[id].role == Role::Grip);
        let command = Command {
            arguments: keys.iter().map(argument).collect(),
            required: keys.len(),
            continuous,
            grip,
            id: None,
        };
        tree.add(name, "", help, Kind::Command(command), Target::Gesture { parts, keys });
    }

    fn add_signals(&self, tree: &mut Tree, part: &Part) {
        let (name, unit) = (part.name.as_str(), part.unit);
        let mut shape = |leaf, help, kind, points| {
            tree.add(name, leaf, help, kind, Target::Shape { resonator: unit, points })
        };
        match part.kind {
            Type::String | Type::Tube => {
                shape(
                    "shape",
                    "The displacement along it",
                    Kind::Shape { columns: LINE_POINTS, rows: 1 },
                    LINE_POINTS,
                );
                shape("profile", "The displacement along it, as 64 numbers", Kind::Profile, PROFILE_POINTS);
            }
            Type::Plate | Type::Membrane => {
                if let Resonator::Sheet(sheet) = &self.plan.resonators[unit] {
                    shape(
                        "shape",
                        "The displacement over its grid",
                        Kind::Shape { columns: sheet.columns, rows: sheet.rows },
                        0,
                    );
                }
            }
            Type::Bow => {
                tree.signal(
                    name,
                    "slip",
                    "m/s",
                    "The velocity under the bow, less the bow's",
                    Signal::Slip(unit),
                );
                tree.signal(
                    name,
                    "displacement",
                    "m",
                    "The displacement under the bow",
                    Signal::LinkDisplacement(unit),
                );
                tree.signal(
                    name,
                    "friction-force",
                    "N",
                    "The bow's pull, in its own direction",
                    Signal::Reaction(unit),
                );
            }
            Type::Collision => {
                tree.signal(name, "force", "N", "The force of the contact", Signal::Force(unit))
            }
            Type::Mass => {
                tree.signal(name, "displacement", "m", "From its rest", Signal::MassDisplacement(unit))
            }
            Type::Pickup => {
                tree.signal(name, "displacement", "m", "What it reads, before its gain", Signal::Heard(unit))
            }
            _ => {}
        }
    }

    fn add_note_commands(&self, tree: &mut Tree, notes: &Notes) {
        let pitch = Argument { name: "pitch", range: Range::new(0.0, 135.0, "MIDI", Taper::Linear) };
        let arguments = vec![pitch, Argument { name: "velocity", range: UNIT }, ID];
        let note = Command { arguments, required: 2, continuous: false, grip: Some(1), id: Some(2) };
        tree.add(
            "",
            "note",
            "Plays a note; velocity 0 releases it",
            Kind::Command(note),
            Target::Note(NoteCommand::Note),
        );

        let ids = NotesKeys::ids(&self.parts[notes.part]);
        for (name, help, id, expression) in [
            ("bend", "Bends one note, or every note", ids.bend, Expression::Bend),
            ("pressure", "Adds force to one note, or every note", ids.pressure, Expression::Pressure),
            (
                "timbre",
                "Above 0.5 plays one note, or every note, nearer the bridge",
                ids.timbre,
                Expression::Timbre,
            ),
        ] {
            let arguments = vec![Argument { name: "value", range: self.parameters[id].range }, ID];
            let command = Command { arguments, required: 1, continuous: true, grip: None, id: Some(1) };
            tree.add(
                "",
                name,
                help,
                Kind::Command(command),
                Target::Note(NoteCommand::Expression(expression)),
            );
        }
        let arguments = vec![Argument { name: "n", range: Range::new(1.0, 16.0, "", Taper::Linear) }];
        let harmonic = Command { arguments, required: 1, continuous: true, grip: None, id: None };
        let help = "Places the finger and the bow for a harmonic; 1 lifts the finger";
        tree.add("", "harmonic", help, Kind::Command(harmonic), Target::Note(NoteCommand::Harmonic));
    }

    fn describe(&self, part: &Part) -> interface::Part {
        let place = |&(resonator, at): &(PartId, Option<[f64; 2]>)| {
            let resonator = &self.parts[resonator];
            let at = at.unwrap_or_else(|| {
                HandKeys::of(&self.defaults(self.parameters[part.first].part)).spot(part.surface).at
            });
            interface::Place { part: resonator.name.clone(), at: at[..resonator.surface as usize].to_vec() }
        };
        let resonator = matches!(part.kind, Type::String | Type::Tube | Type::Plate | Type::Membrane);
        let (size, outline) = match resonator.then(|| &self.plan.resonators[part.unit]) {
            Some(Resonator::String(build)) => (vec![build.nominal.length], Vec::new()),
            Some(Resonator::Tube(tube)) => (vec![tube.build.length], Vec::new()),
            Some(Resonator::Sheet(sheet)) => (sheet.build.size.to_vec(), sheet.build.outline.corners()),
            _ => Default::default(),
        };
        let zones = if let Wiring::Pad(pad) = &part.wiring { pad.zones.as_slice() } else { &[] };
        interface::Part {
            name: part.name.clone(),
            kind: part.kind.name(),
            row: part.row.clone(),
            places: part.touches.iter().map(place).collect(),
            size,
            span: 1.0,
            outline,
            zones: zones.iter().map(|zone| zone.outline.clone()).collect(),
        }
    }
}

fn touch() -> Kind {
    let speed = Range::new(-100.0, 100.0, "1/s", Taper::Linear);
    let ranges = [("x", UNIT), ("y", UNIT), ("pressure", UNIT), ("vx", speed), ("vy", speed)];
    let arguments = [ID].into_iter().chain(ranges.map(|(name, range)| Argument { name, range })).collect();
    Kind::Command(Command { arguments, required: 4, continuous: true, grip: Some(3), id: Some(0) })
}
