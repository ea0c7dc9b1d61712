//! The soft curve, f = F·√(2a)·v·exp(½ − av²) + s₂v, with a = 1/vS². Its peak is the bow's force.
//!
//! At high force the equation has three roots. The search starts from the last slip, to stay on its branch.

use super::rosin::{Contact, Rosin, Rub, decay};
use crate::root;

/// √(2e)
const STEEPNESS: f64 = 2.331_643_981_597_124;

#[inline(always)]
pub fn solve(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    let grip = rub.mobility * rub.force * STEEPNESS * rosin.slowness;
    let linear = 1.0 + rub.mobility * rosin.viscosity;
    let sharpness = rosin.slowness * rosin.slowness;
    let (low, high) = if rub.free > 0.0 { (0.0, rub.free) } else { (rub.free, 0.0) };
    let slip = root::solve(low, high, last.slip, rosin.tolerance * rosin.speed, |slip| {
        let exponent = sharpness * slip * slip;
        let secant = grip * decay(exponent);
        ((linear * slip - rub.free) + secant * slip, linear + secant * (1.0 - 2.0 * exponent))
    });
    Contact::slipping(slip, rub)
}
