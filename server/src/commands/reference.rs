//! `stickslip reference`: every address as Markdown, straight from the declarations.

use std::fmt::Write;

use anyhow::Result;
use stickslip_engine::instrument::{KeyReference, Setup, key_reference};
use stickslip_engine::interface::{Interface, Kind, Node, PROFILE_POINTS, Parameter, Range, Role, Taper};
use stickslip_engine::mixer::{Master, optional_strip_nodes, strip_nodes};
use stickslip_sequencer::{Figure, ServerCommand, dirt_command, server_commands, usage, voice_commands};

use super::instruments::InstrumentsArgs;
use crate::process::print_line;
use crate::storage::catalog::Catalog;

/// The reference path has all the signals of the tuned one, and its energy ledger too.
const SETUP: Setup = Setup { rate: 48_000, reference: true };

const INTRODUCTION: &str = "\
# Address reference

`stickslip reference` prints this page from the declarations, and `stickslip reference NAME` prints the table
of one instrument, your own included. [osc.md](osc.md) has the rules that all addresses share.

Ranges are those at 48 kHz. *log* and *cubic* name the taper of a `/norm` fader. A *gesture* is the player's
hand: a saved scene leaves it out, and a reload keeps it.
";

const KEYS: &str = "\
## Keys of an instrument file

*Live* is the range while it sounds, unless the file gives a `range`; × means multiples of the file's value.
[writing-instruments.md](writing-instruments.md#reference) has the keys that are neither numbers nor switches.";

pub fn run(args: &InstrumentsArgs) -> Result<()> {
    let mut catalog = Catalog::new(args.instruments.as_deref())?;
    let mut page = String::new();
    if args.name.is_none() {
        writeln!(page, "{INTRODUCTION}\n## Server\n")?;
        commands(&mut page, "/server/", server_commands())?;
        writeln!(page, "\nThese settings of the [mix](mixing.md) are below `/server/` too.\n")?;
        table(&mut page, Master::nodes().iter())?;
        writeln!(page, "\nThis one is for [live coding](live-coding.md).\n")?;
        commands(&mut page, "/dirt/", std::slice::from_ref(dirt_command()))?;
        writeln!(page, "\n## Status\n\nThese are read only.\n\n| Address | Meaning |\n|---|---|")?;
        for figure in Figure::ALL {
            writeln!(page, "| `{}` | {} |", figure.address(), figure.help())?;
        }
        writeln!(page, "\n## Every voice\n\nThese, and each instrument's own, are below `/voice/NAME/`.\n")?;
        table(&mut page, strip_nodes().iter().chain(&optional_strip_nodes()))?;
        writeln!(page)?;
        commands(&mut page, "", voice_commands())?;
    }
    let chosen = args.name.as_ref().map(|name| catalog.name_for(name));
    for name in chosen.map_or_else(|| catalog.names(), |name| vec![name]) {
        let blueprint = catalog.load(&name, SETUP)?;
        instrument(&mut page, &name, blueprint.interface())?;
        let presets: Vec<String> = blueprint.presets().map(|(name, _)| format!("`{name}`")).collect();
        if !presets.is_empty() {
            writeln!(page, "\nIts [presets](presets.md) are {}.", presets.join(", "))?;
        }
    }
    if args.name.is_none() {
        keys(&mut page)?;
    }
    print_line(page.trim())
}

fn commands<R: ?Sized + 'static>(
    page: &mut String,
    prefix: &str,
    commands: &[ServerCommand<R>],
) -> Result<()> {
    writeln!(page, "| Address | Arguments | Meaning |\n|---|---|---|")?;
    for command in commands {
        writeln!(page, "| `{prefix}{}` | {} | {} |", command.name(), cell(&command.usage()), command.help())?;
    }
    Ok(())
}

