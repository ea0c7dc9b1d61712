//! A plate of any outline.

use stickslip_physics::{Build, ResonatorValues, SheetBuild, SheetValues, Simulation};

use super::grid::{self, REDUCE, SIDE, SPACING};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{ENDS, HIGH_LOSS, Key, LOSS, REQUIRED, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "plate", family: Family::Resonator, keys: PlateKeys::KEYS, other_keys: &["outline"] },
    compile,
    finish: None,
};

keys!(PlateKeys {
    stiffness: Key::ratio(REQUIRED, 1.0, 1e12, "Pa").around(0.5, 2.0), "Young's modulus";
    loss: LOSS, "How fast every mode decays";
    high_loss: HIGH_LOSS.around(0.5, 2.0), "How much faster high modes decay";
    length: SIDE, "The side along x";
    width: SIDE, "The side along y";
    thickness: Key::ratio(REQUIRED, 1e-5, 0.5, "m"), "Of the plate";
    density: Key::ratio(REQUIRED, 1.0, 30_000.0, "kg/m³"), "Of the material";
    poisson: Key::linear(0.3, 0.0, 0.5, ""), "Poisson's ratio";
    spacing: SPACING, "The grid's spacing, unless stability needs a coarser one";
    edges: ENDS, "How the edge is held";
    reduce: REDUCE, "Whether a few shapes may stand in for the grid, where that is as good and faster";
});

struct Plate {
    ids: PlateKeys,
    resonator: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Sheet, |compiler, member| {
        let ids = PlateKeys::starting_at(member.first_parameter);
        let keys = ids.map(|id| compiler.default(id));
        let build = SheetBuild {
            size: [keys.length, keys.width],
            spacing: keys.spacing,
            density: keys.density * keys.thickness,
            outline: grid::outline(entry.table)?,
            clamped: keys.edges > 0.0,
            reducible: keys.reduce == 0.0,
            nominal: values(keys),
            least: values(ids.map(|id| compiler.least(id))),
            most: values(ids.map(|id| compiler.most(id))),
        };
        let sheet = grid::sheet(compiler, build, entry.table)?;
        let resonator = compiler.plan_resonator(Build::Sheet(sheet.clone()));
        Ok(Built {
            behaviour: Box::new(Plate { ids, resonator }),
            physics: Physics::Resonator(grid::sheet_info(&sheet, resonator)),
            command: None,
            signals: grid::sheet_signals(&sheet, resonator),
        })
    })?;
    Ok(())
}

fn values(keys: PlateKeys<f64>) -> SheetValues {
    let PlateKeys { stiffness, thickness, density, poisson, loss, high_loss, .. } = keys;
    let bending = thickness * (stiffness / (12.0 * density * (1.0 - poisson * poisson))).sqrt();
    SheetValues { speed: 0.0, bending, loss, high_loss }
}

impl Behaviour for Plate {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let values = values(self.ids.map(|id| parameters.ahead(id)));
        simulation.set_resonator(self.resonator, ResonatorValues::Sheet(values));
    }
}
