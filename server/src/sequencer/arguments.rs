//! Checks arguments: a node's against its declaration, and a server command's one by one.

use stickslip_engine::interface::{Command, Kind, Parameter, Range};
use stickslip_engine::mixer::Values;
use stickslip_engine::voice::Curve;
use stickslip_protocol::pattern::Segment;
use stickslip_protocol::{Arg, Pattern, name};

/// The numbers to write to a node, in range. A button's release gives none.
pub fn values(kind: &Kind, args: &[Arg], normalised: bool) -> Result<Option<Values>, String> {
    match kind {
        Kind::Parameter(parameter) => {
            Ok(Some(Values::from_iter([parameter_value(parameter, args, normalised)?])))
        }
        Kind::Command(command) if command.arguments.is_empty() => Ok(is_fired(args)?.then(Values::default)),
        Kind::Command(command) => command_values(command, args, normalised).map(Some),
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

pub fn in_range(range: &Range, value: f64, normalised: bool) -> f64 {
    if normalised { range.value_at(value) } else { range.clamp(value) }
}

fn parameter_value(parameter: &Parameter, args: &[Arg], normalised: bool) -> Result<f64, String> {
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

fn command_values(command: &Command, args: &[Arg], normalised: bool) -> Result<Values, String> {
    if !(command.required..=command.arguments.len()).contains(&args.len()) {
        return Err(format!("it takes: {}", usage(command)));
    }
    let checked = command.arguments.iter().zip(args).enumerate().map(|(index, (declared, arg))| {
        Ok(in_range(&declared.range, finite(arg, declared.name)?, normalised && command.id != Some(index)))
    });
    checked.collect()
}

/// `pitch velocity [id]`.
pub fn usage(command: &Command) -> String {
    let names: Vec<_> = command.arguments.iter().map(|argument| argument.name).collect();
    let (required, optional) = names.split_at(command.required);
    let optional = if optional.is_empty() { String::new() } else { format!(" [{}]", optional.join(" ")) };
    format!("{}{optional}", required.join(" ")).trim_start().to_owned()
}

fn finite(arg: &Arg, what: &str) -> Result<f64, String> {
    match (arg.number(), arg.text()) {
        (Some(number), _) if number.is_finite() => Ok(number),
        (Some(number), _) => Err(format!("{what} must be finite, not {number}")),
        (None, Some(text)) => Err(format!("{what} must be a number, not the text {:?}", excerpt(text))),
        (None, None) => Err(format!("{what} must be a number, not a blob")),
    }
}

fn excerpt(text: &str) -> String {
    text.chars().take(name::MAX_NAME_LENGTH).collect()
}

/// What is left of a server command's arguments.
pub struct Arguments<'a>(&'a [Arg]);

impl<'a> Arguments<'a> {
    pub fn new(args: &'a [Arg]) -> Self {
        Self(args)
    }

    pub fn optional<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        if self.0.is_empty() { Ok(None) } else { read(self).map(Some) }
    }

    pub fn finish(&self) -> Result<(), String> {
        if self.0.is_empty() { Ok(()) } else { Err("too many arguments".into()) }
    }

    fn next(&mut self, what: &str) -> Result<&'a Arg, String> {
        self.0.split_off_first().ok_or_else(|| format!("{what} is missing"))
    }

    pub fn number(&mut self, what: &str) -> Result<f64, String> {
        finite(self.next(what)?, what)
    }

    pub fn whole(&mut self, what: &str, max: usize) -> Result<usize, String> {
        let number = self.number(what)?.round();
        let fits = (1.0..=max as f64).contains(&number);
        fits.then_some(number as usize).ok_or_else(|| format!("{what} must be from 1 to {max}"))
    }

    pub fn port(&mut self) -> Result<u16, String> {
        Ok(self.whole("port", u16::MAX.into())? as u16)
    }

    fn text(&mut self, what: &str) -> Result<&'a str, String> {
        let arg = self.next(what)?;
        arg.text().ok_or_else(|| format!("{what} must be text, not {arg}"))
    }

    pub fn name(&mut self, what: &str) -> Result<String, String> {
        name::fold(self.text(what)?).map_err(|error| error.to_string())
    }

    pub fn pattern(&mut self, what: &str) -> Result<Pattern, String> {
        Pattern::parse(self.text(what)?).map_err(|error| error.to_string())
    }

    pub fn voices(&mut self) -> Result<Segment, String> {
        let text = self.text("voices")?;
        Segment::parse(text.strip_prefix("/voice/").unwrap_or(text)).map_err(|error| error.to_string())
    }

    pub fn curve(&mut self) -> Result<Curve, String> {
        match self.text("the curve")?.to_ascii_lowercase().as_str() {
            "lin" => Ok(Curve::Linear),
            "exp" => Ok(Curve::Exponential),
            other => Err(format!("the curve is `lin` or `exp`, not {:?}", excerpt(other))),
        }
    }

    /// Anything that a reply can carry back.
    pub fn id(&mut self) -> Result<Arg, String> {
        match self.next("id")? {
            Arg::Text(text) if text.len() > name::MAX_ADDRESS_LENGTH => Err("the id is too long".into()),
            text @ Arg::Text(_) => Ok(text.clone()),
            number => finite(number, "id").map(|_| number.clone()),
        }
    }

    /// A name that cannot lead out of the record directory. Pd sends a take's number as a float.
    pub fn file_name(&mut self) -> Result<String, String> {
        let arg = self.next("name")?;
        let text = arg.text().map(str::to_ascii_lowercase).or(arg.number().map(|number| number.to_string()));
        let text = text.unwrap_or_default();
        let stem = text.strip_suffix(".wav").or(text.strip_suffix(".score")).unwrap_or(&text);
        let is_plain = stem.starts_with(|first: char| first.is_ascii_alphanumeric())
            && stem.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
            && stem.len() <= name::MAX_NAME_LENGTH;
        let rule = || {
            format!(
                "a name is up to {} letters, digits, `-` and `_`, and never a path",
                name::MAX_NAME_LENGTH
            )
        };
        is_plain.then(|| stem.to_owned()).ok_or_else(rule)
    }
}
