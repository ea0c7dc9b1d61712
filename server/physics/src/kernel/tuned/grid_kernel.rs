//! The free step of a grid. `ahead` is the displacement after that step, so one pass updates both.

use std::ops::Range;

use crate::resonator::{Sheet, SheetTerms, Tube, TubeTerms};
use crate::vector::{Floats, LANES, Simd, SimdBase, SimdFloat, f32x8};

/// Whole vectors of a field, from any cell on.
#[derive(Clone, Copy)]
struct Run<'a>(&'a [[f32; LANES]]);

impl<'a> Run<'a> {
    #[inline(always)]
    fn new(field: &'a [f32], first: usize, vectors: usize) -> Self {
        Self(&field[first..].as_chunks().0[..vectors])
    }

    #[inline(always)]
    fn at<S: Simd>(self, simd: S, index: usize) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0[index])
    }
}

/// A field's five-point Laplacian on a run of whole vectors.
struct Stencil<'a> {
    centre: Run<'a>,
    neighbours: [Run<'a>; 4],
}

impl<'a> Stencil<'a> {
    #[inline(always)]
    fn new(field: &'a [f32], first: usize, vectors: usize, columns: usize) -> Self {
        let run = |first| Run::new(field, first, vectors);
        let neighbours = [run(first - 1), run(first + 1), run(first - columns), run(first + columns)];
        Self { centre: run(first), neighbours }
    }

    #[inline(always)]
    fn laplacian<S: Simd>(&self, simd: S, index: usize) -> f32x8<S> {
        let [left, right, up, down] = self.neighbours;
        let around =
            (left.at(simd, index) + right.at(simd, index)) + (up.at(simd, index) + down.at(simd, index));
        self.centre.at(simd, index).mul_add(-4.0, around)
    }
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

/// The first vector of a run of cells, and how many there are.
#[inline(always)]
fn in_vectors(cells: &Range<usize>) -> (usize, usize) {
    (cells.start / LANES, cells.len() / LANES)
}

/// Every spatial term is the Laplacian of something. The first pass adds those up as `moment`, and the
/// second takes its Laplacian.
#[inline(always)]
pub fn step_sheet<S: Simd>(
    simd: S,
    sheet: &Sheet,
    factors: SheetFactors,
    [ahead, step, moment]: [&mut Floats; 3],
) {
    let (first, count) = in_vectors(&sheet.bent);
    let field = Stencil::new(ahead, first * LANES, count, sheet.columns);
    let (steps, moments) = (&step.0[first..][..count], &mut moment.0[first..][..count]);
    let mask = &sheet.mask.0[first..][..count];
    let SheetFactors { tension, bending, drag, high_loss } = factors;
    // Where nothing bends, a moment stays at 0.
    let bent = &sheet.bent_vectors[..];
    if tension > 0.0 {
        for &index in bent {
            moments[index]
                .store(field.centre.at(simd, index).mul_add(tension, steps[index].load(simd) * high_loss));
        }
    } else if sheet.build.clamped {
        for &index in bent {
            moments[index]
                .store(field.laplacian(simd, index).mul_add(-bending, steps[index].load(simd) * high_loss));
        }
    } else {
        for &index in bent {
            let curvature = field.laplacian(simd, index) * mask[index].load(simd);
            moments[index].store(curvature.mul_add(-bending, steps[index].load(simd) * high_loss));
        }
    }

    let (first, count) = in_vectors(&sheet.moving);
    let field = Stencil::new(moment, first * LANES, count, sheet.columns);
    let (aheads, steps) = (&mut ahead.0[first..][..count], &mut step.0[first..][..count]);
    let mask = &sheet.mask.0[first..][..count];
    for &index in &sheet.moving_vectors {
        let step = steps[index].load(simd);
        let step = step.mul_add(-drag, field.laplacian(simd, index)).mul_add(mask[index].load(simd), step);
        let moved = aheads[index].load(simd) + step;
        steps[index].store(step);
        aheads[index].store(moved);
    }
}

#[inline(always)]
pub fn step_tube<S: Simd>(simd: S, tube: &Tube, terms: &TubeTerms, ahead: &mut Floats, step: &mut Floats) {
    let end = tube.intervals;
    let closed = terms.free_step(step[0].into(), 2.0 * f64::from(ahead[1] - ahead[0])) as f32;
    let open = terms.free_step_at_opening(step[end].into(), ahead[end].into(), ahead[end - 1].into()) as f32;
    let (at_closed, at_open) = (ahead[0] + closed, ahead[end] + open);
    let kept = 1.0 / (1.0 + terms.loss);
    let (tension, drag) = ((terms.tension * kept) as f32, (-2.0 * terms.loss * kept) as f32);

    // Neighbours are slid in from the vectors on either side, so one pass can work in place.
    let count = end / LANES + 1;
    let (aheads, steps) = (&mut ahead.0[..count + 1], &mut step.0[..count]);
    let (mut before, mut centre) = (f32x8::splat(simd, 0.0), aheads[0].load(simd));
    for index in 0..count {
        let (after, step) = (aheads[index + 1].load(simd), steps[index].load(simd));
        let curvature = (before.slide::<7>(centre) - centre) + (centre.slide::<1>(after) - centre);
        let step = curvature.mul_add(tension, step.mul_add(drag, step));
        steps[index].store(step);
        aheads[index].store(centre + step);
        (before, centre) = (centre, after);
    }
    (step[0], step[end], step[end + 1]) = (closed, open, 0.0);
    (ahead[0], ahead[end], ahead[end + 1]) = (at_closed, at_open, 0.0);
}
