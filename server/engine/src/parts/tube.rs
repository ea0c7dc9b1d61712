//! The air in a tube, free at one end and radiating at the other.

use stickslip_physics::{Build, ResonatorValues, Simulation, TubeBuild, TubeValues};

use super::grid::{self, SIDE, SPACING};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, LOSS, REQUIRED, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics, ResonatorInfo, Signal};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "tube", family: Family::Resonator, keys: TubeKeys::KEYS, other_keys: &[] },
    compile,
    finish: None,
};

keys!(TubeKeys {
    speed: Key::ratio(343.0, 1.0, 2000.0, "m/s").around(0.5, 1.5), "The wave speed, which tunes it";
    loss: LOSS, "How fast every mode decays at the walls";
    radiation: Key::from_zero(0.001, 1.0, "s/m").around(0.0, 4.0), "How much sound leaves the far end";
    end_stiffness: Key::from_zero(4.0, 1000.0, "1/m").around(0.0, 4.0), "How firmly the air outside holds the far end";
    length: SIDE, "Of the tube";
    area: Key::ratio(REQUIRED, 1e-6, 10.0, "m²"), "Of its cross-section";
    density: Key::ratio(1.225, 0.01, 30_000.0, "kg/m³"), "Of what fills it";
    spacing: Key { default: 0.002, ..SPACING }, "The grid's spacing, unless stability needs a coarser one";
});

struct Tube {
    ids: TubeKeys,
    resonator: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Line, |compiler, member| {
        let ids = TubeKeys::starting_at(member.first_parameter);
        let TubeKeys { speed, length, area, density, spacing, .. } = ids.map(|id| compiler.most(id));
        let build = TubeBuild { length, spacing, density: density * area, highest_speed: speed };
        let tube = stickslip_physics::Tube::new(build, compiler.plan.rate);
        grid::count_cells(compiler, &[tube.intervals], entry.table)?;
        let index = compiler.plan_resonator(Build::Tube(tube));
        Ok(Built {
            behaviour: Box::new(Tube { ids, resonator: index }),
            physics: Physics::Resonator(ResonatorInfo {
                index,
                size: vec![length],
                ..ResonatorInfo::default()
            }),
            command: None,
            signals: Signal::along_a_line(index),
        })
    })?;
    Ok(())
}

impl Behaviour for Tube {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let TubeKeys { speed, loss, radiation, end_stiffness, .. } = self.ids.map(|id| parameters.ahead(id));
        let values = TubeValues { speed, loss, radiation, end_stiffness };
        simulation.set_resonator(self.resonator, ResonatorValues::Tube(values));
    }
}
