//! Strings, plates, membranes, tubes and masses.

use std::sync::Arc;

use stickslip_physics::{
    Outline, Resonator, Sheet, SheetBuild, SheetValues, StringBuild, StringValues, Tube, TubeBuild,
};

use super::parts::Declaration;
use super::{Compiler, Outcome};
use crate::instrument::design::PartId;
use crate::instrument::document::Value;
use crate::instrument::keys::{MembraneKeys, PlateKeys, SpringKeys, StringKeys, Surface, TubeKeys, Type};

/// Over all of an instrument's plates, membranes and tubes.
const MOST_GRID_CELLS: usize = 65_536;
/// Over all of its strings, each at its slackest.
const MOST_MODES: usize = 65_536;
const MOST_CORNERS: usize = 256;

pub fn string_values(values: &[f64]) -> StringValues {
    let StringKeys { length, frequency, stiffness, loss, high_loss, .. } = StringKeys::of(values);
    StringValues { length, frequency, youngs_modulus: stiffness, loss, high_loss }
}

pub fn plate_values(values: &[f64]) -> SheetValues {
    let PlateKeys { stiffness, thickness, density, poisson, loss, high_loss, .. } = PlateKeys::of(values);
    let bending = thickness * (stiffness / (12.0 * density * (1.0 - poisson * poisson))).sqrt();
    SheetValues { speed: 0.0, bending, loss, high_loss }
}

pub fn membrane_values(values: &[f64]) -> SheetValues {
    let MembraneKeys { speed, loss, high_loss, .. } = MembraneKeys::of(values);
    SheetValues { speed, bending: 0.0, loss, high_loss }
}

impl Compiler {
    pub(super) fn add_resonator(&mut self, name: &str, kind: Type, table: &Value) -> Outcome {
        let frequencies = table.get("frequencies").filter(|_| kind == Type::String);
        if let (Some(_), Some(single)) = (frequencies, table.get("frequency")) {
            return Err(single.error("a row takes its pitches from `frequencies` alone"));
        }
        let row = frequencies.map(|list| list.list().map(<[Value]>::len)).transpose()?;
        let surface = match kind {
            Type::Mass => Surface::Point,
            Type::String | Type::Tube => Surface::Line,
            _ => Surface::Sheet,
        };
        for part in self.add_parts(Declaration { name, kind, table, row, surface })? {
            let resonator = match kind {
                Type::String => Resonator::String(self.string(part, table)?),
                Type::Tube => Resonator::Tube(self.tube(part, table)?),
                Type::Mass => Resonator::Mass,
                _ => Resonator::Sheet(Arc::new(self.sheet(part, table)?)),
            };
            self.parts[part].unit = self.plan.resonators.len();
            self.plan.resonators.push(resonator);
        }
        Ok(())
    }

    /// A part's values at the bottom and at the top of their live ranges.
    fn extremes(&self, part: PartId) -> [Vec<f64>; 2] {
        [
            self.values(part, |parameter| parameter.range.min),
            self.values(part, |parameter| parameter.range.max),
        ]
    }

    fn string(&mut self, part: PartId, table: &Value) -> Outcome<StringBuild> {
        let (nominal, [least, most]) = (self.defaults(part), self.extremes(part));
        let StringKeys { radius, density, ends, modes, .. } = StringKeys::of(&nominal);
        let slackest = StringValues { length: StringKeys::of(&most).length, ..string_values(&least) };
        let build = StringBuild {
            nominal: string_values(&nominal),
            slackest,
            radius,
            density,
            clamped: ends > 0.0,
            most_modes: modes as usize,
            tuned_with: None,
        };
        self.modes += build.room(self.plan.rate);
        if self.modes > MOST_MODES {
            return Err(table.get("modes").unwrap_or(table).error(format!(
                "an instrument's strings have at most {MOST_MODES} modes in all; lower `modes`"
            )));
        }
        Ok(build)
    }

