//! The one scalar solver behind friction and contact.

/// Bisection alone narrows a bracket to the rounding of `f64` in this many steps.
const MOST_STEPS: usize = 56;

/// Finds a root of `equation`, which gives its value and slope, and is negative at `low` and positive at
/// `high`. Newton's steps from `guess` stay on that guess's branch. A step that would leave the bracket
/// bisects it instead. It stops after a Newton step shorter than `tolerance`, which leaves an error of the
/// order of its square.
#[inline(always)]
pub fn solve(
    mut low: f64,
    mut high: f64,
    guess: f64,
    tolerance: f64,
    equation: impl Fn(f64) -> (f64, f64),
) -> f64 {
    let mut x = within(guess, low, high);
    for _ in 0..MOST_STEPS {
        let (value, slope) = equation(x);
        let step = value / slope;
        if slope > 0.0 && step.abs() <= tolerance {
            return within(x - step, low, high);
        }
        if value > 0.0 {
            high = x;
        } else {
            low = x;
        }
        x -= step;
        if !(x > low && x < high) {
            x = 0.5 * (low + high);
            if high - low <= 1e-3 * tolerance {
                break;
            }
        }
    }
    x
}

/// Unlike `clamp`, never panics.
#[inline(always)]
fn within(x: f64, low: f64, high: f64) -> f64 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}
