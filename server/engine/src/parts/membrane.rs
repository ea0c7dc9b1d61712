//! A membrane of any outline.

use stickslip_physics::{Build, ResonatorValues, Sheet, SheetBuild, SheetValues, Simulation};

use super::grid::{self, REDUCE, SIDE, SPACING};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{HIGH_LOSS, Key, LOSS, REQUIRED, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics, Pitched, ResonatorInfo, Vibration};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "membrane",
        family: Family::Resonator,
        keys: MembraneKeys::KEYS,
        other_keys: &["outline"],
    },
    compile,
    finish: None,
};

/// A round membrane's lowest mode is at this times its wave speed over the root of its area. Other compact
/// outlines are within a semitone of that, and the player listens and corrects the rest.
const ROUND_LOWEST_MODE: f64 = 0.678;
/// A bow on a membrane drives about this share of its side.
const BOW_REACH: f64 = 1.0 / 3.0;

keys!(MembraneKeys {
    speed: Key::ratio(REQUIRED, 1.0, 2000.0, "m/s").around(0.5, 2.0), "The wave speed, which tunes it";
    loss: LOSS, "How fast every mode decays";
    high_loss: HIGH_LOSS.around(0.5, 2.0), "How much faster high modes decay";
    length: SIDE, "The side along x";
    width: SIDE, "The side along y";
    thickness: Key::ratio(REQUIRED, 1e-5, 0.5, "m"), "Of the membrane";
    density: Key::ratio(REQUIRED, 1.0, 30_000.0, "kg/m³"), "Of the material";
    spacing: SPACING, "The grid's spacing, unless stability needs a coarser one";
    reduce: REDUCE, "Whether a few shapes may stand in for the grid, where that is as good and faster";
});

struct Membrane {
    ids: MembraneKeys,
    resonator: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Sheet, |compiler, member| {
        let ids = MembraneKeys::starting_at(member.first_parameter);
        let keys = ids.map(|id| compiler.default(id));
        let build = SheetBuild {
            size: [keys.length, keys.width],
            spacing: keys.spacing,
            density: keys.density * keys.thickness,
            outline: grid::outline(entry.table)?,
            clamped: false,
            reducible: keys.reduce == 0.0,
            nominal: values(keys),
            least: values(ids.map(|id| compiler.least(id))),
            most: values(ids.map(|id| compiler.most(id))),
        };
        let sheet = grid::sheet(compiler, build, entry.table)?;
        let resonator = compiler.plan_resonator(Build::Sheet(sheet.clone()));
        let info =
            ResonatorInfo { pitched: Some(pitched(ids, &sheet)), ..grid::sheet_info(&sheet, resonator) };
        Ok(Built {
            behaviour: Box::new(Membrane { ids, resonator }),
            physics: Physics::Resonator(info),
            command: None,
            signals: grid::sheet_signals(&sheet, resonator),
        })
    })?;
    Ok(())
}

fn pitched(ids: MembraneKeys, sheet: &Sheet) -> Pitched {
    let speed = sheet.build.nominal.speed;
    let length = sheet.build.size[0];
    let area = sheet.moving_cells() as f64 * (length / (sheet.columns - 1) as f64).powi(2);
    Pitched {
        frequency: ROUND_LOWEST_MODE * speed / area.sqrt(),
        tension: ids.speed,
        length: None,
        follows: None,
        loss: ids.loss,
        vibration: Vibration::Waves {
            impedance: sheet.build.density * speed * length * BOW_REACH,
            high_loss: ids.high_loss,
        },
    }
}

fn values(keys: MembraneKeys<f64>) -> SheetValues {
    let MembraneKeys { speed, loss, high_loss, .. } = keys;
    SheetValues { speed, bending: 0.0, loss, high_loss }
}

impl Behaviour for Membrane {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let values = values(self.ids.map(|id| parameters.ahead(id)));
        simulation.set_resonator(self.resonator, ResonatorValues::Sheet(values));
    }
}