    /// Tunes the strings that ask for it with their springs on, as a player would.
    pub(super) fn tune_attached_strings(&mut self) {
        for part in 0..self.parts.len() {
            if self.parts[part].kind != Type::String || StringKeys::of(&self.defaults(part)).tuned == 0.0 {
                continue;
            }
            let springs = self.touching(part, Type::Spring);
            let springs =
                springs.filter_map(|(spring, at)| Some((at?[0], SpringKeys::of(&self.defaults(spring)))));
            let linear =
                springs.filter(|(_, keys)| keys.exponent == 1.0).map(|(at, keys)| (at, keys.stiffness));
            let stiffest = linear.max_by(|a, b| a.1.total_cmp(&b.1));
            if let Resonator::String(build) = &mut self.plan.resonators[self.parts[part].unit] {
                build.tuned_with = stiffest;
            }
        }
    }

    fn tube(&mut self, part: PartId, table: &Value) -> Outcome<Tube> {
        let TubeKeys { speed, length, area, density, spacing, .. } = TubeKeys::of(&self.extremes(part)[1]);
        let tube = Tube::new(
            TubeBuild { length, spacing, density: density * area, highest_speed: speed },
            self.plan.rate,
        );
        self.count_cells(&[tube.intervals], table)?;
        Ok(tube)
    }

    fn sheet(&mut self, part: PartId, table: &Value) -> Outcome<Sheet> {
        let (keys, is_plate) = (self.defaults(part), self.parts[part].kind == Type::Plate);
        let (size, spacing, density, clamped, reduce) = if is_plate {
            let PlateKeys { length, width, thickness, density, spacing, edges, reduce, .. } =
                PlateKeys::of(&keys);
            ([length, width], spacing, density * thickness, edges > 0.0, reduce)
        } else {
            let MembraneKeys { length, width, thickness, density, spacing, reduce, .. } =
                MembraneKeys::of(&keys);
            ([length, width], spacing, density * thickness, false, reduce)
        };
        let values = if is_plate { plate_values } else { membrane_values };
        let ([least, most], outline) = (self.extremes(part).map(|keys| values(&keys)), outline(table)?);
        let build = SheetBuild {
            size,
            spacing,
            density,
            outline,
            clamped,
            reducible: reduce == 0.0,
            nominal: values(&keys),
            least,
            most,
        };
        self.count_cells(&build.intervals(self.plan.rate), table)?;
        let sheet = Sheet::new(build, self.plan.rate);
        match sheet.moving_cells() {
            0 => Err(table
                .get("outline")
                .unwrap_or(table)
                .error("no cell of the grid lies inside the outline")),
            _ => Ok(sheet),
        }
    }

    fn count_cells(&mut self, intervals: &[usize], table: &Value) -> Outcome {
        let blamed = table.get("spacing").unwrap_or(table);
        if intervals.iter().any(|&count| count < 2) {
            let remedy = "make it larger, or lower its spacing, or the top of its stiffness or speed";
            return Err(blamed.error(format!(
                "at {} Hz the grid has under 2 intervals on a side; {remedy}",
                self.plan.rate
            )));
        }
        let cells = intervals.iter().fold(1, |cells: usize, count| cells.saturating_mul(count + 1));
        self.grid_cells = self.grid_cells.saturating_add(cells);
        if self.grid_cells > MOST_GRID_CELLS {
            let limit = format!("an instrument has at most {MOST_GRID_CELLS} in all");
            return Err(blamed.error(format!(
                "the grid is too large: it has {cells} cells, and {limit}; raise `spacing`"
            )));
        }
        Ok(())
    }
}

fn outline(table: &Value) -> Outcome<Outline> {
    let Some(outline) = table.get("outline") else { return Ok(Outline::Rectangle) };
    match outline.list() {
        Ok(corners) if (3..=MOST_CORNERS).contains(&corners.len()) => corners
            .iter()
            .map(|corner| corner.pair_within(0.0, 1.0))
            .collect::<Outcome<_>>()
            .map(Outline::Polygon),
        Ok(_) => Err(outline.error(format!("a polygon has 3 to {MOST_CORNERS} corners"))),
        Err(_) => Ok(if outline.choice(&["rectangle", "ellipse"])? == 0 {
            Outline::Rectangle
        } else {
            Outline::Ellipse
        }),
    }
}
