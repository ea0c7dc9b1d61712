//! Rosin as a plastic layer that softens as it warms: no slip until the force passes μ(T)·F, with
//! μ(T) = μC + (μS − μC)/(1 + T²).
//!
//! Slipping heats it and it cools with a time constant. A harder bow spreads its heat over more hair, so
//! the heating is μ·v and does not depend on the force.
//!
//! The law has a corner where slipping begins and ends. Taken at whole samples, it would move those moments
//! by up to a sample from one period to the next, which is heard as inharmonic tones under high notes. So the
//! slip is averaged over the moments around the sample, in which the string's pull is taken to change as fast
//! as it lately has. Away from a corner that changes nothing, and the higher the rate, the sharper it is.

use super::rosin::{Contact, Rosin, Rub};
use crate::vector::{Number, Truth};

/// How many samples the average reaches to each side. More would dull the highest notes.
const REACH: f64 = 2.0;
/// The share of the pull's mean squared change that is kept from one sample to the next. A window that
/// changed faster would fold back tones of its own.
const MEMORY: f64 = 0.95;

#[inline(always)]
pub fn solve<N: Number>(rosin: &Rosin<N>, last: &Contact<N>, rub: Rub<N>) -> Contact<N> {
    let coefficient = rosin.sliding + (rosin.sticking - rosin.sliding) / (last.warmth.squared() + 1.0);
    let grip = rub.mobility * rub.force * coefficient;
    let unrest = last.unrest * MEMORY + (rub.free - last.free).squared() * (1.0 - MEMORY);
    let excess = mean_excess(rub.free.abs(), grip, unrest * (REACH * REACH));
    let speed = excess / (rub.mobility * rosin.viscosity + 1.0);
    let steady = coefficient * 2.0 / (rosin.sticking + rosin.sliding) * speed * rosin.slowness;
    let warmth = last.warmth + rosin.thermal_pace * (steady - last.warmth);
    Contact { warmth, unrest, free: rub.free, ..Contact::slipping(speed.copysign(rub.free), rub) }
}

/// How far a pull passes the grip, either way, on average under a triangular window around it. It is never
/// below 0 or above the pull, so friction still only loses energy.
#[inline(always)]
fn mean_excess<N: Number>(pull: N, grip: N, squared_reach: N) -> N {
    let beyond = pull - grip;
    let sharp = beyond.or_more(0.0);
    let is_near_the_corner = beyond.squared().below(squared_reach);
    if !is_near_the_corner.anywhere() {
        return sharp;
    }
    let reach = squared_reach.sqrt();
    let rounding = cube_within(reach, beyond.abs()) - cube_within(reach, pull + grip);
    (sharp + rounding * (squared_reach * 6.0).inverse()).when(is_near_the_corner, sharp)
}

#[inline(always)]
fn cube_within<N: Number>(reach: N, distance: N) -> N {
    let within = (reach - distance).or_more(0.0);
    within.squared() * within
}
