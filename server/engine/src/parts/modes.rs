//! Any linear object as a table of modes, with their shapes at named points: a body, a bowl or a bell.

use std::sync::Arc;

use stickslip_physics::{Build, ModeTable, ModesValues, Simulation, Spot};
use stickslip_protocol::name;

use super::part_type::PartType;
use crate::compiler::{Compiler, Entry, Member};
use crate::document::{Outcome, Value};
use crate::interface;
use crate::keys::{Key, Surface, keys};
use crate::parameters::{ParameterId, Parameters};
use crate::part::{
    Behaviour, Built, Family, Kind, Physics, Pitched, Point, ResonatorInfo, Signal, Source, Vibration,
};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "modes",
        family: Family::Resonator,
        keys: ModesKeys::KEYS,
        other_keys: &["frequencies", "ratios", "decays", "masses", "coupled", "points"],
    },
    compile,
    finish: None,
};

const MOST_MODES: usize = 256;
const MOST_POINTS: usize = 64;
/// What a point takes beyond its shapes.
const POINT_BYTES: usize = 250;
/// What each list may hold.
const HERTZ: [f64; 2] = [1.0, 1e5];
const RATIOS: [f64; 2] = [0.01, 1e4];
const SECONDS: [f64; 2] = [1e-4, 1e3];
const KILOGRAMS: [f64; 2] = [1e-6, 1e9];
const SHAPES: [f64; 2] = [-1e6, 1e6];

keys!(ModesKeys {
    frequency: Key::ratio(440.0, 5.0, 10_000.0, "Hz").around(0.25, 4.0), "What the `ratios` multiply; a table of `frequencies` has none";
    loss: Key::from_zero(0.0, 1000.0, "1/s").between(0.0, 200.0).unhurried(), "Added to every mode's decay rate";
    damping: Key::ratio(1.0, 0.01, 100.0, "").between(0.1, 10.0).unhurried(), "Multiplies every mode's own decay rate";
    cutoff: Key::ratio(1e5, 20.0, 1e5, "Hz").between(200.0, 1e5), "Modes above it are heard less, by 12 dB an octave, as under a mute";
});

pub struct Modes {
    ids: ModesKeys,
    has_ratios: bool,
    resonator: usize,
    modes: Arc<ModeTable>,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler
        .add_parts(entry, None, Surface::Point, |compiler, member| build(compiler, member, entry.table))?;
    Ok(())
}

fn build(compiler: &mut Compiler, member: Member, table: &Value) -> Outcome<Built> {
    let ids = ModesKeys::starting_at(member.first_parameter);
    let has_ratios = table.get("ratios").is_some();
    compiler.parameters[ids.frequency].is_offered = has_ratios;

    let frequencies = frequencies(table)?;
    let count = frequencies.len();
    let decays = column(table.require("decays")?, count, SECONDS)?;
    let masses =
        table.get("masses").map_or(Ok(vec![1.0; count]), |masses| column(masses, count, KILOGRAMS))?;
    let coupled = table.get("coupled").map_or(Ok(count), |coupled| how_many_of(count, coupled))?;
    let mut modes = ModeTable::new(&frequencies, &decays, &masses, coupled);
    let points = points(table.require("points")?, count, &mut modes)?;

    compiler
        .budget
        .reserve(points.len() * POINT_BYTES + (points.len() + 3) * size_of_val(&decays[..]), table)?;
    let modes = Arc::new(modes);
    let index = compiler.plan_resonator(Build::Modes(modes.clone()));
    let pitched = has_ratios.then(|| Pitched {
        frequency: compiler.default(ids.frequency),
        tension: ids.frequency,
        length: None,
        follows: None,
        loss: ids.loss,
        vibration: Vibration::OneMode { antinode: 0.0 },
    });
    Ok(Built {
        behaviour: Box::new(Modes { ids, has_ratios, resonator: index, modes }),
        physics: Physics::Resonator(ResonatorInfo { index, points, pitched, ..ResonatorInfo::default() }),
        command: None,
        signals: vec![Signal {
            name: "shape",
            help: "Each mode's displacement",
            kind: interface::Kind::Shape { columns: count, rows: 1 },
            source: Source::Shape { resonator: index, points: count },
        }],
    })
}

/// In hertz, or as ratios.
fn frequencies(table: &Value) -> Outcome<Vec<f64>> {
    let (list, limits) = match (table.get("frequencies"), table.get("ratios"), table.get("frequency")) {
        (None, None, _) => return Err(table.error("`frequencies` is missing, or else `ratios`")),
        (Some(_), Some(ratios), _) => return Err(ratios.error("give either `frequencies` or `ratios`")),
        (Some(_), None, Some(frequency)) => {
            return Err(frequency.error("it goes with `ratios`; `frequencies` are in hertz already"));
        }
        (Some(frequencies), None, None) => (frequencies, HERTZ),
        (None, Some(ratios), _) => (ratios, RATIOS),
    };
    let count = list.one_or_many().len();
    if !(1..=MOST_MODES).contains(&count) {
        return Err(list.error(format!("a table has 1 to {MOST_MODES} modes, and this has {count}")));
    }
    column(list, count, limits)
}

/// A number for each mode, or one for them all.
fn column(list: &Value, count: usize, [least, most]: [f64; 2]) -> Outcome<Vec<f64>> {
    if !list.is_list() {
        return Ok(vec![list.number_within(least, most)?; count]);
    }
    let items = list.list()?;
    if items.len() != count {
        return Err(
            list.error(format!("expected {count} numbers, one for each mode, and not {}", items.len()))
        );
    }
    items.iter().map(|item| item.number_within(least, most)).collect()
}

fn how_many_of(count: usize, value: &Value) -> Outcome<usize> {
    let number = value.number_within(0.0, count as f64)?;
    if number.fract() != 0.0 {
        return Err(value.error("expected a whole number of modes"));
    }
    Ok(number as usize)
}

fn points(table: &Value, count: usize, modes: &mut ModeTable) -> Outcome<Vec<Point>> {
    let entries = table.entries()?;
    if !(1..=MOST_POINTS).contains(&entries.len()) {
        return Err(table.error(format!("a table of modes has 1 to {MOST_POINTS} points")));
    }
    let point = |(name, shapes): &(String, Value)| {
        name::fold(name).map_err(|error| shapes.error(error))?;
        let spot = modes.add_point(&column(shapes, count, SHAPES)?);
        Ok(Point { name: name.clone(), at: spot.at, yields: modes.yields_at(spot) })
    };
    entries.iter().map(point).collect()
}

impl Modes {
    pub fn values(&self, value_of: impl Fn(ParameterId) -> f64) -> ModesValues {
        let keys = self.ids.map(value_of);
        let mut values = ModesValues::default();
        if self.has_ratios {
            values.frequency = keys.frequency;
        }
        values.loss = keys.loss;
        values.damping = keys.damping;
        values.cutoff = keys.cutoff;
        values
    }
}

impl Behaviour for Modes {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        simulation.set_modes(self.resonator, self.values(|id| parameters.ahead(id)));
    }

    fn modal_mass(&self, at: [f64; 2]) -> f64 {
        self.modes.mass_of_pitch(Spot { at, width: 0.0 })
    }
}
