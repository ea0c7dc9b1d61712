//! The types of part, a file for each: its keys, how it is compiled, what it hands the simulation, and its
//! signals. `hand`, `joint` and `grid` hold what several of them share.

mod grid;
pub mod hand;
mod joint;

pub mod bow;
pub mod collision;
pub mod control;
pub mod finger;
pub mod lfo;
pub mod mass;
pub mod membrane;
pub mod modes;
pub mod pad;
pub mod pickup;
pub mod plate;
pub mod rigid;
pub mod spring;
pub mod strike;
pub mod string;
pub mod tube;

use crate::compiler::{Compiler, Entry};
use crate::document::Outcome;
use crate::part::Kind;

pub struct PartType {
    pub kind: Kind,
    /// Adds the entry's part, or its row. Only the parts of earlier families are there yet.
    pub compile: fn(&mut Compiler, Entry) -> Outcome,
    /// A second pass, once every part is there.
    pub finish: Option<fn(&mut Compiler, Entry) -> Outcome>,
}

/// What `type` can say, in the order of the reference manual.
pub const TYPES: &[&PartType] = &[
    &string::TYPE,
    &plate::TYPE,
    &membrane::TYPE,
    &tube::TYPE,
    &mass::TYPE,
    &modes::TYPE,
    &bow::TYPE,
    &finger::TYPE,
    &strike::PLUCK,
    &strike::HAMMER,
    &spring::TYPE,
    &rigid::TYPE,
    &collision::TYPE,
    &pickup::TYPE,
    &control::TYPE,
    &lfo::TYPE,
    &pad::TYPE,
];
