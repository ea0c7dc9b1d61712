//! What plates, membranes and tubes share: a grid of limited size, and a sheet's outline.

use std::sync::Arc;

use stickslip_physics::{Outline, Sheet, SheetBuild};

use crate::compiler::Compiler;
use crate::document::{Outcome, Value};
use crate::interface;
use crate::keys::{Key, REQUIRED};
use crate::part::{ResonatorInfo, Signal, Source};

pub const SIDE: Key = Key::ratio(REQUIRED, 0.01, 20.0, "m");
pub const SPACING: Key = Key::ratio(0.02, 1e-4, 10.0, "m");
pub const REDUCE: Key = Key::switch(&["auto", "never"]);

/// Over all of an instrument's plates, membranes and tubes.
const MOST_CELLS: usize = 65_536;
const MOST_CORNERS: usize = 256;

/// Refuses a grid that is too coarse, or that takes the instrument past its limit.
pub fn count_cells(compiler: &mut Compiler, intervals: &[usize], table: &Value) -> Outcome {
    let blamed = table.get("spacing").unwrap_or(table);
    if intervals.iter().any(|&count| count < 2) {
        let remedy = "make it larger, or lower its spacing, or the top of its stiffness or speed";
        let rate = compiler.plan.rate;
        return Err(blamed.error(format!("at {rate} Hz the grid has under 2 intervals on a side; {remedy}")));
    }
    let cells = intervals.iter().fold(1, |cells: usize, count| cells.saturating_mul(count + 1));
    compiler.grid_cells = compiler.grid_cells.saturating_add(cells);
    if compiler.grid_cells > MOST_CELLS {
        let limit = format!("an instrument has at most {MOST_CELLS} in all");
        return Err(blamed
            .error(format!("the grid is too large: it has {cells} cells, and {limit}; raise `spacing`")));
    }
    Ok(())
}

pub fn sheet(compiler: &mut Compiler, build: SheetBuild, table: &Value) -> Outcome<Arc<Sheet>> {
    let rate = compiler.plan.rate;
    count_cells(compiler, &build.intervals(rate), table)?;
    compiler.budget.reserve(3 * size_of_val(&build.outline.corners()[..]), table)?;
    let sheet = Sheet::new(build, rate);
    if sheet.moving_cells() == 0 {
        let blamed = table.get("outline").unwrap_or(table);
        return Err(blamed.error("no cell of the grid lies inside the outline"));
    }
    Ok(Arc::new(sheet))
}

pub fn sheet_info(sheet: &Sheet, index: usize) -> ResonatorInfo {
    ResonatorInfo {
        index,
        size: sheet.build.size.to_vec(),
        outline: sheet.build.outline.corners(),
        ..ResonatorInfo::default()
    }
}

pub fn sheet_signals(sheet: &Sheet, resonator: usize) -> Vec<Signal> {
    vec![Signal {
        name: "shape",
        help: "The displacement over its grid",
        kind: interface::Kind::Shape { columns: sheet.columns, rows: sheet.rows },
        source: Source::Shape { resonator, points: 0 },
    }]
}

pub fn outline(table: &Value) -> Outcome<Outline> {
    let Some(outline) = table.get("outline") else { return Ok(Outline::Rectangle) };
    let Ok(corners) = outline.list() else {
        let is_ellipse = outline.choice(&["rectangle", "ellipse"])? == 1;
        return Ok(if is_ellipse { Outline::Ellipse } else { Outline::Rectangle });
    };
    if !(3..=MOST_CORNERS).contains(&corners.len()) {
        return Err(outline.error(format!("a polygon has 3 to {MOST_CORNERS} corners")));
    }
    corners.iter().map(|corner| corner.pair_within(0.0, 1.0)).collect::<Outcome<_>>().map(Outline::Polygon)
}
