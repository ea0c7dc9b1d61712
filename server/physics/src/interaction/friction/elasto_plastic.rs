//! Bristles that bend and then break away: f = s₀z + s₁ż + s₂v, with ż = v·(1 − α·z/z_ss).
//!
//! s₀·z_ss is the Stribeck curve, and the adhesion α rises along half a sine from 0, at 0.7 of the sliding
//! deflection, to 1 at z_ss. z is taken midway through the sample. The slip and z are then linear in ż, which
//! leaves one bracketed equation.

use std::f64::consts::PI;

use super::rosin::{Contact, Rosin, Rub};
use crate::root;

const BREAKAWAY: f64 = 0.7;

#[inline(always)]
pub fn solve(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    let half_period = 0.5 / rosin.rate;
    // The deflection that carries a friction coefficient of 1.
    let unit = rub.force * rosin.bristle_give;
    let held = rosin.bristle_stiffness * last.bristle;
    // The bristles' damping could add energy if its force passed the sliding force, so it is held below.
    let sliding = rub.force * rosin.sliding;
    let fastest = rub.free.abs() + rub.mobility * held.abs();
    let damping =
        if rosin.bristle_damping * fastest > sliding { sliding / fastest } else { rosin.bristle_damping };
    let resistance = rosin.bristle_stiffness * half_period + damping;
    let linear = 1.0 + rub.mobility * rosin.viscosity;
    let unloaded = rub.free - rub.mobility * held;
    let share = 1.0 / linear;
    let (still_slip, slip_per_rate) = (unloaded * share, rub.mobility * resistance * share);

    let elastic = unloaded / (linear + rub.mobility * resistance);
    let sign = 1f64.copysign(elastic);
    let breakaway = BREAKAWAY * rosin.sliding * unit;
    let bent = sign * last.bristle;
    let rate = if bent + half_period * elastic.abs() <= breakaway {
        elastic
    } else {
        // In the direction of the slip. At the low end the bristles are back at their breakaway.
        let low = (breakaway - bent) * 2.0 * rosin.rate;
        let tolerance = rosin.tolerance * rosin.speed;
        sign * root::solve(low, elastic.abs(), sign * last.bristle_rate, tolerance, |rate| {
            let (slip, bristle) = (sign * still_slip - slip_per_rate * rate, bent + half_period * rate);
            let (coefficient, fall) = rosin.stribeck(slip);
            let (steady, steady_slope) = (unit * coefficient, -slip_per_rate * unit * fall);
            let (per_steady, per_span) = (1.0 / steady, 1.0 / (steady - breakaway));
            let (strain, progress) = (bristle * per_steady, (bristle - breakaway) * per_span);
            let (adhesion, steepness) = adhesion(progress);
            let creep = adhesion * strain;
            let creep_slope = steepness * strain * per_span * (half_period - progress * steady_slope)
                + adhesion * per_steady * (half_period - strain * steady_slope);
            (rate - slip * (1.0 - creep), 1.0 + slip_per_rate * (1.0 - creep) + slip * creep_slope)
        })
    };
    let slip = still_slip - slip_per_rate * rate;
    let friction = held + resistance * rate + rosin.viscosity * slip;
    Contact {
        slip,
        friction,
        bristle: last.bristle + 2.0 * half_period * rate,
        bristle_rate: rate,
        ..Contact::default()
    }
}

/// ½ + ½·sin π(x − ½) up to x = 1, by its series, and its slope.
#[inline(always)]
fn adhesion(progress: f64) -> (f64, f64) {
    if progress >= 1.0 {
        return (1.0, 0.0);
    }
    let angle = PI * (progress - 0.5);
    let square = angle * angle;
    let fourth = square * square;
    let sine = (1.0 - square * (1.0 / 6.0))
        + fourth * ((1.0 / 120.0 - square * (1.0 / 5040.0)) + fourth * (1.0 / 371_070.0));
    let cosine =
        (1.0 - 0.5 * square) + fourth * ((1.0 / 24.0 - square * (1.0 / 720.0)) + fourth * (9.0 / 371_070.0));
    ((0.5 + 0.5 * angle * sine).clamp(0.0, 1.0), 0.5 * PI * cosine)
}
