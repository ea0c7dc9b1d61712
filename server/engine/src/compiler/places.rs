//! The resonators that an interaction names, and where it touches them.

use std::ops::Range;

use stickslip_physics::{Build, Place, Spot};

use stickslip_protocol::name;

use super::{Compiler, Member};
use crate::document::{Outcome, Value};
use crate::keys::Surface;
use crate::parameters::PartId;
use crate::part::{Contact, Kind, Point};

/// A resonator or a row of them, as an interaction names it.
pub struct Side<'a> {
    parts: Range<PartId>,
    pub row: Option<usize>,
    pub surface: Surface,
    /// The one that it names, on a resonator that has points.
    pub point: Option<Point>,
    /// The table with its `at`, or else its name.
    pub source: &'a Value,
}

impl Side<'_> {
    pub fn first_part(&self) -> PartId {
        self.parts.start
    }

    /// A row is touched member by member, and a lone resonator by every member.
    pub fn part_for(&self, member: Member) -> PartId {
        self.parts.start + if self.row.is_some() { member.index } else { 0 }
    }
}

impl Compiler {
    pub fn side<'a>(&self, value: &Value, source: &'a Value) -> Outcome<Side<'a>> {
        let text = value.name()?;
        let (part, point) = text.split_once('.').map_or((&*text, None), |(part, point)| (part, Some(point)));
        let name = self.find_text(value, part, Kind::is_resonator)?;
        Ok(Side {
            parts: name.parts.clone(),
            row: name.is_row.then_some(name.parts.len()),
            surface: self.parts[name.parts.start].surface,
            point: self.point(name.parts.start, point, value)?,
            source,
        })
    }

    /// A resonator's only point needs no name.
    fn point(&self, part: PartId, wanted: Option<&str>, blamed: &Value) -> Outcome<Option<Point>> {
        let part = &self.parts[part];
        let points = part.resonator().map_or(&[][..], |resonator| &resonator.points);
        let name = part.row.as_ref().unwrap_or(&part.name);
        match (points, wanted) {
            ([], None) => Ok(None),
            ([], Some(_)) => {
                Err(blamed.error(format!("`{name}` is a {}, which has no named points", part.kind.name)))
            }
            ([only], None) => Ok(Some(only.clone())),
            ([first, ..], None) => {
                Err(blamed.error(format!("which point of `{name}`? Write it as \"{name}.{}\"", first.name)))
            }
            (_, Some(wanted)) => {
                let found = points.iter().find(|point| point.name == wanted);
                let suggestion = || name::suggestion(wanted, points.iter().map(|point| &point.name));
                found
                    .cloned()
                    .map(Some)
                    .ok_or_else(|| blamed.error(format!("`{name}` has no point `{wanted}`{}", suggestion())))
            }
        }
    }

    /// From 1 to `most` sides, each a name or a table, and the size of the row that they call for.
    pub fn sides<'a>(&self, list: &'a Value, most: usize) -> Outcome<(Vec<Side<'a>>, Option<usize>)> {
        let side = |item: &'a Value| {
            if item.entries().is_err() {
                return self.side(item, item);
            }
            item.allow_only(&["part", "at", "width"])?;
            self.side(item.require("part")?, item)
        };
        let sides: Vec<Side> = list.one_or_many().iter().take(most + 1).map(side).collect::<Outcome<_>>()?;
        if !(1..=most).contains(&sides.len()) {
            let wanted = if most == 1 { "one resonator" } else { "one or two resonators" };
            return Err(list.error(format!("expected {wanted}")));
        }
        let row = sides.iter().find_map(|side| side.row);
        if sides.iter().any(|side| side.row.is_some() && side.row != row) {
            return Err(list.error("the two rows differ in size"));
        }
        Ok((sides, row))
    }

    /// Where a member touches a side for good: at the side's `at`.
    pub fn fixed_contact(&self, side: &Side, member: Member) -> Outcome<Contact> {
        let resonator = side.part_for(member);
        let name = &self.parts[resonator].name;
        let at = match (side.surface, side.source.get("at")) {
            (Surface::Point, None) => side.point.as_ref().map_or([0.0; 2], |point| point.at),
            (Surface::Point, Some(at)) if side.point.is_some() => {
                return Err(
                    at.error(format!("a place on `{name}` is one of its points, as in \"{name}.POINT\""))
                );
            }
            (Surface::Point, Some(at)) => return Err(at.error("a mass is a single point")),
            (Surface::Line | Surface::Sheet, None) => {
                return Err(side.source.error(format!("`at` is missing: where on `{name}`?")));
            }
            (Surface::Line, Some(at)) => {
                [at.of_member(member.index, member.row)?.number_within(0.0, 1.0)?, 0.0]
            }
            (Surface::Sheet, Some(at)) => {
                let is_per_member = at.list()?.first().is_some_and(Value::is_list);
                let at = if is_per_member { at.of_member(member.index, member.row)? } else { at };
                let point = at.pair_within(0.0, 1.0)?;
                let planned = &self.plan.resonators[self.resonator_index(resonator)];
                if matches!(planned, Build::Sheet(sheet) if !sheet.moves_at(point)) {
                    return Err(
                        at.error(format!("the place is on the edge of `{name}`, or outside its outline"))
                    );
                }
                point
            }
        };
        Ok(Contact { resonator, at, is_movable: false })
    }

    /// Passes a link's force on to the point that its table's `heard-through` names, if it has that key.
    pub fn hear_through(&mut self, table: &Value, member: Member, link: usize) -> Outcome {
        let Some(name) = table.get("heard-through") else { return Ok(()) };
        let side = self.side(name, name)?;
        let Some(point) = side.point.as_ref().filter(|_| side.row.is_none()) else {
            return Err(name.error("expected a point of one `modes` part, as in \"body.foot\""));
        };
        if point.yields {
            return Err(name.error(
                "coupled modes move at this point, and would have to push back; give them a shape of 0 there, or lower `coupled`",
            ));
        }
        let place = self.place(self.fixed_contact(&side, member)?, 0.0);
        self.plan.feeds.push((link, place));
        Ok(())
    }

    /// A contact as the plan has it. `width` is a share of the resonator's length.
    pub fn place(&self, contact: Contact, width: f64) -> Place {
        let spot = Spot { at: contact.at, width };
        Place { resonator: self.resonator_index(contact.resonator), spot, movable: contact.is_movable }
    }

    pub fn resonator_index(&self, part: PartId) -> usize {
        self.parts[part].resonator().expect("only resonators are touched").index
    }
}
