//! A joint that does not give.

use stickslip_physics::{LinkKind, Simulation};

use super::joint::{self, STRETCH};
use super::part_type::PartType;
use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::parameters::Parameters;
use crate::part::{Behaviour, Family, Kind};

pub const TYPE: PartType = PartType {
    kind: Kind { name: "rigid", family: Family::Interaction, keys: &[], other_keys: joint::OTHER_KEYS },
    compile,
    finish: None,
};

struct Rigid;

fn compile(compiler: &mut Compiler, entry: Entry) -> Outcome {
    joint::add(compiler, entry, LinkKind::Rigid, STRETCH, |_, _| (Rigid, Vec::new()))
}

impl Behaviour for Rigid {
    /// It has no values.
    fn apply(&self, _: &Parameters, _: &mut Simulation) {}
}