fn keys(page: &mut String) -> Result<()> {
    writeln!(page, "\n{KEYS}")?;
    for keys in key_reference().chunk_by(|a, b| a.part_type == b.part_type) {
        let title = if keys[0].part_type.is_empty() { "top of the file" } else { keys[0].part_type };
        writeln!(
            page,
            "\n### Keys: {title}\n\n| Key | Values | Default | Live | Meaning |\n|---|---|---|---|---|"
        )?;
        for KeyReference { key, help, limits, default, choices, live, .. } in keys {
            let (values, default) = match choices.first() {
                Some(first) => (choices.join(", "), first.to_string()),
                None => (span(limits), default.map_or("required".into(), number)),
            };
            writeln!(
                page,
                "| `{key}` | {values} | {default} | {} | {} |",
                live.as_deref().unwrap_or("no"),
                cell(help)
            )?;
        }
    }
    Ok(())
}

fn span(range: &Range) -> String {
    format!("{} to {}{}", number(range.min), number(range.max), prefixed(" ", range.unit))
}

/// A row's members are alike, so the first stands for them all.
fn instrument(page: &mut String, name: &str, interface: &Interface) -> Result<()> {
    writeln!(page, "\n## {name}\n\n{}.\n", interface.description.trim_end_matches('.'))?;
    let mut rows: Vec<(&str, Vec<&str>)> = Vec::new();
    for (row, part) in
        interface.parts.iter().filter_map(|part| Some((part.row.as_deref()?, part.name.as_str())))
    {
        match rows.iter_mut().find(|(name, _)| *name == row) {
            Some((_, members)) => members.push(part),
            None => rows.push((row, vec![part])),
        }
    }
    for (row, members) in &rows {
        let (first, last) = (members[0], members[members.len() - 1]);
        writeln!(
            page,
            "- `{first}` stands for each part up to `{last}`. A write below `{row}/` sets them all."
        )?;
    }
    if !rows.is_empty() {
        writeln!(page)?;
    }
    let is_shown = |node: &&Node| {
        let part = node.path.split('/').next().unwrap_or_default();
        !matches!(node.kind, Kind::Parameter(Parameter { role: Role::Row, .. }))
            && !rows.iter().any(|(_, members)| members[1..].contains(&part))
    };
    let mut nodes: Vec<&Node> = interface.nodes().iter().filter(is_shown).collect();
    nodes.sort_by_key(|node| node.path.split('/').collect::<Vec<_>>());
    table(page, nodes.into_iter())
}

fn table<'a>(page: &mut String, nodes: impl Iterator<Item = &'a Node>) -> Result<()> {
    writeln!(page, "| Address | Values | Default | Meaning |\n|---|---|---|---|")?;
    for node in nodes {
        let (values, default) = match &node.kind {
            Kind::Parameter(parameter) => parameter_cells(parameter),
            Kind::Command(command) => (usage(command), String::new()),
            Kind::Signal { unit } => (format!("read only{}", prefixed(", ", unit)), String::new()),
            Kind::Shape { .. } => ("read only: frame offset columns rows, then m".into(), String::new()),
            Kind::Profile => (format!("read only: {PROFILE_POINTS} values, m"), String::new()),
        };
        writeln!(page, "| `{}` | {} | {default} | {} |", node.path, cell(&values), cell(node.help))?;
    }
    Ok(())
}

fn parameter_cells(parameter: &Parameter) -> (String, String) {
    if let Some(default) = parameter.choices.get(parameter.default as usize) {
        return (parameter.choices.join(", "), default.to_string());
    }
    let taper = match parameter.range.taper {
        Taper::Linear => "",
        Taper::Logarithmic => ", log",
        Taper::Cubic => ", cubic",
    };
    let role = if parameter.role == Role::Setting { "" } else { ", gesture" };
    (format!("{}{taper}{role}", span(&parameter.range)), number(parameter.default))
}

/// Four significant digits, so that the page is the same on every machine.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

fn prefixed(prefix: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{prefix}{text}") }
}

fn cell(text: &str) -> String {
    text.replace('|', "\\|")
}
