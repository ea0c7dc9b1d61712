//! The types of part, a file for each: its keys, how it is compiled, what it hands the simulation, and its
//! signals. `hand`, `joint` and `grid` hold what several of them share.

mod grid;
pub mod hand;
mod joint;
mod part_type;

pub mod bar;
pub mod barrier;
pub mod bow;
pub mod collision;
pub mod control;
pub mod finger;
pub mod input;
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

pub use part_type::PartType;

/// What `type` can say, in the order of the reference manual.
pub const TYPES: &[&PartType] = &[
    &string::TYPE,
    &plate::TYPE,
    &membrane::TYPE,
    &tube::TYPE,
    &bar::TYPE,
    &mass::TYPE,
    &modes::TYPE,
    &bow::TYPE,
    &finger::TYPE,
    &strike::PLUCK,
    &strike::HAMMER,
    &input::TYPE,
    &spring::TYPE,
    &rigid::TYPE,
    &collision::TYPE,
    &barrier::TYPE,
    &pickup::TYPE,
    &control::TYPE,
    &lfo::TYPE,
    &pad::TYPE,
];
