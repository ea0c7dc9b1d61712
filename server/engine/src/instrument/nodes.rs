//! A compiled instrument's addresses, and its description for visualisers.

use crate::compiler::Name;
use crate::design::{Gesture, Meaning};
use crate::interface::{self, Argument, Command, Interface, Kind, Node, NodeId, Range, Role, Taper};
use crate::keys::HIGHEST_PITCH;
use crate::notes::midi::MidiCommand;
use crate::notes::{
    Articulation, EXPRESSION_COMMANDS, Expression, HIGHEST_HARMONIC, NOTES, Recipe, Tuning, VOICE,
};
use crate::parameters::{Parameter, ParameterId, PartId, SMOOTHING};
use crate::part::{self, Contact, Family, Part};
use crate::parts::pad::Pad;

/// The addresses of a voice that cannot name a part. It takes no new ones: files may be using them.
pub const VOICE_WORDS: &[&str] = &[
    "gain", "pan", "output", "reset", "reload", "level", "energy", "work", "loss", "note", "bend",
    "pressure", "timbre", "harmonic",
];
const UNIT: Range = Range::new(0.0, 1.0, "", Taper::Linear);
/// It takes any of OSC's 32-bit integers.
const ID: Argument = Argument { name: "id", range: Range::new(-4e9, 4e9, "", Taper::Linear) };

#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
    meanings: Vec<Meaning>,
    short_names: Vec<(NodeId, NodeId)>,
    named_only: Vec<NodeId>,
}

impl Tree {
    fn node_of(&self, ids: &[ParameterId]) -> Option<NodeId> {
        self.meanings.iter().position(|meaning| matches!(meaning, Meaning::Parameters(own) if own == ids))
    }

    /// A command that only sets one parameter, as a control's does, is a short name for it.
    fn link_short_name(&mut self, command: NodeId) {
        let Some(Meaning::Gestures(gestures)) = self.meanings.get(command) else { return };
        let sole_argument = |gesture: &Gesture| match gesture.arguments[..] {
            [id] if gesture.striker.is_none() => Some(id),
            _ => None,
        };
        let ids: Option<Vec<ParameterId>> = gestures.iter().map(sole_argument).collect();
        self.short_names.extend(ids.and_then(|ids| self.node_of(&ids)).map(|parameter| (command, parameter)));
    }

    fn add(&mut self, part: &str, leaf: &str, help: &'static str, kind: Kind, meaning: Meaning) {
        let path = [part, leaf].iter().filter(|word| !word.is_empty()).copied().collect::<Vec<_>>().join("/");
        self.nodes.push(Node { path, help, kind });
        self.meanings.push(meaning);
    }
}

pub struct Instrument<'a> {
    pub parts: &'a [Part],
    pub parameters: &'a [Parameter],
    pub names: &'a [Name],
    pub notes: Option<&'a Recipe>,
}

