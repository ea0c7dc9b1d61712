//! Our declarations in OSCQuery's words.

use serde::Serialize;
use serde_json::Value;
use stickslip_engine::interface::{Argument, Command, Kind, PROFILE_POINTS, Parameter, Range};
use stickslip_engine::mixer::{Master, OUTPUT, VoiceHandle};
use stickslip_protocol::Arg;
use stickslip_sequencer::{FLOATS_PER_DATAGRAM, Figure, ServerArgument, ServerCommand, choices_of};

const READ: u8 = 1;
const WRITE: u8 = 2;

/// Each list has an entry for every letter of the type. The default is a plain container.
#[derive(Default, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub struct Method {
    access: u8,
    #[serde(rename = "TYPE", skip_serializing_if = "String::is_empty")]
    tags: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    value: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    range: Vec<Bounds>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unit: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    clipmode: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    extended_type: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    overloads: Vec<Method>,
}

#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "UPPERCASE")]
struct Bounds {
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    vals: Vec<String>,
}

/// One argument.
#[derive(Clone)]
struct Slot {
    tag: char,
    name: &'static str,
    unit: &'static str,
    bounds: Bounds,
}

impl Slot {
    fn new(tag: char, name: &'static str, unit: &'static str) -> Self {
        Self { tag, name, unit, bounds: Bounds::default() }
    }

    fn number(tag: char, name: &'static str, range: Range) -> Self {
        let [min, max] =
            [range.min, range.max].map(|end| Some(if tag == 'i' { (end as i32).into() } else { end.into() }));
        Self { bounds: Bounds { min, max, vals: Vec::new() }, ..Self::new(tag, name, range.unit) }
    }

    /// An angle's bounds are only those of one turn.
    fn is_clamped(&self) -> bool {
        self.bounds.min.is_some() && self.unit != Range::CIRCLE.unit
    }

    fn choice(name: &'static str, choices: &[impl ToString]) -> Self {
        let vals = choices.iter().map(ToString::to_string).collect();
        Self { bounds: Bounds { vals, ..Bounds::default() }, ..Self::new('s', name, "") }
    }
}

impl Method {
    pub fn is_readable(&self) -> bool {
        self.access & READ != 0
    }

    pub fn with_value(self, args: &[Arg]) -> Self {
        let value = |arg: &Arg| match arg {
            Arg::Int(number) => Value::from(*number),
            Arg::Float(number) => Value::from(*number),
            Arg::Text(_) | Arg::Blob(_) => Value::from(arg.text()),
        };
        Self { value: args.iter().map(value).collect(), ..self }
    }

    /// For a command whose first argument can be read back.
    pub fn with_name(self, name: &str) -> Self {
        Self { access: READ | WRITE, value: vec![name.into()], ..self }
    }

    pub fn of_node(voice: &VoiceHandle, node: usize) -> Self {
        Self::of_kind(&voice.node(node).kind, choices_of(voice, node), node == OUTPUT)
    }

    /// The master's only command names channels.
    pub fn of_master(node: usize) -> Self {
        Self::of_kind(&Master::nodes()[node].kind, &[], true)
    }

    /// `names` are those that a command's first argument takes.
    fn of_kind(kind: &Kind, names: &[&str], names_channels: bool) -> Self {
        let metres = |count| vec![Slot::new('f', "", "m"); count];
        match kind {
            Kind::Parameter(Parameter { range, choices: [], .. }) => {
                Self::new(READ | WRITE, &[Slot::number('f', "", *range)])
            }
            Kind::Parameter(Parameter { choices, .. }) => {
                Self::new(READ | WRITE, &[Slot::choice("", choices)])
            }
            Kind::Command(command) if names_channels => {
                let slots = slots(command, |_| true);
                Self { overloads: vec![Self::new(WRITE, &slots[..1])], ..Self::new(READ | WRITE, &slots) }
            }
            Kind::Command(command) => {
                let mut slots = slots(command, |index| command.id == Some(index));
                if !names.is_empty() {
                    slots[0] = Slot::choice(slots[0].name, names);
                }
                Self::command(&slots, command.required)
            }
            Kind::Signal { unit } => Self::new(READ, &[Slot::new('f', "", unit)]),
            Kind::Profile => Self::new(READ, &metres(PROFILE_POINTS)),
            Kind::Shape { columns, rows } => {
                let head = ["frame", "offset", "columns", "rows"].map(|name| Slot::new('i', name, ""));
                Self::new(READ, &[head.to_vec(), metres(FLOATS_PER_DATAGRAM.min(columns * rows))].concat())
            }
        }
    }

