//! Interactions and pickups, and the places that they touch.

use std::ops::Range;

use stickslip_physics::{Link, LinkKind, Place, Resonator, Spot, StrikeShape};

use super::parts::Declaration;
use super::{Compiler, Outcome};
use crate::instrument::design::{PartId, Wiring};
use crate::instrument::document::Value;
use crate::instrument::keys::{HandKeys, PickupKeys, Surface, Type};

const RESONATORS: &[Type] = &[Type::String, Type::Plate, Type::Membrane, Type::Tube, Type::Mass];
/// Solving links together takes time that grows with the square of their number.
const MOST_SOLVED_TOGETHER: usize = 64;

/// A resonator or a row of them, as an interaction names it.
struct Side<'a> {
    parts: Range<PartId>,
    row: Option<usize>,
    surface: Surface,
    /// The table with its `at`, or else its name.
    source: &'a Value,
}

impl Side<'_> {
    fn part(&self, member: usize) -> PartId {
        self.parts.start + if self.row.is_some() { member } else { 0 }
    }
}

impl Compiler {
    fn side<'a>(&self, name: &Value, source: &'a Value) -> Outcome<Side<'a>> {
        let text = name.name()?;
        let parts = self.find_parts(name, &text, RESONATORS)?;
        Ok(Side {
            row: self.row_size(&text, &parts),
            surface: self.parts[parts.start].surface,
            parts,
            source,
        })
    }

    fn sides<'a>(&self, list: &'a Value, most: usize) -> Outcome<(Vec<Side<'a>>, Option<usize>)> {
        let side = |item: &'a Value| match item.entries() {
            Ok(_) => item
                .allow_only(&["part", "at", "width"])
                .and_then(|()| self.side(item.require("part")?, item)),
            Err(_) => self.side(item, item),
        };
        let sides: Vec<Side> = list.one_or_many().iter().take(most + 1).map(side).collect::<Outcome<_>>()?;
        if !(1..=most).contains(&sides.len()) {
            return Err(list.error(if most == 1 {
                "expected one resonator"
            } else {
                "expected one or two resonators"
            }));
        }
        let row = sides.iter().find_map(|side| side.row);
        match sides.iter().all(|side| side.row.is_none() || side.row == row) {
            true => Ok((sides, row)),
            false => Err(list.error("the two rows differ in size")),
        }
    }

    fn fixed_place(&self, side: &Side, member: usize, row: Option<usize>, width: f64) -> Outcome<Place> {
        let part = &self.parts[side.part(member)];
        let at = match (side.surface, side.source.get("at")) {
            (Surface::Point, None) => [0.0; 2],
            (Surface::Point, Some(at)) => return Err(at.error("a mass is a single point")),
            (_, None) => {
                return Err(side.source.error(format!("`at` is missing: where on `{}`?", part.name)));
            }
            (Surface::Line, Some(at)) => [at.of_member(member, row)?.number_within(0.0, 1.0)?, 0.0],
            (Surface::Sheet, Some(at)) => {
                let is_per_member = at.list()?.first().is_some_and(Value::is_list);
                let at = if is_per_member { at.of_member(member, row)? } else { at };
                let point = at.pair_within(0.0, 1.0)?;
                if matches!(&self.plan.resonators[part.unit], Resonator::Sheet(sheet) if !sheet.moves_at(point))
                {
                    return Err(at.error(format!(
                        "the place is on the edge of `{}`, or outside its outline",
                        part.name
                    )));
                }
                point
            }
        };
        Ok(Place { resonator: part.unit, spot: Spot { at, width }, movable: false })
    }

    pub(super) fn add_link(&mut self, name: &str, kind: Type, table: &Value) -> Outcome {
        let (link, key, most) = match kind {
            Type::Bow => (LinkKind::Bow, "on", 1),
            Type::Finger => (LinkKind::Spring, "on", 1),
            Type::Pluck => (LinkKind::Strike(StrikeShape::Pluck), "on", 2),
            Type::Hammer => (LinkKind::Strike(StrikeShape::Hammer), "on", 2),
            Type::Rigid => (LinkKind::Rigid, "between", 2),
            Type::Collision => (LinkKind::Collision, "between", 2),
            _ => (LinkKind::Spring, "between", 2),
        };
        let list = table.require(key)?;
        let (sides, row) = self.sides(list, most)?;
        let surface = sides[0].surface;
        if key == "on" && sides.iter().any(|side| side.surface != surface || side.source.entries().is_ok()) {
            return Err(list.error("expected the name of a resonator, or of two of a kind"));
        }
        for (member, part) in self.add_parts(Declaration { name, kind, table, row, surface })?.enumerate() {
            let mut ends = Vec::new();
            for (index, side) in sides.iter().enumerate() {
                let place = if key == "on" {
                    let spot = HandKeys::of(&self.defaults(part)).spot(surface);
                    Place { resonator: self.parts[side.part(member)].unit, spot, movable: true }
                } else {
                    let width =
                        side.source.get("width").map_or(Ok(0.0), |width| width.number_within(0.0, 1.0))?;
                    self.fixed_place(side, member, row, width)?
                };
                // In a collision the first rests above the second, so they overlap as the first goes down.
                let rises = key == "on" || (index == 0) != (kind == Type::Collision);
                ends.push((place, if rises { 1.0 } else { -1.0 }));
                self.parts[part].touches.push((side.part(member), (!place.movable).then_some(place.spot.at)));
            }
            if kind == Type::Finger {
                let tip = self.plan.resonators.len();
                self.plan.resonators.push(Resonator::Mass);
                ends.push((Place { resonator: tip, spot: Spot::default(), movable: true }, -1.0));
                self.parts[part].wiring = Wiring::Tip(tip);
            }
            self.parts[part].unit = self.plan.links.len();
            self.plan.links.push(Link { kind: link, ends });
        }
        Ok(())
    }

    pub(super) fn add_pickup(&mut self, name: &str, table: &Value) -> Outcome {
        let side = self.side(table.require("on")?, table)?;
        let (row, surface) = (side.row, side.surface);
        let followed =
            table.get("follows").map(|address| self.find_parameters(address, RESONATORS)).transpose()?;
        for (member, part) in
            self.add_parts(Declaration { name, kind: Type::Pickup, table, row, surface })?.enumerate()
        {
            let place = self.fixed_place(&side, member, row, PickupKeys::of(&self.defaults(part)).width)?;
            if let Some(followed) = &followed {
                let own = (followed.len() == 1 || Some(followed.len()) == row)
                    .then(|| followed[member % followed.len()]);
                let Some(parameter) = own.filter(|&parameter| self.parameters[parameter].default > 0.0)
                else {
                    return Err(table
                        .require("follows")?
                        .error("expected one parameter for each pickup, above 0 in the file"));
                };
                self.parts[part].wiring = Wiring::Follows(parameter);
                self.parts[self.parameters[parameter].part].followers.push(part);
            }
            self.parts[part].touches.push((side.part(member), Some(place.spot.at)));
            self.parts[part].unit = self.plan.pickups.len();
            self.plan.pickups.push(place);
        }
        Ok(())
    }

    pub(super) fn check_clusters(&self, document: &Value) -> Outcome {
        let clusters = self.plan.clusters();
        let Some(crowd) = clusters.iter().find(|links| links.len() > MOST_SOLVED_TOGETHER) else {
            return Ok(());
        };
        let mut links =
            self.parts.iter().filter(|part| !part.touches.is_empty() && part.kind != Type::Pickup);
        let last = links.rfind(|part| crowd.contains(&part.unit));
        let blamed =
            last.and_then(|part| document.get(part.row.as_ref().unwrap_or(&part.name))).unwrap_or(document);
        let remedy = "spread them over separate cells of a plate";
        Err(blamed.error(format!(
            "{} interactions touch each other, and at most {MOST_SOLVED_TOGETHER} may; {remedy}",
            crowd.len()
        )))
    }
}

impl HandKeys<f64> {
    pub fn spot(&self, surface: Surface) -> Spot {
        Spot {
            at: if surface == Surface::Sheet { [self.x, self.y] } else { [self.position, 0.0] },
            width: self.width,
        }
    }
}
