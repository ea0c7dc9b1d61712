//! Defaults, then the config file, then `STICKSLIP_*`, then flags. The file and the environment only change
//! the flags' defaults, so a setting is declared and checked in one place.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{Arg, ArgAction, Parser};
use config::{Config, FileFormat, Value, ValueKind};
use stickslip_protocol::{name, toml_text};

use crate::limits;
use crate::storage::catalog::is_path;

/// Values by the id of their flag.
type Defaults = BTreeMap<clap::Id, Vec<String>>;

/// `settings_of` gives the flags of a subcommand that are settings.
pub fn parse<Cli: Parser>(settings_of: fn(&str) -> clap::Command) -> Result<Cli> {
    let flags = Cli::command().get_matches();
    let (subcommand, given) = flags.subcommand().context("no command was given")?;
    let settings = settings_of(subcommand);
    let settings: Vec<&Arg> = settings.get_arguments().filter(|arg| arg.get_long().is_some()).collect();

    let mut defaults = Defaults::new();
    let file = given
        .try_get_one::<PathBuf>("config")
        .ok()
        .and_then(|flag| flag.cloned().or(variable("config").map(Into::into)));
    if let Some(path) = file {
        read_file(&path, &settings, &mut defaults).with_context(|| path.display().to_string())?;
    }
    for setting in &settings {
        let key = key(setting);
        let Some(value) = variable(key) else { continue };
        let values =
            if is_list(setting) { value.split_whitespace().map(Into::into).collect() } else { vec![value] };
        defaults
            .insert(setting.get_id().clone(), check(setting, values).with_context(|| variable_name(key))?);
    }
    let command = Cli::command().mut_subcommand(subcommand, |command| {
        defaults
            .into_iter()
            .fold(command, |command, (id, values)| command.mut_arg(id, |arg| arg.default_values(values)))
    });
    Ok(Cli::from_arg_matches(&command.get_matches())?)
}

fn key(setting: &Arg) -> &str {
    setting.get_long().unwrap_or_default()
}

fn is_list(setting: &Arg) -> bool {
    matches!(setting.get_action(), ArgAction::Append)
}

fn variable_name(key: &str) -> String {
    format!("STICKSLIP_{}", key.to_uppercase().replace('-', "_"))
}

fn variable(key: &str) -> Option<String> {
    std::env::var(variable_name(key)).ok().filter(|value| !value.is_empty())
}

/// Tries each value as if it were a flag's.
fn check(setting: &Arg, values: Vec<String>) -> Result<Vec<String>> {
    ensure!(is_list(setting) || values.len() == 1, "it takes one value");
    if matches!(setting.get_action(), ArgAction::SetTrue) {
        let switch = Value::from(values[0].as_str()).into_bool();
        return Ok(vec![
            switch.map_err(|_| anyhow!("it is true or false, not `{}`", values[0]))?.to_string(),
        ]);
    }
    for value in &values {
        // As a path, it would name another file than the one that was meant.
        ensure!(
            !value.contains(char::REPLACEMENT_CHARACTER),
            "a letter in `{value}` cannot be read: save the file as UTF-8"
        );
        let trial = clap::Command::new("").no_binary_name(true).arg(setting.clone());
        if let Err(error) = trial.try_get_matches_from([format!("--{}={value}", key(setting))]) {
            let report = error.to_string();
            let cause: Vec<_> = report.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            bail!("{}", cause.join(" ").trim_start_matches("error: "));
        }
    }
    Ok(values)
}

fn read_file(path: &Path, settings: &[&Arg], defaults: &mut Defaults) -> Result<()> {
    let text = toml_text::read(std::fs::File::open(path)?, limits::CONFIG_BYTES)?;
    let lines: Vec<_> = text.lines().collect();
    let source = config::File::from_str(&text, FileFormat::Toml);
    let table = Config::builder()
        .add_source(source)
        .build()
        .map_err(|error| syntax_error(&error.to_string(), &lines))?;

    let settings = || settings.iter().filter(|setting| key(setting) != "config");
    for (written, value) in table.try_deserialize::<BTreeMap<String, Value>>()? {
        let is_its_line = |line: &&str| {
            line.split(['=', '.', ']']).next().map(|key| key.trim_matches(['[', '"', ' ', '\t']))
                == Some(&written)
        };
        let place =
            lines.iter().position(is_its_line).map_or(String::new(), |index| format!("line {}: ", index + 1));
        let folded = written.to_lowercase().replace('_', "-");
        let Some(setting) = settings().find(|setting| key(setting) == folded) else {
            bail!(
                "{place}there is no setting `{written}`{}",
                name::suggestion(&folded, settings().map(|arg| key(arg)))
            );
        };
        let values = words(value)
            .map(|words| words.into_iter().map(|word| relative_to_file(setting, word, path)).collect());
        let values =
            values.and_then(|values| check(setting, values)).with_context(|| format!("{place}{written}"))?;
        ensure!(
            defaults.insert(setting.get_id().clone(), values).is_none(),
            "{place}`{folded}` is set twice"
        );
    }
    Ok(())
}

fn words(value: Value) -> Result<Vec<String>> {
    let items = if let ValueKind::Array(items) = value.kind { items } else { vec![value] };
    items
        .into_iter()
        .map(|item| item.into_string().map_err(|_| anyhow!("it takes a value, not a table")))
        .collect()
}

/// A path in a file starts from that file's directory.
fn relative_to_file(setting: &Arg, value: String, file: &Path) -> String {
    let beside = |path: &str| file.parent().unwrap_or(file).join(path).display().to_string();
    match value.split_once('=') {
        Some((name, instrument)) if key(setting) == "voice" && is_path(instrument) => {
            format!("{name}={}", beside(instrument.trim()))
        }
        _ if setting.get_value_parser().type_id() == TypeId::of::<PathBuf>() => beside(&value),
        _ => value,
    }
}

/// TOML's report draws the line in a frame. This keeps its number and the cause.
fn syntax_error(report: &str, lines: &[&str]) -> anyhow::Error {
    let number =
        report.split_once("line ").and_then(|(_, rest)| rest.split(',').next()?.parse::<usize>().ok());
    let cause = report.trim_end().lines().last().unwrap_or_default();
    let Some((number, line)) = number.and_then(|number| Some((number, lines.get(number.checked_sub(1)?)?)))
    else {
        return anyhow!("{cause}");
    };
    anyhow!("line {number}: {}", toml_text::likely_mistake(line).unwrap_or(cause))
}
