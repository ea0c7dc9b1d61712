//! The soft curve, f = F·√(2a)·v·exp(½ − av²) + s₂v, with a = 1/vS². Its peak is the bow's force.
//!
//! At high force the equation has three roots. The search starts from the last slip, to stay on its branch.

use super::rosin::{Contact, Rosin, Rub, decay};
use crate::root;
use crate::vector::{Number, Truth};

/// √(2e)
const STEEPNESS: f64 = 2.331_643_981_597_124;

#[inline(always)]
pub fn solve<N: Number>(rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    let grip = rub.mobility * rub.force * STEEPNESS * rosin.slowness;
    let linear = rub.mobility * rosin.viscosity + 1.0;
    let sharpness = rosin.slowness.squared();
    let is_forwards = rub.free.above(0.0);
    let bracket = [N::from(0.0).when(is_forwards, rub.free), rub.free.when(is_forwards, 0.0)];
    let slip = root::solve(
        bracket,
        last.slip,
        rosin.tolerance * rosin.speed,
        Truth::always(),
        #[inline(always)]
        |slip: N| {
            let exponent = sharpness * slip * slip;
            let secant = grip * decay(exponent);
            ((linear * slip - rub.free) + secant * slip, linear + secant * (exponent * 2.0).complement())
        },
    );
    Contact::slipping(slip, rub)
}
