//! A stiff string, or a row of them.

use stickslip_physics::{Build, ResonatorValues, Simulation, StringBuild, StringValues};

use super::modes::Modes;
use super::part_type::PartType;
use super::spring::Spring;
use crate::compiler::{Compiler, Entry, Member};
use crate::document::{Outcome, Value};
use crate::keys::{ENDS, HIGH_LOSS, Key, LOSS, REQUIRED, Surface, keys};
use crate::parameters::{Parameters, PartId};
use crate::part::{
    Behaviour, Built, Contact, Family, Kind, Physics, Pitched, ResonatorInfo, Signal, Vibration,
};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "string",
        family: Family::Resonator,
        keys: StringKeys::KEYS,
        other_keys: &["frequencies", "bridge"],
    },
    compile,
    finish: Some(|compiler, entry| {
        tune_with_springs_on(compiler, entry)?;
        rest_on_bridge(compiler, entry)
    }),
};

/// Over all of an instrument's strings, each at its slackest.
const MOST_MODES: usize = 65_536;

keys!(StringKeys {
    length: Key::ratio(REQUIRED, 0.01, 20.0, "m").around(0.125, 2.0), "Changing it keeps the tension, and so moves the pitch";
    frequency: Key::ratio(REQUIRED, 5.0, 10_000.0, "Hz").around(0.5, 4.0), "The pitch at the file's length; it sets the tension";
    stiffness: Key::from_zero(2e11, 1e12, "Pa").live().unhurried(), "Young's modulus; more stretches the partials apart";
    loss: LOSS, "How fast every partial decays";
    high_loss: HIGH_LOSS.between(0.0, 0.5), "How much faster high partials decay";
    radius: Key::ratio(5e-4, 2e-5, 0.02, "m"), "Of the string's cross-section";
    density: Key::ratio(7850.0, 10.0, 30_000.0, "kg/m³"), "Of the material";
    ends: ENDS, "How the ends are held";
    tuned: Key::switch(&["alone", "attached"]), "Whether `frequency` allows for the pull of its stiffest spring";
    modes: Key::ratio(512.0, 1.0, 4096.0, ""), "The most modes to simulate; those above the audible band are left out";
    stretching: Key::from_zero(0.0, 100.0, "").around(0.0, 8.0), "How far a large swing raises the tension: 1 is a plain wire of its `stiffness`. At 0 it is linear, and this is no address";
    follows: Key::switch(&["scale", "a4"]).live().by_name_only(), "Whether the voice's `tuning` retunes the open string, or only `/server/a4`";
});

pub struct StiffString {
    ids: StringKeys,
    resonator: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let row = entry.row_of_frequencies()?;
    compiler.add_parts(entry, row, Surface::Line, |compiler, member| build(compiler, member, entry.table))?;
    Ok(())
}

fn build(compiler: &mut Compiler, member: Member, table: &Value) -> Outcome<Built> {
    let ids = StringKeys::starting_at(member.first_parameter);
    let keys = ids.map(|id| compiler.default(id));
    let build = StringBuild {
        nominal: values(keys),
        slackest: StringValues {
            length: compiler.most(ids.length),
            ..values(ids.map(|id| compiler.least(id)))
        },
        radius: keys.radius,
        density: keys.density,
        clamped: keys.ends > 0.0,
        most_modes: keys.modes as usize,
        tuned_with: None,
    };
    count_modes(compiler, build.room(compiler.plan.rate), table.get("modes").unwrap_or(table))?;
    let index = compiler.plan_resonator(Build::String(build));
    let can_stretch = compiler.most(ids.stretching) > 0.0;
    compiler.parameters[ids.stretching].is_offered = can_stretch;
    compiler.plan.stretching.extend(can_stretch.then_some(index));
    let pitched = Some(pitched(ids, &build));
    Ok(Built {
        behaviour: Box::new(StiffString { ids, resonator: index }),
        physics: Physics::Resonator(ResonatorInfo {
            index,
            size: vec![keys.length],
            pitched,
            ..ResonatorInfo::default()
        }),
        command: None,
        signals: Signal::along_a_line(index),
    })
}

fn count_modes(compiler: &mut Compiler, added: usize, blamed: &Value) -> Outcome {
    compiler.modes += added;
    if compiler.modes > MOST_MODES {
        return Err(blamed.error(format!(
            "an instrument's strings have at most {MOST_MODES} modes in all; lower `modes`"
        )));
    }
    Ok(())
}

