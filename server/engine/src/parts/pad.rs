//! A touch layout: the zones of a pad, and what each finger does in them.

use std::collections::HashSet;

use stickslip_physics::Simulation;

use super::finger::Finger;
use super::part_type::PartType;
use super::strike::is_striker;
use crate::compiler::{Compiler, Entry};
use crate::document::{Outcome, Value};
use crate::interface;
use crate::keys::{HIGHEST_PITCH, Key, Surface, keys};
use crate::parameters::{Drive, ParameterId, Parameters, PartId};
use crate::part::{Behaviour, Built, Command, Family, Kind, Physics};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "pad",
        family: Family::Performer,
        keys: PadKeys::KEYS,
        other_keys: &["zones", "drives"],
    },
    compile,
    finish: None,
};

const MOST_ZONES: usize = 256;
const MOST_ROLES: usize = 8;
const MOST_FRETS: f64 = 60.0;
/// Longer labels are cut to this many letters.
const LONGEST_LABEL: usize = 64;
/// What a zone or a finger takes, with its description for a visualiser, and the same for a name or a fret there.
const ROLE_BYTES: usize = 1_500;
const NAME_BYTES: usize = 200;
const FRET_BYTES: usize = 32;

keys!(PadKeys {
    timeout: Key::from_zero(0.5, 60.0, "s").live(), "A touch that is silent for this long lifts; 0 is never";
});

pub struct Pad {
    pub timeout: ParameterId,
    pub zones: Vec<Zone>,
    /// From the mean pressure of all its fingers.
    pub drives: Vec<Drive>,
}

pub struct Zone {
    pub outline: interface::Zone,
    /// For the first finger, the second, and so on.
    pub roles: Vec<FingerRole>,
    /// The ellipse within which fingers act, as a share of the largest that fits.
    reach: Option<f64>,
}

impl Zone {
    /// A place in shares of its sides, drawn in towards the middle if it lies beyond the reach.
    pub fn within_reach(&self, place: [f64; 2]) -> [f64; 2] {
        let distance = 2.0 * (place[0] - 0.5).hypot(place[1] - 0.5);
        match self.reach {
            Some(reach) if distance > reach => place.map(|at| 0.5 + (at - 0.5) * reach / distance),
            _ => place,
        }
    }
}

pub struct FingerRole {
    pub drives: Vec<(Input, Drive)>,
    /// Each multiplies what the drives give to its parameters.
    pub scales: Vec<(Input, Drive)>,
    /// Plucks or hammers, which strike as the finger lands.
    pub strikes: Vec<PartId>,
    pub plays: Option<Keyboard>,
}

impl FingerRole {
    /// Any number of fingers can strike or play notes, but only one can hold a bow.
    pub fn takes_any_number(&self) -> bool {
        !self.strikes.is_empty() || self.plays.is_some()
    }
}

/// A finger that plays a note, with the pitch running along the zone's x.
pub struct Keyboard {
    /// MIDI pitches, at the left and the right edge.
    pub pitches: [f64; 2],
    /// The finger's table, whose `string` and `articulation` only the notes can judge.
    pub table: Value,
    pub string: Option<f64>,
    pub articulation: Option<String>,
}

/// What a finger's drive can be `from`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Input {
    X,
    Y,
    Pressure,
    SpeedX,
    SpeedY,
    /// 1 while the finger is down.
    Touch,
}

impl Input {
    const ALL: [Self; 6] = [Self::X, Self::Y, Self::Pressure, Self::SpeedX, Self::SpeedY, Self::Touch];

    fn name(self) -> &'static str {
        match self {
            Self::X => "x",
            Self::Y => "y",
            Self::Pressure => "pressure",
            Self::SpeedX => "vx",
            Self::SpeedY => "vy",
            Self::Touch => "touch",
        }
    }
}

/// In a zone that is split over a row, each slice takes its own member of every row of that size.
#[derive(Clone, Copy)]
struct Slice {
    member: usize,
    row: usize,
}

impl Slice {
    const WHOLE: Self = Self { member: 0, row: 1 };

    fn pick(self, all: Vec<usize>) -> Vec<usize> {
        if all.len() == self.row { vec![all[self.member]] } else { all }
    }
}

