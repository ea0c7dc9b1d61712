//! What springs, rigid links and collisions share: they lie `between` two fixed places, or between one and
//! the ground.

use stickslip_physics::LinkKind;

use crate::compiler::{Compiler, Entry, Member};
use crate::document::Outcome;
use crate::keys::Key;
use crate::part::{Behaviour, Built, Physics, Signal};

pub const OTHER_KEYS: &[&str] = &["between", "heard-through"];
pub const EXPONENT: Key = Key::linear(1.0, 1.0, 3.0, "").live();

/// The signs of the two ends, for a link whose coordinate is how far the first is above the second.
pub const STRETCH: [f64; 2] = [1.0, -1.0];

/// Adds a link for each member of the rows that the entry joins. `build` is given the link's index.
pub fn add<T: Behaviour>(
    compiler: &mut Compiler,
    entry: Entry,
    kind: LinkKind,
    signs: [f64; 2],
    build: impl Fn(Member, usize) -> (T, Vec<Signal>),
) -> Outcome {
    let (sides, row) = compiler.sides(entry.table.require("between")?, signs.len())?;
    compiler.add_parts(entry, row, sides[0].surface, |compiler, member| {
        let mut contacts = Vec::new();
        let mut ends = Vec::new();
        for (side, sign) in sides.iter().zip(signs) {
            let width = side.source.get("width").map_or(Ok(0.0), |width| width.number_within(0.0, 1.0))?;
            let contact = compiler.fixed_contact(side, member)?;
            ends.push((compiler.place(contact, width), sign));
            contacts.push(contact);
        }
        let index = compiler.plan_link(kind, ends);
        compiler.hear_through(entry.table, member, index)?;
        let (behaviour, signals) = build(member, index);
        let physics = Physics::Link { index, contacts };
        Ok(Built { behaviour: Box::new(behaviour), physics, command: None, signals })
    })?;
    Ok(())
}
