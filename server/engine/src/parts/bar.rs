//! A uniform bar that bends, or a row of them.

use std::f64::consts::TAU;
use std::sync::Arc;

use stickslip_physics::{BarEnds, Build, ModeTable, ModesValues, Simulation, Spot};

use super::part_type::PartType;
use crate::compiler::{Compiler, Entry, Member};
use crate::document::{Outcome, Value};
use crate::keys::{HIGH_LOSS, Key, LOSS, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics, Pitched, ResonatorInfo, Signal, Vibration};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "bar",
        family: Family::Resonator,
        keys: BarKeys::KEYS,
        other_keys: &["length", "frequencies"],
    },
    compile,
    finish: None,
};

/// In the order of the choices of `ends`.
const ENDS: [BarEnds; 3] = [BarEnds::Free, BarEnds::Clamped, BarEnds::Cantilever];
const METRES: [f64; 2] = [0.005, 20.0];

keys!(BarKeys {
    frequency: Key::ratio(440.0, 5.0, 10_000.0, "Hz").around(0.25, 4.0), "Of its lowest mode; the file's cuts it to length, and a `length` sets it instead";
    loss: LOSS, "How fast every partial decays";
    high_loss: HIGH_LOSS.between(0.0, 0.5), "How much faster high partials decay";
    width: Key::ratio(0.04, 1e-4, 1.0, "m"), "Across its motion; it adds only mass";
    thickness: Key::ratio(0.01, 1e-4, 0.5, "m"), "In the direction of its motion";
    stiffness: Key::ratio(7e10, 1e6, 1e12, "Pa"), "Young's modulus";
    density: Key::ratio(2700.0, 10.0, 30_000.0, "kg/m³"), "Of the material";
    ends: Key::switch(&["free", "clamped", "cantilever"]), "How the ends are held; a cantilever is free at 0 and clamped at 1";
    modes: Key::ratio(16.0, 1.0, 64.0, ""), "How many to simulate; those above the audible band are silent";
});

struct Bar {
    ids: BarKeys,
    resonator: usize,
    modes: Arc<ModeTable>,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    let row = entry.row_of_frequencies()?;
    compiler.add_parts(entry, row, Surface::Line, |compiler, member| build(compiler, member, entry.table))?;
    Ok(())
}

fn build(compiler: &mut Compiler, member: Member, table: &Value) -> Outcome<Built> {
    let ids = BarKeys::starting_at(member.first_parameter);
    let keys = ids.map(|id| compiler.default(id));
    let ends = ENDS[keys.ends as usize];
    let bending = keys.thickness * (keys.stiffness / (12.0 * keys.density)).sqrt();
    let hertz_of_a_metre = bending * ends.root(0).powi(2) / TAU;
    let length = match table.get("length") {
        None => (hertz_of_a_metre / keys.frequency).sqrt(),
        Some(length) if table.get("frequency").is_some() || member.row.is_some() => {
            return Err(length.error("a bar's length follows from its pitch, so give only one of the two"));
        }
        Some(value) => {
            let length = value.number_within(METRES[0], METRES[1])?;
            let frequency = hertz_of_a_metre / (length * length);
            let limits = compiler.parameters[ids.frequency].key.limits;
            if limits.clamp(frequency) != frequency {
                return Err(value.error(format!(
                    "this bar would sound at {frequency:.1} Hz, and must be within {} to {}",
                    limits.min, limits.max
                )));
            }
            compiler.derive_default(ids.frequency, frequency, table, member)?;
            length
        }
    };
    let mass = keys.density * keys.width * keys.thickness * length;
    let modes = Arc::new(ModeTable::of_bar(ends, keys.modes as usize, length, mass));
    let index = compiler.plan_resonator(Build::Modes(modes.clone()));
    let pitched = Pitched {
        frequency: compiler.default(ids.frequency),
        tension: ids.frequency,
        length: None,
        follows: None,
        loss: ids.loss,
        vibration: Vibration::OneMode { antinode: if ends == BarEnds::Clamped { 0.5 } else { 0.0 } },
    };
    Ok(Built {
        behaviour: Box::new(Bar { ids, resonator: index, modes }),
        physics: Physics::Resonator(ResonatorInfo {
            index,
            size: vec![length],
            pitched: Some(pitched),
            ..ResonatorInfo::default()
        }),
        command: None,
        signals: Signal::along_a_line(index),
    })
}

impl Behaviour for Bar {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let mut values = ModesValues::default();
        values.frequency = parameters.ahead(self.ids.frequency);
        values.loss = parameters.ahead(self.ids.loss);
        values.damping = parameters.ahead(self.ids.high_loss);
        simulation.set_modes(self.resonator, values);
    }

    fn modal_mass(&self, at: [f64; 2]) -> f64 {
        self.modes.mass_of_pitch(Spot { at, width: 0.0 })
    }
}