    pub fn fader() -> Self {
        let bounds = Bounds { min: Some(0.0.into()), max: Some(1.0.into()), vals: Vec::new() };
        Self::new(READ | WRITE, &[Slot { bounds, ..Slot::new('f', "", "") }])
    }

    pub fn of_figure(figure: Figure) -> Self {
        let (tag, unit) = match figure {
            Figure::Load => ('f', ""),
            Figure::Rate => ('i', "Hz"),
            _ => ('i', ""),
        };
        Self::new(READ, &[Slot::new(tag, "", unit)])
    }

    pub fn of_server<R: ?Sized + 'static>(command: &ServerCommand<R>, instruments: &[String]) -> Self {
        let slot = |argument: &ServerArgument| match argument.choices {
            _ if argument.is_instrument => Slot::choice(argument.name, instruments),
            [] => Slot::new(argument.tag, argument.name, argument.unit),
            choices => Slot::choice(argument.name, choices),
        };
        let required = command.arguments().iter().filter(|argument| !argument.is_optional).count();
        Self::command(&command.arguments().iter().map(slot).collect::<Vec<_>>(), required)
    }

    /// The shortest form that takes anything is the type, and the others are overloads.
    fn command(slots: &[Slot], required: usize) -> Self {
        let usual = required.max(1).min(slots.len());
        let others = (required..=slots.len()).filter(|&count| count != usual);
        let overloads = others.map(|count| Self::new(WRITE, &slots[..count])).collect();
        Self { overloads, ..Self::new(WRITE, &slots[..usual]) }
    }

    fn new(access: u8, slots: &[Slot]) -> Self {
        fn each<T>(slots: &[Slot], applies: fn(&Slot) -> bool, entry: fn(&Slot) -> T) -> Vec<T> {
            if slots.iter().any(applies) { slots.iter().map(entry).collect() } else { Vec::new() }
        }
        Self {
            access,
            // Clients make a button of nil.
            tags: if slots.is_empty() { "N".into() } else { slots.iter().map(|slot| slot.tag).collect() },
            range: each(
                slots,
                |slot| slot.bounds.min.is_some() || !slot.bounds.vals.is_empty(),
                |slot| slot.bounds.clone(),
            ),
            unit: each(slots, |slot| !slot.unit.is_empty(), |slot| unit(slot.unit)),
            clipmode: each(
                slots,
                |slot| slot.bounds.min.is_some(),
                |slot| if slot.is_clamped() { "both" } else { "none" },
            ),
            extended_type: each(
                slots,
                |slot| !slot.name.is_empty(),
                |slot| if slot.name.is_empty() { "value" } else { slot.name },
            ),
            ..Self::default()
        }
    }
}

fn slots(command: &Command, is_whole: impl Fn(usize) -> bool) -> Vec<Slot> {
    let slot = |(index, argument): (usize, &Argument)| {
        Slot::number(if is_whole(index) { 'i' } else { 'f' }, argument.name, argument.range)
    };
    command.arguments.iter().enumerate().map(slot).collect()
}

/// The specification names a few units. The others keep their SI symbols.
fn unit(symbol: &'static str) -> &'static str {
    match symbol {
        "" => "none",
        "m" => "distance.m",
        "s" => "time.second",
        "Hz" => "time.hz",
        "MIDI" => "time.midinote",
        "degrees" => "angle.degree",
        "m/s" => "speed.m/s",
        other => other,
    }
}
