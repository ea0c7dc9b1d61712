//! The one solver behind friction and contact.

use crate::vector::{Number, Truth};

/// Bisection alone narrows a bracket to the rounding of `f64` in this many steps.
const MOST_STEPS: usize = 56;

/// Finds a root of `equation`, which gives its value and slope, and is negative at `low` and positive at
/// `high`. Newton's steps from `guess` stay on that guess's branch. A step that would leave the bracket
/// bisects it instead. It stops after a Newton step shorter than `tolerance`, which leaves an error of the
/// order of its square.
///
/// Only the lanes that are `wanted` count, and each keeps its root while the others go on. One with NaN ends at once.
#[inline(always)]
pub fn solve<N: Number>(
    [mut low, mut high]: [N; 2],
    guess: N,
    tolerance: N,
    mut wanted: N::Truth,
    equation: impl Fn(N) -> (N, N),
) -> N {
    let mut x = guess.or_more(low).or_less(high);
    for _ in 0..MOST_STEPS {
        let (value, slope) = equation(x);
        let step = value / slope;
        let next = x - step;
        let goes_on = wanted & (slope.at_most(0.0) | step.abs().above(tolerance));
        let root = next.or_more(low).or_less(high).when(wanted, x);
        if !goes_on.anywhere() {
            return root;
        }
        high = x.when(value.above(0.0), high);
        low = low.when(value.above(0.0), x);
        let has_left = goes_on & !(next.above(low) & next.below(high));
        x = next.when(goes_on, root);
        wanted = goes_on;
        if has_left.anywhere() {
            x = ((low + high) * 0.5).when(has_left, x);
            wanted = wanted & !(has_left & (high - low).at_most(tolerance * 1e-3));
            if !wanted.anywhere() {
                break;
            }
        }
    }
    x
}