fn pitched(ids: StringKeys, build: &StringBuild) -> Pitched {
    Pitched {
        frequency: build.nominal.frequency,
        tension: ids.frequency,
        length: Some(ids.length),
        follows: Some(ids.follows),
        loss: ids.loss,
        vibration: Vibration::Waves {
            impedance: build.mass_per_metre() * build.wave_speed(&build.nominal),
            high_loss: ids.high_loss,
        },
    }
}

/// Tunes the strings that ask for it with their stiffest linear spring on, as a player would.
fn tune_with_springs_on(compiler: &mut Compiler, entry: Entry) -> Outcome {
    for part in compiler.find_text(entry.table, entry.name, Kind::is_resonator)?.parts.clone() {
        let Some(&StiffString { ids, resonator }) = compiler.parts[part].as_a() else { continue };
        if compiler.default(ids.tuned) == 0.0 {
            continue;
        }
        let spring = stiffest_spring(compiler, part);
        if let (Build::String(build), Physics::Resonator(info)) =
            (&mut compiler.plan.resonators[resonator], &mut compiler.parts[part].built.physics)
        {
            build.tuned_with = spring;
            info.pitched = Some(pitched(ids, build));
        }
    }
    Ok(())
}

/// Puts the end at 0 of each of the entry's strings on the point that `bridge` names.
fn rest_on_bridge(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let Some(bridge) = entry.table.get("bridge") else { return Ok(()) };
    let side = compiler.side(bridge, bridge)?;
    let body = side.first_part();
    let (Some(point), Some(modes)) = (side.point, compiler.parts[body].as_a::<Modes>()) else {
        return Err(bridge.error("expected a point of a `modes` part, as in \"body.bridge\""));
    };
    let values = modes.values(|id| compiler.default(id));
    let contact = Contact { resonator: body, at: point.at, is_movable: false };
    let place = compiler.place(contact, 0.0);
    for part in compiler.find_text(entry.table, entry.name, Kind::is_resonator)?.parts.clone() {
        if let Physics::Resonator(info) = &mut compiler.parts[part].built.physics {
            info.bridge = Some(contact);
            compiler.plan.bridges.push((info.index, place));
        }
    }
    let burden = compiler.plan.burden(place.resonator, &values);
    if burden > 1.0 {
        return Err(bridge.error(format!(
            "at {} Hz, `{}` is too light to bear its strings; make its coupled `masses` {:.1} times as large, or lower `coupled`",
            compiler.plan.rate,
            compiler.parts[body].name,
            (10.0 * burden).ceil() / 10.0
        )));
    }
    Ok(())
}

/// Its place along the string, and its N/m.
fn stiffest_spring(compiler: &Compiler, string: PartId) -> Option<(f64, f64)> {
    let linear_springs = compiler.parts.iter().filter_map(|part| {
        let keys = part.as_a::<Spring>()?.ids.map(|id| compiler.default(id));
        (keys.exponent == 1.0).then_some((part.contact_with(string)?.at[0], keys.stiffness))
    });
    linear_springs.max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Widens a string's live range of `frequency` to take in these two, and makes room for the modes that the
/// lower one brings into the band. Any other resonator stays as it is.
pub fn widen_tension(
    compiler: &mut Compiler,
    part: PartId,
    frequencies: [f64; 2],
    blamed: &Value,
) -> Outcome {
    let Some(&StiffString { ids, resonator }) = compiler.parts[part].as_a() else { return Ok(()) };
    compiler.widen_range(ids.frequency, frequencies);
    let slackest = compiler.least(ids.frequency);
    let rate = compiler.plan.rate;
    let Build::String(build) = &mut compiler.plan.resonators[resonator] else { return Ok(()) };
    let before = build.room(rate);
    build.slackest.frequency = slackest;
    let added = build.room(rate).saturating_sub(before);
    count_modes(compiler, added, blamed)
}

fn values(keys: StringKeys<f64>) -> StringValues {
    let StringKeys { length, frequency, stiffness, loss, high_loss, .. } = keys;
    StringValues { length, frequency, youngs_modulus: stiffness, loss, high_loss }
}

impl Behaviour for StiffString {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let values = values(self.ids.map(|id| parameters.ahead(id)));
        simulation.set_resonator(self.resonator, ResonatorValues::String(values));
        simulation.set_stretching(self.resonator, parameters.ahead(self.ids.stretching));
    }
}
