//! What bows, fingers, plucks and hammers share: a player holds them, and moves them over what they are `on`.

use stickslip_physics::{Place, Spot};

use crate::compiler::{Compiler, Entry, Member, Side};
use crate::document::Outcome;
use crate::keys::{Key, Surface};
use crate::parameters::{Arrival, ParameterId};
use crate::part::{Built, Contact};

pub const POSITION: Key = Key::linear(0.125, 0.0, 1.0, "").live().gesture().only(Surface::Line);
pub const COORDINATE: Key = Key::linear(0.5, 0.0, 1.0, "").live().gesture().only(Surface::Sheet);
pub const WIDTH: Key = Key::from_zero(0.0, 1.0, "").between(0.0, 0.25);

/// The parameters that say where a hand is.
#[derive(Debug, Clone, Copy)]
pub struct Hand {
    pub surface: Surface,
    pub position: ParameterId,
    pub x: ParameterId,
    pub y: ParameterId,
    pub width: ParameterId,
}

impl Hand {
    pub fn spot(&self, value_of: impl Fn(ParameterId) -> f64) -> Spot {
        let at = match self.surface {
            Surface::Sheet => [value_of(self.x), value_of(self.y)],
            Surface::Line | Surface::Point => [value_of(self.position), 0.0],
        };
        Spot { at, width: value_of(self.width) }
    }

    /// The arguments of a part's command: the coordinates that its surface has, and then the rest.
    pub fn arguments(&self, rest: &[ParameterId]) -> Vec<ParameterId> {
        let coordinates: &[ParameterId] = match self.surface {
            Surface::Point => &[],
            Surface::Line => &[self.position],
            Surface::Sheet => &[self.x, self.y],
        };
        [coordinates, rest].concat()
    }

    /// Lets it leap to a new place while `grip` is 0.
    pub fn slide_only_under(&self, grip: ParameterId, compiler: &mut Compiler) {
        for id in [self.position, self.x, self.y, self.width] {
            compiler.parameters[id].arrival = Arrival::SlidesUnder(grip);
        }
    }
}

/// What one member of a row of hands is on.
pub struct Target<'a> {
    sides: &'a [Side<'a>],
    pub member: Member,
    pub surface: Surface,
}

impl Target<'_> {
    /// Where the hand touches at the file's values, and the same as the ends of a link.
    pub fn touched_by(&self, hand: Hand, compiler: &Compiler) -> (Vec<Contact>, Vec<(Place, f64)>) {
        let Spot { at, width } = hand.spot(|id| compiler.default(id));
        let contact = |side: &Side| {
            let at = side.point.as_ref().map_or(at, |point| point.at);
            Contact { resonator: side.part_for(self.member), at, is_movable: true }
        };
        let contacts: Vec<Contact> = self.sides.iter().map(contact).collect();
        let ends = contacts.iter().map(|&contact| (compiler.place(contact, width), 1.0)).collect();
        (contacts, ends)
    }
}

/// Adds a hand for each member of what the entry is `on`, which may be up to `most` resonators at once.
pub fn add(
    compiler: &mut Compiler,
    entry: Entry,
    most: usize,
    build: impl Fn(&mut Compiler, Target) -> Built,
) -> Outcome {
    try_add(compiler, entry, most, |compiler, target| Ok(build(compiler, target)))
}

/// The same, where `build` may refuse.
pub fn try_add(
    compiler: &mut Compiler,
    entry: Entry,
    most: usize,
    build: impl Fn(&mut Compiler, Target) -> Outcome<Built>,
) -> Outcome {
    let on = entry.table.require("on")?;
    let (sides, row) = compiler.sides(on, most)?;
    let surface = sides[0].surface;
    if sides.iter().any(|side| side.surface != surface || side.source.entries().is_ok()) {
        return Err(on.error("expected the name of a resonator, or of two of a kind"));
    }
    let build = |compiler: &mut Compiler, member| build(compiler, Target { sides: &sides, member, surface });
    compiler.add_parts(entry, row, surface, build)?;
    Ok(())
}