impl Instrument<'_> {
    /// The interface, and the meaning of each of its nodes.
    pub fn interface(&self, description: String, has_ledger: bool) -> (Interface, Vec<Meaning>) {
        let mut tree = Tree::default();
        // A control overwrites what it drives, so a scene must set it first.
        let mut names: Vec<&Name> = self.names.iter().collect();
        names.sort_by_key(|name| name.kind.family != Family::Control);
        for name in names {
            let command = tree.nodes.len();
            self.add_command(&mut tree, name);
            self.add_parameters(&mut tree, name);
            tree.link_short_name(command);
            for signal in self.parts[name.parts.start].built.signals.iter().filter(|_| !name.is_row) {
                tree.add(
                    &name.text,
                    signal.name,
                    signal.help,
                    signal.kind.clone(),
                    Meaning::Signal(signal.source),
                );
            }
        }
        if let Some(recipe) = self.notes {
            self.add_note_commands(&mut tree, recipe);
            add_midi_commands(&mut tree);
            self.add_sounding_lengths(&mut tree, recipe);
            self.add_sounding_frequencies(&mut tree, recipe);
            self.add_note_signals(&mut tree);
        }
        let mut add_joules =
            |name, help, meaning| tree.add("", name, help, Kind::Signal { unit: "J" }, meaning);
        add_joules("energy", "The energy stored in the whole instrument", Meaning::Energy);
        if has_ledger {
            add_joules("work", "The work done on it since it last rested", Meaning::Work);
            add_joules("loss", "The energy that it has lost since it last rested", Meaning::Loss);
        }
        let shown = (0..self.parts.len()).filter(|&part| ![&NOTES, &VOICE].contains(&self.parts[part].kind));
        let parts = shown.map(|part| self.describe(part)).collect();
        let interface = Interface::new(description, parts, self.notes.map(|notes| notes.pitches), tree.nodes);
        (interface.with_commands(tree.short_names, tree.named_only), tree.meanings)
    }

    /// A row's range covers all its members'.
    fn range_of(&self, members: impl Iterator<Item = ParameterId>) -> Range {
        let ranges = members.map(|member| self.parameters[member].range);
        ranges.reduce(|a, b| Range { min: a.min.min(b.min), max: a.max.max(b.max), ..a }).unwrap_or(UNIT)
    }

    fn add_parameters(&self, tree: &mut Tree, name: &Name) {
        let members = &self.parts[name.parts.clone()];
        let keys = name.kind.keys.iter().enumerate();
        for (offset, key) in
            keys.filter(|(offset, _)| self.parameters[members[0].parameters.start + offset].is_offered)
        {
            let ids: Vec<ParameterId> =
                members.iter().map(|member| member.parameters.start + offset).collect();
            let first = &self.parameters[ids[0]];
            let parameter = interface::Parameter {
                range: self.range_of(ids.iter().copied()),
                default: first.default,
                choices: first.choices,
                smoothing: if key.is_switch() { 0.0 } else { SMOOTHING },
                role: if name.is_row { Role::Row } else { first.role },
            };
            if key.needs_its_name {
                tree.named_only.push(tree.nodes.len());
            }
            tree.add(&name.text, &key.name(), key.help, Kind::Parameter(parameter), Meaning::Parameters(ids));
        }
    }

    fn add_command(&self, tree: &mut Tree, name: &Name) {
        match &self.parts[name.parts.start].built.command {
            None => {}
            Some(part::Command::Touch) => {
                let help = "A finger on the pad; pressure 0 lifts it";
                tree.add(&name.text, "touch", help, touch(), Meaning::Touch(name.parts.start));
            }
            Some(part::Command::Gesture { help, arguments, strikes }) => {
                let gestures: Vec<Gesture> =
                    name.parts.clone().filter_map(|part| self.gesture(part)).collect();
                let argument = |(index, &id): (usize, &ParameterId)| Argument {
                    name: self.parameters[id].key.field,
                    range: self.range_of(gestures.iter().map(|gesture| gesture.arguments[index])),
                };
                let command = Command {
                    arguments: arguments.iter().enumerate().map(argument).collect(),
                    required: arguments.len(),
                    continuous: !strikes,
                    grip: arguments.iter().position(|&id| self.parameters[id].role == Role::Grip),
                    id: None,
                };
                tree.add(&name.text, "", help, Kind::Command(command), Meaning::Gestures(gestures));
            }
        }
    }

    fn gesture(&self, part: PartId) -> Option<Gesture> {
        let Some(part::Command::Gesture { arguments, strikes, .. }) = &self.parts[part].built.command else {
            return None;
        };
        Some(Gesture { arguments: arguments.clone(), striker: strikes.then_some(part) })
    }

    fn add_note_commands(&self, tree: &mut Tree, recipe: &Recipe) {
        let pitch = Argument { name: "pitch", range: Range::new(0.0, HIGHEST_PITCH, "MIDI", Taper::Linear) };
        let arguments = vec![pitch, Argument { name: "velocity", range: UNIT }, ID];
        let note = Command { arguments, required: 2, continuous: false, grip: Some(1), id: Some(2) };
        tree.add("", "note", "Plays a note; velocity 0 releases it", Kind::Command(note), Meaning::Note);

        for expression in EXPRESSION_COMMANDS.iter().filter(|expression| self.is_free(expression.name)) {
            let argument = |&(name, sets): &(&'static str, Expression)| Argument {
                name,
                range: self.parameters[sets.shared(&recipe.ids)].range,
            };
            let arguments = expression.arguments.iter().map(argument).chain([ID]).collect();
            let (_, first) = expression.arguments[0];
            let shared = first.shared(&recipe.ids);
            let continuous = !self.parameters[shared].key.is_switch();
            let command = Command {
                arguments,
                required: 1,
                continuous,
                grip: None,
                id: Some(expression.arguments.len()),
            };
            tree.short_names.extend(tree.node_of(&[shared]).map(|parameter| (tree.nodes.len(), parameter)));
            if !VOICE_WORDS.contains(&expression.name) {
                tree.named_only.push(tree.nodes.len());
            }
            tree.add(
                "",
                expression.name,
                expression.help,
                Kind::Command(command),
                Meaning::Expression(expression),
            );
        }

        let arguments =
            vec![Argument { name: "n", range: Range::new(1.0, HIGHEST_HARMONIC, "", Taper::Linear) }];
        let harmonic = Command { arguments, required: 1, continuous: true, grip: None, id: None };
        let help = "Places the finger and the bow for a harmonic; 1 lifts the finger";
        if !recipe.courses[0].has_one_mode() {
            tree.add("", "harmonic", help, Kind::Command(harmonic), Meaning::Harmonic);
        }

        if self.is_free("damp") {
            let button =
                Command { arguments: Vec::new(), required: 0, continuous: false, grip: None, id: None };
            tree.named_only.push(tree.nodes.len());
            tree.add(
                "",
                "damp",
                "Stops everything that rings and is not being bowed",
                Kind::Command(button),
                Meaning::DampAll,
            );
        }
        let command =
            Command { arguments: vec![ID], required: 0, continuous: false, grip: None, id: Some(0) };
        tree.named_only.push(tree.nodes.len());
        tree.add(
            "notes",
            "damp",
            "Stops one note, or without an id everything that rings",
            Kind::Command(command),
            Meaning::DampNote,
        );
    }

    /// `length` reads as it was set, so without these nothing would show where a note stops its string.
    fn add_sounding_lengths(&self, tree: &mut Tree, recipe: &Recipe) {
        let strings = recipe.courses.iter().flat_map(|course| &course.strings);
        for string in strings.filter(|_| recipe.tuning == Tuning::Length) {
            let Some(length) = string.pitched.length else { continue };
            tree.add(
                &self.parts[string.part].name,
                "sounding-length",
                "Its length up to the finger of a note",
                Kind::Signal { unit: "m" },
                Meaning::Parameters(vec![length]),
            );
        }
    }

    /// Nor would anything show how a note has retuned it.
    fn add_sounding_frequencies(&self, tree: &mut Tree, recipe: &Recipe) {
        let strings = recipe.courses.iter().flat_map(|course| &course.strings);
        for string in strings.filter(|string| string.pitched.length.is_some()) {
            tree.add(
                &self.parts[string.part].name,
                "sounding-frequency",
                "Its `frequency` at the tension that a note gives it",
                Kind::Signal { unit: "Hz" },
                Meaning::Parameters(vec![string.pitched.tension]),
            );
        }
    }

    fn add_note_signals(&self, tree: &mut Tree) {
        if self.is_free("pitch") {
            let help =
                "The sounding pitch of the last note, with its bend and vibrato; 0 once no note sounds";
            tree.add("", "pitch", help, Kind::Signal { unit: "MIDI" }, Meaning::Pitch);
        }
        tree.add("notes", "held", "How many notes are down", Kind::Signal { unit: "" }, Meaning::HeldNotes);
    }

    /// A part keeps its address, even if a command has come to have the same word.
    fn is_free(&self, word: &str) -> bool {
        self.names.iter().all(|name| name.text != word)
    }

    fn describe(&self, id: PartId) -> interface::Part {
        let part = &self.parts[id];
        let place = |contact: &Contact| {
            let resonator = &self.parts[contact.resonator];
            interface::Place {
                part: resonator.name.clone(),
                at: contact.at[..resonator.surface.coordinates()].to_vec(),
            }
        };
        let bridge = part.resonator().and_then(|resonator| resonator.bridge.as_ref());
        let mut courses = self.notes.iter().flat_map(|recipe| &recipe.courses);
        let zones = part.as_a::<Pad>().into_iter().flat_map(|pad| &pad.zones);
        interface::Part {
            name: part.name.clone(),
            kind: part.kind.name,
            row: part.row.clone(),
            places: part.contacts().iter().chain(bridge).map(place).collect(),
            size: part.resonator().map_or(Vec::new(), |resonator| resonator.size.clone()),
            span: courses.rfind(|course| course.strings[0].part == id).map_or(1.0, |course| course.span),
            outline: part.resonator().map_or(Vec::new(), |resonator| resonator.outline.clone()),
            zones: zones.map(|zone| zone.outline.clone()).collect(),
        }
    }
}

