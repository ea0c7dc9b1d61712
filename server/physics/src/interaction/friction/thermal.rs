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

/// How many samples the average reaches to each side. More would dull the highest notes.
const REACH: f64 = 2.0;
/// The share of the pull's mean squared change that is kept from one sample to the next. A window that
/// changed faster would fold back tones of its own.
const MEMORY: f64 = 0.95;

pub fn solve(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    let coefficient = rosin.sliding + (rosin.sticking - rosin.sliding) / (1.0 + last.warmth * last.warmth);
    let grip = rub.mobility * rub.force * coefficient;
    let unrest = MEMORY * last.unrest + (1.0 - MEMORY) * (rub.free - last.free).powi(2);
    let excess = mean_excess(rub.free.abs(), grip, REACH * REACH * unrest);
    let speed = excess / (1.0 + rub.mobility * rosin.viscosity);
    let steady = 2.0 * coefficient / (rosin.sticking + rosin.sliding) * speed * rosin.slowness;
    let warmth = last.warmth + rosin.thermal_pace * (steady - last.warmth);
    Contact { warmth, unrest, free: rub.free, ..Contact::slipping(speed.copysign(rub.free), rub) }
}

/// How far a pull passes the grip, either way, on average under a triangular window around it. It is never
/// below 0 or above the pull, so friction still only loses energy.
#[inline(always)]
fn mean_excess(pull: f64, grip: f64, squared_reach: f64) -> f64 {
    let beyond = pull - grip;
    if beyond * beyond >= squared_reach {
        return beyond.max(0.0);
    }
    let reach = squared_reach.sqrt();
    let rounding = |distance: f64| (reach - distance).max(0.0).powi(3);
    beyond.max(0.0) + (rounding(beyond.abs()) - rounding(pull + grip)) * (1.0 / (6.0 * squared_reach))
}
