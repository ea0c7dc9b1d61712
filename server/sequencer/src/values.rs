//! Between a message's arguments and a node's numbers, by the node's declaration.

use stickslip_engine::interface::{Command, Kind, NodeId, Parameter, Range};
use stickslip_engine::mixer::{OUTPUT, Values, VoiceHandle};
use stickslip_protocol::{Arg, name};

/// The numbers to write to a node, in range. A button's release gives none. `behind` is the parameter for which a
/// command is the short name.
pub fn node_values(
    kind: &Kind,
    behind: Option<&Kind>,
    args: &[Arg],
    normalised: bool,
) -> Result<Option<Values>, String> {
    match kind {
        Kind::Parameter(parameter) => {
            Ok(Some(Values::from_iter([parameter_value(parameter, args, normalised)?])))
        }
        Kind::Command(command) if command.arguments.is_empty() => Ok(is_fired(args)?.then(Values::default)),
        Kind::Command(command) => command_values(command, behind, args, normalised).map(Some),
        Kind::Signal { .. } | Kind::Shape { .. } | Kind::Profile => Err("this address is read only".into()),
    }
}

/// Buttons send a number when they are pressed, and 0 when they are let go.
pub fn is_fired(args: &[Arg]) -> Result<bool, String> {
    match args {
        [] => Ok(true),
        [arg] => Ok(finite(arg, "a button's value")? != 0.0),
        _ => Err("it takes no arguments".into()),
    }
}

/// Clamps a value, or maps the position of a `/norm` fader.
pub fn in_range(range: &Range, value: f64, normalised: bool) -> f64 {
    if normalised { range.value_at(value) } else { range.clamp(value) }
}

pub fn parameter_value(parameter: &Parameter, args: &[Arg], normalised: bool) -> Result<f64, String> {
    let [arg] = args else { return Err("it takes one value".into()) };
    let choices = parameter.choices;
    match arg.text() {
        Some(word) if !choices.is_empty() => {
            let index = choices.iter().position(|choice| choice.eq_ignore_ascii_case(word));
            index
                .map(|index| index as f64)
                .ok_or_else(|| format!("{word:?} is none of: {}", choices.join(", ")))
        }
        _ => {
            let value = in_range(&parameter.range, finite(arg, "the value")?, normalised);
            Ok(if choices.is_empty() { value } else { value.round() })
        }
    }
}

fn command_values(
    command: &Command,
    behind: Option<&Kind>,
    args: &[Arg],
    normalised: bool,
) -> Result<Values, String> {
    if !(command.required..=command.arguments.len()).contains(&args.len()) {
        return Err(format!("it takes: {}", usage(command)));
    }
    let checked = command.arguments.iter().zip(args).enumerate().map(|(index, (declared, arg))| {
        if let Some(Kind::Parameter(switch @ Parameter { choices: [_, ..], .. })) =
            behind.filter(|_| index == 0)
        {
            return parameter_value(switch, std::slice::from_ref(arg), normalised);
        }
        Ok(in_range(&declared.range, finite(arg, declared.name)?, normalised && command.id != Some(index)))
    });
    checked.collect()
}

/// The arguments of a voice's command, as in `pitch velocity [id]`.
pub fn usage(command: &Command) -> String {
    let names: Vec<_> = command.arguments.iter().map(|argument| argument.name).collect();
    let (required, optional) = names.split_at(command.required);
    let optional = match optional {
        [] => String::new(),
        [values @ .., id] if !values.is_empty() && command.id == Some(names.len() - 1) => {
            format!(" [{} [{id}]]", values.join(" "))
        }
        _ => format!(" [{}]", optional.join(" ")),
    };
    format!("{}{optional}", required.join(" ")).trim_start().to_owned()
}

/// `what` names the argument in an error.
pub fn finite(arg: &Arg, what: &str) -> Result<f64, String> {
    match (arg.number(), arg.text()) {
        (Some(number), _) if number.is_finite() => Ok(number),
        (Some(number), _) => Err(format!("{what} must be finite, not {number}")),
        (None, Some(text)) => Err(format!("{what} must be a number, not the text {:?}", excerpt(text))),
        (None, None) => Err(format!("{what} must be a number, not a blob")),
    }
}

/// As much of a sender's text as an error repeats.
pub fn excerpt(text: &str) -> String {
    text.chars().take(name::MAX_NAME_LENGTH).collect()
}

/// An argument that is cheap to keep, and gets the same answer as the whole one.
pub fn shortened(arg: &Arg) -> Arg {
    match arg {
        Arg::Text(text) => Arg::Text(excerpt(text)),
        Arg::Blob(_) => Arg::Blob(Vec::new()),
        number => number.clone(),
    }
}

/// The names that a node's first argument takes: those of a switch, or of the switch behind a command.
pub fn choices_of(voice: &VoiceHandle, node: NodeId) -> &'static [&'static str] {
    match &voice.node(voice.parameter_behind(node).unwrap_or(node)).kind {
        Kind::Parameter(parameter) => parameter.choices,
        _ => &[],
    }
}

/// A node's numbers as a user would write them: a switch by name, and channels as whole numbers.
pub fn node_args(voice: &VoiceHandle, node: NodeId, values: &[f64]) -> Vec<Arg> {
    let choices = choices_of(voice, node);
    let arg = |(index, &value): (usize, &f64)| match choices.get(value as usize).filter(|_| index == 0) {
        Some(choice) => Arg::from(*choice),
        None if node == OUTPUT => Arg::Int(value.round() as i64),
        None => Arg::Float(value),
    };
    values.iter().enumerate().map(arg).collect()
}
