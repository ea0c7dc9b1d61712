//! The free step of a grid. `ahead` is the displacement after that step, so one pass updates both.

use super::vector::times_plus;
use super::{LANES, Vector};
use crate::resonator::{Sheet, SheetTerms, Tube, TubeTerms};

/// A field's five-point Laplacian on a run of whole vectors.
struct Stencil<'a> {
    centre: &'a [[f32; LANES]],
    neighbours: [&'a [[f32; LANES]]; 4],
}

impl<'a> Stencil<'a> {
    #[inline(always)]
    fn new(field: &'a [f32], first: usize, vectors: usize, columns: usize) -> Self {
        let run = |first| whole_vectors(field, first, vectors);
        let neighbours = [run(first - 1), run(first + 1), run(first - columns), run(first + columns)];
        Self { centre: run(first), neighbours }
    }

    #[inline(always)]
    fn laplacian<const FMA: bool>(&self, index: usize) -> Vector {
        let [left, right, up, down] = self.neighbours;
        let around = (Vector(left[index]) + Vector(right[index])) + (Vector(up[index]) + Vector(down[index]));
        Vector(self.centre[index]).times_plus::<FMA>(Vector::splat(-4.0), around)
    }
}

#[inline(always)]
fn whole_vectors(field: &[f32], first: usize, vectors: usize) -> &[[f32; LANES]] {
    &field[first..].as_chunks().0[..vectors]
}

#[inline(always)]
fn whole_vectors_mut(field: &mut [f32], first: usize, vectors: usize) -> &mut [[f32; LANES]] {
    &mut field[first..].as_chunks_mut().0[..vectors]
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
pub fn step_sheet<const FMA: bool>(
    sheet: &Sheet,
    factors: &SheetFactors,
    ahead: &mut [f32],
    step: &mut [f32],
    moment: &mut [f32],
) {
    let (first, vectors) = (sheet.bent.start, sheet.bent.len() / LANES);
    let (field, steps) =
        (Stencil::new(ahead, first, vectors, sheet.columns), whole_vectors(step, first, vectors));
    let (moments, mask) =
        (whole_vectors_mut(moment, first, vectors), whole_vectors(&sheet.mask, first, vectors));
    let (bending, high_loss) = (Vector::splat(-factors.bending), Vector::splat(factors.high_loss));
    if factors.tension > 0.0 {
        let tension = Vector::splat(factors.tension);
        for index in 0..vectors {
            moments[index] =
                Vector(field.centre[index]).times_plus::<FMA>(tension, high_loss * Vector(steps[index])).0;
        }
    } else if sheet.build.clamped {
        for index in 0..vectors {
            moments[index] =
                field.laplacian::<FMA>(index).times_plus::<FMA>(bending, high_loss * Vector(steps[index])).0;
        }
    } else {
        for index in 0..vectors {
            let curvature = field.laplacian::<FMA>(index) * Vector(mask[index]);
            moments[index] = curvature.times_plus::<FMA>(bending, high_loss * Vector(steps[index])).0;
        }
    }

    let (first, vectors) = (sheet.moving.start, sheet.moving.len() / LANES);
    let (field, mask) =
        (Stencil::new(moment, first, vectors, sheet.columns), whole_vectors(&sheet.mask, first, vectors));
    let (aheads, steps) = (whole_vectors_mut(ahead, first, vectors), whole_vectors_mut(step, first, vectors));
    let drag = Vector::splat(-factors.drag);
    for index in 0..vectors {
        let step = Vector(steps[index]);
        let change = step.times_plus::<FMA>(drag, field.laplacian::<FMA>(index));
        let step = change.times_plus::<FMA>(Vector(mask[index]), step);
        (steps[index], aheads[index]) = (step.0, (Vector(aheads[index]) + step).0);
    }
}

#[inline(always)]
pub fn step_tube<const FMA: bool>(tube: &Tube, terms: &TubeTerms, ahead: &mut [f32], step: &mut [f32]) {
    let end = tube.intervals;
    let closed = terms.free_step(step[0].into(), 2.0 * f64::from(ahead[1] - ahead[0]));
    let open = terms.free_step_at_opening(step[end].into(), ahead[end].into(), ahead[end - 1].into());
    let (tension, drag) =
        ((terms.tension / (1.0 + terms.loss)) as f32, (-2.0 * terms.loss / (1.0 + terms.loss)) as f32);

    // The run is whole vectors, so it spills past the end into cells that are then cleared.
    let cells = end.next_multiple_of(LANES);
    let (left, centre, right) = (&ahead[..cells], &ahead[1..][..cells], &ahead[2..][..cells]);
    let steps = &mut step[1..][..cells];
    for cell in 0..cells {
        let curvature = (left[cell] - centre[cell]) + (right[cell] - centre[cell]);
        steps[cell] += times_plus::<FMA>(curvature, tension, drag * steps[cell]);
    }
    step[end..][..LANES + 1].fill(0.0);
    (step[0], step[end]) = (closed as f32, open as f32);
    let cells = (end + 1).next_multiple_of(LANES);
    ahead[..cells].iter_mut().zip(&step[..cells]).for_each(|(ahead, step)| *ahead += step);
}
