//! Laws with a true stick state: no slip at all until the force passes a threshold, and then a falling curve.
//!
//! Where both sticking and slipping are possible, the contact goes on doing what it did.

use super::rosin::{Contact, Rosin, Rub, decay};
use crate::root;
use crate::vector::{Number, Truth};

/// Bisections in the search for a dip.
const MOST_TRIES: usize = 8;

/// f = F·sgn(v)·(μC + (μS − μC)·exp(−(v/vS)²)) + s₂v
#[inline(always)]
pub fn stribeck<N: Number>(rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    solve(
        rosin,
        last,
        rub,
        rosin.sticking,
        #[inline(always)]
        |slip| rosin.stribeck(slip),
    )
}

/// The string is let go at μS, but slides with half the friction and is caught again at μS/2: rosin
/// hardens while it sticks and cools.
#[inline(always)]
pub fn hysteretic<N: Number>(rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    let capture = rosin.sticking * 0.5;
    let floor = rosin.sliding * 0.5;
    solve(
        rosin,
        last,
        rub,
        capture,
        #[inline(always)]
        |slip| {
            let excess = (capture - floor) * decay(slip * rosin.slowness);
            (floor + excess, -rosin.slowness * excess)
        },
    )
}

/// `curve` gives the sliding coefficient and its slope for a slip above 0, and falls from `capture`.
#[inline(always)]
fn solve<N: Number>(
    rosin: &Rosin<N>,
    last: &Contact<N>,
    rub: Rub<N>,
    capture: N,
    curve: impl Fn(N) -> (N, N),
) -> Contact<N> {
    let drive = rub.free.abs();
    let grip = rub.mobility * rub.force;
    let may_slip = (last.slip * rub.free).above(0.0) | drive.above(grip * rosin.sticking);
    if !may_slip.anywhere() {
        return Contact::slipping(0.0.into(), rub);
    }
    let linear = rub.mobility * rosin.viscosity + 1.0;
    // Below the capture force the equation is positive at 0, and may dip under 0 further on.
    let may_be_caught = may_slip & drive.at_most(grip * capture);
    let equation = Balance { linear, grip, drive, curve };
    let (low, is_caught) = equation.dip(last.slip.abs(), may_be_caught);
    let slips = may_slip & !is_caught;
    let tolerance = rosin.tolerance * rosin.speed;
    let speed = root::solve(
        [low, drive],
        drive,
        tolerance,
        slips,
        #[inline(always)]
        |slip| equation.at(slip),
    );
    Contact::slipping(speed.when(slips, 0.0).copysign(rub.free).when(may_slip, 0.0), rub)
}

/// The equation of a slip: `linear`·v + `grip`·μ(v) − `drive` = 0.
struct Balance<N, Curve> {
    linear: N,
    grip: N,
    drive: N,
    curve: Curve,
}

impl<N: Number, Curve: Fn(N) -> (N, N)> Balance<N, Curve> {
    /// Its value and its slope.
    #[inline(always)]
    fn at(&self, slip: N) -> (N, N) {
        let (coefficient, slope) = (self.curve)(slip);
        (self.linear * slip + self.grip * coefficient - self.drive, self.linear + self.grip * slope)
    }

    /// A slip at which it is negative, found by bisecting towards its minimum, or 0 where that is not `wanted`.
    /// Then where there is none.
    #[inline(always)]
    fn dip(&self, guess: N, mut wanted: N::Truth) -> (N, N::Truth) {
        let (mut low, mut high) = (N::from(0.0), self.drive);
        let mut slip = guess.or_less(high).when(wanted, 0.0);
        for _ in 0..MOST_TRIES {
            if !wanted.anywhere() {
                break;
            }
            let (value, slope) = self.at(slip);
            wanted = wanted & !value.below(0.0);
            high = slip.when(slope.above(0.0), high);
            low = low.when(slope.above(0.0), slip);
            slip = ((low + high) * 0.5).when(wanted, slip);
        }
        (slip, wanted)
    }
}
