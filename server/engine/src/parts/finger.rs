//! A finger that damps or stops: a pad between the resonator and a fingertip.

use stickslip_physics::{
    Build, FingerModel, FingerValues, LinkKind, LinkValues, Place, ResonatorValues, Simulation, Spot,
};

use super::hand::{self, COORDINATE, Hand, POSITION, WIDTH};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::keys::{Key, keys};
use crate::parameters::Parameters;
use crate::part::{Behaviour, Built, Command, Family, Kind, Physics};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "finger", family: Family::Interaction, keys: FingerKeys::KEYS, other_keys: &["on"] },
    compile,
    finish: None,
};

/// In the order of the choices of `model`.
const MODELS: [FingerModel; 2] = [FingerModel::Damper, FingerModel::Mass];

keys!(FingerKeys {
    position: Key { default: 0.5, ..POSITION }, "Where it touches, as a share of the length";
    x: COORDINATE, "Where it touches, as a share of the side along x";
    y: COORDINATE, "Where it touches, as a share of the side along y";
    width: WIDTH, "Its width, as a share of the length; 0 is a point";
    pressure: Key::linear(0.0, 0.0, 1.0, "").live().grip(), "0 is lifted; the mass model gives harmonics near 0.2 and stops at 1";
    model: Key::switch(&["damper", "mass"]).live(), "A plain dashpot, or a fingertip that can stop the string";
    damping: Key::from_zero(1.0, 1000.0, "kg/s").around(0.0, 10.0), "At full pressure";
    stiffness: Key::ratio(2e6, 100.0, 1e9, "N/m").around(0.01, 10.0), "The mass model's hold at full pressure";
    mass: Key::ratio(0.01, 1e-4, 1.0, "kg").around(0.1, 10.0), "The mass model's fingertip";
});

#[derive(Debug, Clone, Copy)]
pub struct Finger {
    pub ids: FingerKeys,
    hand: Hand,
    link: usize,
    /// The resonator that is its tip.
    tip: usize,
}

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    hand::add(compiler, entry, 1, |compiler, target| {
        let ids = FingerKeys::starting_at(target.member.first_parameter);
        let FingerKeys { position, x, y, width, pressure, .. } = ids;
        let hand = Hand { surface: target.surface, position, x, y, width };
        hand.slide_only_under(pressure, compiler);
        let (contacts, mut ends) = target.touched_by(hand, compiler);
        let tip = compiler.plan_resonator(Build::Mass);
        ends.push((Place { resonator: tip, spot: Spot::default(), movable: true }, -1.0));
        let link = compiler.plan_link(LinkKind::Spring, ends);
        Built {
            behaviour: Box::new(Finger { ids, hand, link, tip }),
            physics: Physics::Link { index: link, contacts },
            command: Some(Command::Gesture {
                help: "Places and presses the finger",
                arguments: hand.arguments(&[pressure]),
                strikes: false,
            }),
            signals: Vec::new(),
        }
    })
}

impl Finger {
    /// The pressure at which it best brings out a harmonic.
    pub fn light_touch(&self, parameters: &Parameters) -> f64 {
        match MODELS[parameters.target(self.ids.model) as usize] {
            FingerModel::Damper => 1.0,
            FingerModel::Mass => FingerValues::LIGHT_TOUCH,
        }
    }
}

impl Behaviour for Finger {
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation) {
        simulation.place_link(self.link, self.hand.spot(|id| parameters.ahead(id)));
        let FingerKeys { pressure, model, damping, stiffness, mass, .. } =
            self.ids.map(|id| parameters.ahead(id));
        let finger = FingerValues { model: MODELS[model as usize], pressure, damping, stiffness, mass };
        simulation.set_link(self.link, LinkValues::Spring(finger.pad()));
        simulation.set_resonator(self.tip, ResonatorValues::Mass(finger.tip()));
    }
}
