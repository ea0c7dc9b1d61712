//! Rosin as a plastic layer that softens as it warms: no slip until the force passes μ(T)·F, with
//! μ(T) = μC + (μS − μC)/(1 + T²).
//!
//! Slipping heats it and it cools with a time constant. A harder bow spreads its heat over more hair, so
//! the heating is μ·v and does not depend on the force.

use super::rosin::{Contact, Rosin, Rub};

pub fn solve(rosin: &Rosin, last: &Contact, rub: Rub) -> Contact {
    let coefficient = rosin.sliding + (rosin.sticking - rosin.sliding) / (1.0 + last.warmth * last.warmth);
    let excess = (rub.free.abs() - rub.mobility * rub.force * coefficient).max(0.0);
    let speed = excess / (1.0 + rub.mobility * rosin.viscosity);
    let steady = 2.0 * coefficient / (rosin.sticking + rosin.sliding) * speed * rosin.slowness;
    let warmth = last.warmth + rosin.thermal_pace * (steady - last.warmth);
    Contact { warmth, ..Contact::slipping(speed.copysign(rub.free), rub) }
}
