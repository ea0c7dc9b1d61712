//! Bristles that bend and then break away: f = s₀z + s₁ż + s₂v, with ż = v·(1 − α·z/z_ss).
//!
//! s₀·z_ss is the Stribeck curve, and the adhesion α rises along half a sine from 0, at 0.7 of the sliding
//! deflection, to 1 at z_ss. z is taken midway through the sample. The slip and z are then linear in ż, which
//! leaves one bracketed equation.

use std::f64::consts::PI;

use super::rosin::{Contact, Rosin, Rub};
use crate::root;
use crate::vector::{Number, Truth};

const BREAKAWAY: f64 = 0.7;

#[inline(always)]
pub fn solve<N: Number>(rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    let half_period = N::from(0.5) / rosin.rate;
    // The deflection that carries a friction coefficient of 1.
    let unit = rub.force * rosin.bristle_give;
    let held = rosin.bristle_stiffness * last.bristle;
    // The bristles' damping could add energy if its force passed the sliding force, so it is held below.
    let sliding = rub.force * rosin.sliding;
    let fastest = rub.free.abs() + rub.mobility * held.abs();
    let mut damping = rosin.bristle_damping;
    let is_held_below = (damping * fastest).above(sliding);
    if is_held_below.anywhere() {
        damping = (sliding / fastest).when(is_held_below, damping);
    }
    let resistance = rosin.bristle_stiffness * half_period + damping;
    let linear = rub.mobility * rosin.viscosity + 1.0;
    let unloaded = rub.free - rub.mobility * held;
    let share = linear.inverse();
    let (still_slip, slip_per_rate) = (unloaded * share, rub.mobility * resistance * share);

    let elastic = unloaded / (linear + rub.mobility * resistance);
    let sign = N::from(1.0).copysign(elastic);
    let breakaway = rosin.sliding * BREAKAWAY * unit;
    let bent = sign * last.bristle;
    let is_plastic = (bent + half_period * elastic.abs()).above(breakaway);
    let mut rate = elastic;
    if is_plastic.anywhere() {
        // In the direction of the slip. At the low end the bristles are back at their breakaway.
        let bracket = [(breakaway - bent) * 2.0 * rosin.rate, elastic.abs()];
        let tolerance = rosin.tolerance * rosin.speed;
        let plastic = root::solve(
            bracket,
            sign * last.bristle_rate,
            tolerance,
            is_plastic,
            #[inline(always)]
            |rate: N| {
                let (slip, bristle) = (sign * still_slip - slip_per_rate * rate, bent + half_period * rate);
                let (coefficient, fall) = rosin.stribeck(slip);
                let (steady, steady_slope) = (unit * coefficient, -slip_per_rate * unit * fall);
                let (per_steady, per_span) = (steady.inverse(), (steady - breakaway).inverse());
                let (strain, progress) = (bristle * per_steady, (bristle - breakaway) * per_span);
                let (adhesion, steepness) = adhesion(progress);
                let grip = (adhesion * strain).complement();
                let creep_slope = steepness * strain * per_span * (half_period - progress * steady_slope)
                    + adhesion * per_steady * (half_period - strain * steady_slope);
                (rate - slip * grip, slip_per_rate * grip + 1.0 + slip * creep_slope)
            },
        );
        rate = (sign * plastic).when(is_plastic, elastic);
    }
    let slip = still_slip - slip_per_rate * rate;
    let friction = held + resistance * rate + rosin.viscosity * slip;
    Contact {
        bristle: last.bristle + half_period * 2.0 * rate,
        bristle_rate: rate,
        ..Contact::of(slip, friction)
    }
}

/// ½ + ½·sin π(x − ½) up to x = 1, by its series, and its slope.
#[inline(always)]
fn adhesion<N: Number>(progress: N) -> (N, N) {
    let is_rising = progress.below(1.0);
    if !is_rising.anywhere() {
        return (1.0.into(), 0.0.into());
    }
    let angle = (progress - 0.5) * PI;
    let square = angle.squared();
    let fourth = square.squared();
    // The last divisor is a little more than 9!, so that the sine reaches 1 at a right angle.
    let sine = (square * (1.0 / 6.0)).complement()
        + fourth * ((square * (-1.0 / 5040.0) + 1.0 / 120.0) + fourth * (1.0 / 371_070.0));
    let cosine = (square * 0.5).complement()
        + fourth * ((square * (-1.0 / 720.0) + 1.0 / 24.0) + fourth * (9.0 / 371_070.0));
    let adhesion = (angle * 0.5 * sine + 0.5).or_more(0.0).or_less(1.0);
    (adhesion.when(is_rising, 1.0), (cosine * (0.5 * PI)).when(is_rising, 0.0))
}
