//! Laws with a true stick state: no slip at all until the force passes a threshold, and then a falling curve.
//!
//! Where both sticking and slipping are possible, the contact goes on doing what it did.

use super::rosin::{Contact, Rosin, Rub, decay};
use crate::root;

/// f = F·sgn(v)·(μC + (μS − μC)·exp(−(v/vS)²)) + s₂v
pub fn stribeck(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    solve(rosin, last, rub, rosin.sticking, |slip| rosin.stribeck(slip))
}

/// The string is let go at μS, but slides with half the friction and is caught again at μS/2: rosin
/// hardens while it sticks and cools.
pub fn hysteretic(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    let capture = 0.5 * rosin.sticking;
    let floor = 0.5 * rosin.sliding;
    solve(rosin, last, rub, capture, |slip| {
        let excess = (capture - floor) * decay(slip * rosin.slowness);
        (floor + excess, -rosin.slowness * excess)
    })
}

/// `curve` gives the sliding coefficient and its slope for a slip above 0, and falls from `capture`.
#[inline(always)]
fn solve(
    rosin: &Rosin,
    last: &Contact,
    rub: Rub,
    capture: f64,
    curve: impl Fn(f64) -> (f64, f64),
) -> Contact {
    let drive = rub.free.abs();
    let grip = rub.mobility * rub.force;
    let was_slipping = last.slip * rub.free > 0.0;
    if !was_slipping && drive <= grip * rosin.sticking {
        return Contact::slipping(0.0, rub);
    }
    let linear = 1.0 + rub.mobility * rosin.viscosity;
    let tolerance = rosin.tolerance * rosin.speed;
    let equation = |slip: f64| {
        let (coefficient, slope) = curve(slip);
        (linear * slip + grip * coefficient - drive, linear + grip * slope)
    };
    // Below the capture force the equation is positive at 0, and may dip under 0 further on.
    let low = if drive > grip * capture { Some(0.0) } else { dip(last.slip.abs(), drive, equation) };
    let slip = low.map_or(0.0, |low| root::solve(low, drive, drive, tolerance, equation));
    Contact::slipping(slip.copysign(rub.free), rub)
}

/// A slip at which `equation` is negative, found by bisecting towards its minimum.
#[inline(always)]
fn dip(guess: f64, mut high: f64, equation: impl Fn(f64) -> (f64, f64)) -> Option<f64> {
    let (mut low, mut slip) = (0.0, guess.min(high));
    for _ in 0..8 {
        let (value, slope) = equation(slip);
        if value < 0.0 {
            return Some(slip);
        }
        *(if slope > 0.0 { &mut high } else { &mut low }) = slip;
        slip = 0.5 * (low + high);
    }
    None
}
