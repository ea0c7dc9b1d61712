//! The free step of a grid. `ahead` is the displacement after that step, so one pass updates both.

use std::ops::Range;

use crate::resonator::{Sheet, SheetTerms, Tube, TubeTerms};
use crate::vector::{Floats, Pack};

/// A field's five-point Laplacian on a run of cells.
struct Stencil<'a> {
    centre: &'a [f32],
    neighbours: [&'a [f32]; 4],
}

impl<'a> Stencil<'a> {
    #[inline(always)]
    fn new(field: &'a [f32], cells: &Range<usize>, columns: usize) -> Self {
        let (first, count) = (cells.start, cells.len());
        let run = |first: usize| &field[first..][..count];
        let neighbours = [run(first - 1), run(first + 1), run(first - columns), run(first + columns)];
        Self { centre: run(first), neighbours }
    }

    #[inline(always)]
    fn laplacian<P: Pack>(&self, cell: usize) -> P {
        let [left, right, up, down] = self.neighbours;
        let around = (at::<P>(left, cell) + at(right, cell)) + (at::<P>(up, cell) + at(down, cell));
        at::<P>(self.centre, cell).mul_add(P::splat(-4.0), around)
    }
}

#[inline(always)]
fn at<P: Pack>(field: &[f32], cell: usize) -> P {
    P::load(&field[cell..cell + P::WIDTH])
}

/// A sheet's terms as its kernel uses them.
#[derive(Debug, Clone, Copy, Default)]
pub struct SheetFactors {
    pub tension: f32,
    pub bending: f32,
    pub drag: f32,
    pub high_loss: f32,
}

impl From<&SheetTerms> for SheetFactors {
    fn from(terms: &SheetTerms) -> Self {
        let factor = |term: f64| (term / (1.0 + terms.loss)) as f32;
        let (tension, bending) = (factor(terms.tension), factor(terms.bending));
        Self { tension, bending, drag: factor(2.0 * terms.loss), high_loss: factor(terms.high_loss) }
    }
}

/// Every spatial term is the Laplacian of something. The first pass adds those up as `moment`, and the
/// second takes its Laplacian.
#[inline(always)]
pub fn step_sheet<P: Pack>(sheet: &Sheet, factors: SheetFactors, [ahead, step, moment]: [&mut Floats; 3]) {
    let cells = sheet.bent.clone();
    let field = Stencil::new(ahead, &cells, sheet.columns);
    let count = field.centre.len();
    let (steps, moments) = (&step[cells.start..][..count], &mut moment[cells.start..][..count]);
    let mask = &sheet.mask[cells.start..][..count];
    let (tension, bending) = (P::splat(factors.tension), P::splat(-factors.bending));
    let (drag, high_loss) = (P::splat(-factors.drag), P::splat(factors.high_loss));
    // Where nothing bends, a moment stays at 0.
    let bent = sheet.bent_packs.of_width(P::WIDTH);
    if factors.tension > 0.0 {
        for cell in bent {
            let moment = at::<P>(field.centre, cell).mul_add(tension, at::<P>(steps, cell) * high_loss);
            moment.store(&mut moments[cell..cell + P::WIDTH]);
        }
    } else if sheet.build.clamped {
        for cell in bent {
            let moment = field.laplacian::<P>(cell).mul_add(bending, at::<P>(steps, cell) * high_loss);
            moment.store(&mut moments[cell..cell + P::WIDTH]);
        }
    } else {
        for cell in bent {
            let curvature = field.laplacian::<P>(cell) * at(mask, cell);
            curvature
                .mul_add(bending, at::<P>(steps, cell) * high_loss)
                .store(&mut moments[cell..cell + P::WIDTH]);
        }
    }

    let cells = sheet.moving.clone();
    let field = Stencil::new(moment, &cells, sheet.columns);
    let count = field.centre.len();
    let (aheads, steps) = (&mut ahead[cells.start..][..count], &mut step[cells.start..][..count]);
    let mask = &sheet.mask[cells.start..][..count];
    for cell in sheet.moving_packs.of_width(P::WIDTH) {
        let step = at::<P>(steps, cell);
        let step = step.mul_add(drag, field.laplacian(cell)).mul_add(at(mask, cell), step);
        let moved = at::<P>(aheads, cell) + step;
        step.store(&mut steps[cell..cell + P::WIDTH]);
        moved.store(&mut aheads[cell..cell + P::WIDTH]);
    }
}

#[inline(always)]
pub fn step_tube<P: Pack>(tube: &Tube, terms: &TubeTerms, ahead: &mut Floats, step: &mut Floats) {
    let end = tube.intervals;
    let closed = terms.free_step(step[0].into(), 2.0 * f64::from(ahead[1] - ahead[0])) as f32;
    let open = terms.free_step_at_opening(step[end].into(), ahead[end].into(), ahead[end - 1].into()) as f32;
    let (at_closed, at_open) = (ahead[0] + closed, ahead[end] + open);
    let kept = 1.0 / (1.0 + terms.loss);
    let (tension, drag) =
        (P::splat((terms.tension * kept) as f32), P::splat((-2.0 * terms.loss * kept) as f32));

    // Neighbours are slid in from the packs on either side, so one pass can work in place.
    let packs = end / P::WIDTH + 1;
    let mut aheads = ahead[..(packs + 1) * P::WIDTH].chunks_exact_mut(P::WIDTH);
    let Some(mut here) = aheads.next() else { return };
    let (mut before, mut centre) = (P::zero(), P::load(here));
    for (next, steps) in aheads.zip(step.chunks_exact_mut(P::WIDTH)) {
        let (after, step) = (P::load(next), P::load(steps));
        let curvature = (centre.left_of(before) - centre) + (centre.right_of(after) - centre);
        let step = curvature.mul_add(tension, step.mul_add(drag, step));
        step.store(steps);
        (centre + step).store(here);
        (before, centre, here) = (centre, after, next);
    }
    (step[0], step[end], step[end + 1]) = (closed, open, 0.0);
    (ahead[0], ahead[end], ahead[end + 1]) = (at_closed, at_open, 0.0);
}