/// For each of `count` parameters, the node that holds it alone.
pub fn of_parameters(interface: &Interface, meanings: &[Meaning], count: usize) -> Vec<Option<NodeId>> {
    let mut nodes = vec![None; count];
    for (id, (node, meaning)) in interface.nodes().iter().zip(meanings).enumerate() {
        if let (Kind::Parameter(parameter), Meaning::Parameters(ids)) = (&node.kind, meaning)
            && parameter.role != Role::Row
        {
            nodes[ids[0]] = Some(id);
        }
    }
    nodes
}

fn add_midi_commands(tree: &mut Tree) {
    let argument = |name, min, max, unit| Argument { name, range: Range::new(min, max, unit, Taper::Linear) };
    let channel = Argument { name: "channel", ..ID };
    let mut add = |name, help, arguments, required, meaning| {
        let continuous = meaning == MidiCommand::Channel;
        let command = Command { arguments, required, continuous, grip: None, id: Some(0) };
        tree.named_only.push(tree.nodes.len());
        tree.add("notes", name, help, Kind::Command(command), Meaning::Midi(meaning));
    };
    let of_key = vec![
        ID,
        channel,
        argument("articulation", 0.0, Articulation::ALL.len() as f64, ""),
        argument("apart", 0.0, 1.0, ""),
        argument("portamento", 0.0, 10.0, "s"),
        argument("from", 0.0, HIGHEST_PITCH, "MIDI"),
    ];
    add("key", "From the MIDI mapping: the next note is a key of this channel", of_key, 2, MidiCommand::Key);
    let of_channel = vec![
        channel,
        argument("volume", 0.0, 1.0, ""),
        argument("dynamics", 0.0, 1.0, ""),
        argument("vibrato", 0.0, 200.0, "cents"),
        argument("wheel", -128.0, 128.0, "semitones"),
    ];
    let help = "From the MIDI mapping: the controllers of a channel's notes, held or ringing";
    add("channel", help, of_channel, 5, MidiCommand::Channel);
    add("pedal", "From the MIDI mapping: only a pedal holds this note now", vec![ID], 1, MidiCommand::Pedal);
}

fn touch() -> Kind {
    let speed = Range::new(-100.0, 100.0, "1/s", Taper::Linear);
    let ranges = [("x", UNIT), ("y", UNIT), ("pressure", UNIT), ("vx", speed), ("vy", speed)];
    let arguments = [ID].into_iter().chain(ranges.map(|(name, range)| Argument { name, range })).collect();
    Kind::Command(Command { arguments, required: 4, continuous: true, grip: Some(3), id: Some(0) })
}