fn can_be_driven(kind: &Kind) -> bool {
    kind.family < Family::Performer
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Point, |compiler, member| {
        let drives = Compiler::each_drive(entry.table.get("drives"), |table| {
            table.allow_only(&["from", "to", "curve"])?;
            table.require("from")?.choice(&["mean-pressure"])?;
            compiler.drive(table, can_be_driven)
        })?;
        let mut zones = Vec::new();
        for table in entry.table.require("zones")?.list()? {
            zones.append(&mut split_zone(compiler, table)?);
            if zones.len() > MOST_ZONES {
                return Err(table.error(format!("a pad has at most {MOST_ZONES} zones")));
            }
        }
        let PadKeys { timeout } = PadKeys::starting_at(member.first_parameter);
        Ok(Built {
            behaviour: Box::new(Pad { timeout, zones, drives }),
            physics: Physics::Absent,
            command: Some(Command::Touch),
            signals: Vec::new(),
        })
    })?;
    Ok(())
}

/// The zone of a table, or with `each` a slice of it for each member of a row.
fn split_zone(compiler: &Compiler, table: &Value) -> Outcome<Vec<Zone>> {
    table.allow_only(&[
        "label",
        "x",
        "y",
        "each",
        "members",
        "split",
        "frets",
        "fret-offset",
        "reach",
        "fingers",
    ])?;
    let side = |key| table.get(key).map_or(Ok([0.0, 1.0]), |side| side.span_within(0.0, 1.0));
    let whole = [side("x")?, side("y")?];
    let label = table.get("label").map_or(Ok(""), Value::text)?.chars().take(LONGEST_LABEL).collect();
    let Some(each) = table.get("each") else {
        return Ok(vec![zone(compiler, table, whole, label, Slice::WHOLE)?]);
    };

    let row = &compiler.parts[compiler.find(each, can_be_driven)?.parts.clone()];
    let size = row.len() as f64;
    let [first, last] =
        table.get("members").map_or(Ok([1.0, size]), |members| members.span_within(1.0, size))?;
    let members = first as usize - 1..last as usize;
    let axis = table.get("split").map_or(Ok(0), |split| split.choice(&["columns", "rows"]))?;
    let [from, to] = whole[axis];
    let edge = |index: usize| from + (to - from) * index as f64 / members.len() as f64;
    let slice = |(index, member): (usize, usize)| {
        let mut bounds = whole;
        bounds[axis] = [edge(index), edge(index + 1)];
        zone(compiler, table, bounds, row[member].name.clone(), Slice { member, row: row.len() })
    };
    members.clone().enumerate().map(slice).collect()
}

fn zone(
    compiler: &Compiler,
    table: &Value,
    [x, y]: [[f64; 2]; 2],
    label: String,
    slice: Slice,
) -> Outcome<Zone> {
    let tables = table.require("fingers")?;
    if !(1..=MOST_ROLES).contains(&tables.list()?.len()) {
        return Err(tables.error(format!("a zone has 1 to {MOST_ROLES} fingers")));
    }
    let roles = tables.list()?.iter().map(|finger| role(compiler, finger, slice));
    let (roles, fingers): (Vec<_>, Vec<_>) = roles.collect::<Outcome<_>>()?;
    let marks = roles.iter().find_map(|role| role.plays.as_ref()).map(Keyboard::marks).unwrap_or_default();
    let offset = table.get("fret-offset").map_or(Ok(0.0), |offset| offset.number_within(-0.1, 0.1))?;
    let frets = table.get("frets").map_or(Ok(marks), |count| frets(compiler, &roles, count, offset))?;
    let frets: Vec<f64> = frets.into_iter().map(|place| x[0] + place * (x[1] - x[0])).collect();
    let parts = played_parts(compiler, &roles);
    compiler.budget.reserve(ROLE_BYTES + parts.len() * NAME_BYTES + frets.len() * FRET_BYTES, table)?;
    let reach = table.get("reach").map(|reach| reach.number_within(0.01, 1.5)).transpose()?;
    Ok(Zone { outline: interface::Zone { x, y, label, parts, fingers, frets }, roles, reach })
}

