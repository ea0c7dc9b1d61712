//! A mass on a spring, or a row of them.

use stickslip_physics::{Build, MassValues, ResonatorValues, Simulation};

use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, REQUIRED, Surface, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Family, Kind, Physics, Pitched, ResonatorInfo, Signal, Vibration};

pub const TYPE: PartType = PartType {
    kind: Kind {
        name: "mass",
        family: Family::Resonator,
        keys: MassKeys::KEYS,
        other_keys: &["frequencies"],
    },
    compile,
    finish: None,
};

keys!(MassKeys {
    mass: Key::ratio(REQUIRED, 1e-6, 1000.0, "kg").around(0.1, 10.0), "The moving mass";
    frequency: Key::from_zero(0.0, 10_000.0, "Hz").between(0.0, 4000.0), "Its own resonance; at 0 it has no spring";
    loss: Key::from_zero(1.0, 1e5, "1/s").between(0.0, 2000.0), "How fast it decays";
});

struct Mass {
    ids: MassKeys,
    resonator: usize,
    /// Kilograms, as in the file.
    mass: f64,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    compiler.add_parts(entry, entry.row_of_frequencies()?, Surface::Point, |compiler, member| {
        let index = compiler.plan_resonator(Build::Mass);
        let ids = MassKeys::starting_at(member.first_parameter);
        let MassKeys { mass, frequency, .. } = ids.map(|id| compiler.default(id));
        let pitched = (frequency > 0.0).then_some(Pitched {
            frequency,
            tension: ids.frequency,
            length: None,
            follows: None,
            loss: ids.loss,
            vibration: Vibration::OneMode { antinode: 0.0 },
        });
        Ok(Built {
            behaviour: Box::new(Mass { ids, resonator: index, mass }),
            physics: Physics::Resonator(ResonatorInfo { index, pitched, ..ResonatorInfo::default() }),
            command: None,
            signals: vec![Signal::number(
                "displacement",
                "m",
                "From its rest",
                index,
                Simulation::displacement,
            )],
        })
    })?;
    Ok(())
}

impl Behaviour for Mass {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        let MassKeys { mass, frequency, loss } = self.ids.map(|id| parameters.ahead(id));
        simulation.set_resonator(self.resonator, ResonatorValues::Mass(MassValues { mass, frequency, loss }));
    }

    fn modal_mass(&self, _: [f64; 2]) -> f64 {
        self.mass
    }
}
