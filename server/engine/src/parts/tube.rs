//! The air in a tube, free at one end and radiating at the other.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use stickslip_physics::{Build, ResonatorValues, Simulation, TubeBuild, TubeValues};

use super::grid::{self, SIDE, SPACING};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, LOSS, REQUIRED, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics, Pitched, ResonatorInfo, Signal, Vibration};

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

pub struct Tube {
    ids: TubeKeys,
    resonator: usize,
    /// Its lowest mode is the cosine of this times the share of the length, and has these kilograms at 0.
    root: f64,
    mass: f64,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, None, Surface::Line, |compiler, member| {
        let ids = TubeKeys::starting_at(member.first_parameter);
        let TubeKeys { speed, length, area, density, spacing, .. } = ids.map(|id| compiler.most(id));
        let build = TubeBuild { length, spacing, density: density * area, highest_speed: speed };
        let tube = stickslip_physics::Tube::new(build, compiler.plan.rate);
        grid::count_cells(compiler, &[tube.intervals], entry.table)?;
        let index = compiler.plan_resonator(Build::Tube(tube));
        let root = lowest_root(compiler.default(ids.end_stiffness) * length);
        let mass = build.density * length * (0.5 + (2.0 * root).sin() / (4.0 * root));
        let pitched = Pitched {
            frequency: root * compiler.default(ids.speed) / (TAU * length),
            tension: ids.speed,
            length: None,
            follows: None,
            loss: ids.loss,
            vibration: Vibration::OneMode { antinode: 0.0 },
        };
        Ok(Built {
            behaviour: Box::new(Tube { ids, resonator: index, root, mass }),
            physics: Physics::Resonator(ResonatorInfo {
                index,
                size: vec![length],
                pitched: Some(pitched),
                ..ResonatorInfo::default()
            }),
            command: None,
            signals: Signal::along_a_line(index),
        })
    })?;
    Ok(())
}

/// The least β above 0 for which β·tan β is the far end's `hold`: its stiffness times the length.
fn lowest_root(hold: f64) -> f64 {
    if hold == 0.0 {
        return PI;
    }
    let halve = |[low, high]: [f64; 2], _| {
        let middle = 0.5 * (low + high);
        if middle * middle.tan() < hold { [middle, high] } else { [low, middle] }
    };
    (0..40).fold([0.0, FRAC_PI_2], halve)[1]
}

impl Behaviour for Tube {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let TubeKeys { speed, loss, radiation, end_stiffness, .. } = self.ids.map(|id| parameters.ahead(id));
        let values = TubeValues { speed, loss, radiation, end_stiffness };
        simulation.set_resonator(self.resonator, ResonatorValues::Tube(values));
    }

    fn modal_mass(&self, at: [f64; 2]) -> f64 {
        self.mass / (self.root * at[0]).cos().powi(2)
    }
}