/// What one finger does, and the same for a visualiser.
fn role(compiler: &Compiler, table: &Value, slice: Slice) -> Outcome<(FingerRole, interface::Finger)> {
    table.allow_only(&["role", "drives", "scales", "strikes", "plays", "string", "articulation"])?;
    let name = table.require("role")?.text()?.chars().take(LONGEST_LABEL).collect();
    let drive = |table: &Value| {
        table.allow_only(&["from", "to", "curve"])?;
        let input = Input::ALL[table.require("from")?.choice(&Input::ALL.map(Input::name))?];
        let Drive { to, curve } = compiler.drive(table, can_be_driven)?;
        Ok((input, Drive { to: slice.pick(to), curve }))
    };
    let drives = Compiler::each_drive(table.get("drives"), drive)?;
    let driven: HashSet<ParameterId> = drives.iter().flat_map(|(_, drive)| &drive.to).copied().collect();
    let scales = Compiler::each_drive(table.get("scales"), |table| {
        let (input, scale) = drive(table)?;
        if !scale.to.iter().any(|id| driven.contains(id)) {
            return Err(table
                .require("to")?
                .error("none of this finger's `drives` sets it, so there is nothing to scale"));
        }
        Ok((input, scale))
    })?;
    let strikes = match table.get("strikes") {
        Some(name) => slice.pick(compiler.find(name, is_striker)?.parts.clone().collect()),
        None => Vec::new(),
    };
    let describe = |(input, drive): &(Input, Drive)| {
        let first = &compiler.parameters[drive.to[0]];
        let part = compiler.parts[first.part].name.clone();
        interface::Drive { from: input.name(), part, key: first.key.name(), curve: drive.curve.clone() }
    };
    let plays = keyboard(table)?;
    let kept = plays.as_ref().map_or(0, |keyboard| 2 * keyboard.table.bytes());
    compiler.budget.reserve(ROLE_BYTES + size_of_val(&strikes[..]) + kept, table)?;
    let by_hand = drives.iter().map(describe);
    let shown = interface::Finger {
        role: name,
        strikes: !strikes.is_empty(),
        drives: plays.iter().flat_map(describe_keyboard).chain(by_hand).collect(),
    };
    Ok((FingerRole { drives, scales, strikes, plays }, shown))
}

fn keyboard(table: &Value) -> Outcome<Option<Keyboard>> {
    let Some(plays) = table.get("plays") else {
        let stray = table.get("string").or(table.get("articulation"));
        return stray.map_or(Ok(None), |key| Err(key.error("this is for a finger that `plays` notes")));
    };
    Ok(Some(Keyboard {
        pitches: plays.span_within(0.0, HIGHEST_PITCH)?,
        table: table.with_only(&["plays", "string", "articulation"]),
        string: table.get("string").map(Value::number).transpose()?,
        articulation: table.get("articulation").map(Value::name).transpose()?,
    }))
}

fn describe_keyboard(keyboard: &Keyboard) -> [interface::Drive; 3] {
    let drive = |input: Input, key: &str, curve: &[f64]| interface::Drive {
        from: input.name(),
        part: "notes".to_owned(),
        key: key.to_owned(),
        curve: curve.to_vec(),
    };
    [
        drive(Input::X, "pitch", &keyboard.pitches),
        drive(Input::Y, "timbre", &Keyboard::TIMBRES),
        drive(Input::Pressure, "dynamics", &[0.0, 1.0]),
    ]
}

impl Keyboard {
    /// At the zone's top and bottom edge. A finger strays, so they keep clear of the extremes.
    pub const TIMBRES: [f64; 2] = [0.7, 0.3];

    /// Where each semitone lies, as a share of the zone's width.
    fn marks(&self) -> Vec<f64> {
        let [left, right] = self.pitches;
        let semitones = (left.ceil() as usize..=right as usize).filter(|_| right > left);
        semitones.map(|pitch| (pitch as f64 - left) / (right - left)).collect()
    }
}

/// The names of the parts that the roles drive or strike, each once.
fn played_parts(compiler: &Compiler, roles: &[FingerRole]) -> Vec<String> {
    let driven = roles.iter().flat_map(|role| &role.drives).flat_map(|(_, drive)| &drive.to);
    let struck = roles.iter().flat_map(|role| role.strikes.iter().copied());
    let parts = driven.map(|&id| compiler.parameters[id].part).chain(struck);
    let mut is_named = vec![false; compiler.parts.len()];
    let firsts = parts.filter(|&part| !std::mem::replace(&mut is_named[part], true));
    firsts.map(|part| compiler.parts[part].name.clone()).collect()
}

/// Where, as shares of the zone's width, the stopping finger gives each semitone above the open string.
/// `offset` is the share of the string that does not count towards its sounding length.
fn frets(compiler: &Compiler, roles: &[FingerRole], count: &Value, offset: f64) -> Outcome<Vec<f64>> {
    let stops = |(input, drive): &&(Input, Drive)| {
        let driven = &compiler.parts[compiler.parameters[drive.to[0]].part];
        *input == Input::X && driven.as_a::<Finger>().is_some_and(|finger| finger.ids.position == drive.to[0])
    };
    let Some((_, drive)) = roles.iter().flat_map(|role| &role.drives).find(stops) else {
        return Err(count.error("no finger's position is driven from x here"));
    };
    let semitones = 1..=count.number_within(0.0, MOST_FRETS)? as usize;
    let place = |semitone: usize| offset + (1.0 - offset) * (-(semitone as f64) / 12.0).exp2();
    Ok(semitones.filter_map(|semitone| drive.input_for(place(semitone))).collect())
}

impl Behaviour for Pad {
    /// It acts only when it is touched.
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}
