//! The power-law potential φ(η) = K·ηᵅ⁺¹/(α + 1), and the force that conserves it exactly: its difference
//! quotient between the last sample and the next. That force has the sign of η, so a contact never pulls.

use super::load::Load;
use crate::root;

/// As a share of the force. A stiff contact's overlap is a tiny remainder of its motion, so a looser solve
/// would gain energy at each bounce.
const TOLERANCE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, Default)]
pub struct Potential {
    pub stiffness: f64,
    pub exponent: f64,
    /// Whether it is 0 for η < 0, or else even.
    pub one_sided: bool,
}

impl Potential {
    /// φ′(η)
    pub fn force(&self, depth: f64) -> f64 {
        if self.one_sided && depth <= 0.0 {
            return 0.0;
        }
        (self.stiffness * depth.abs().powf(self.exponent)).copysign(depth)
    }

    pub fn energy(&self, depth: f64) -> f64 {
        self.force(depth) * depth / (self.exponent + 1.0)
    }

    /// `past` is η a sample ago, and `load.free` is the next η without this force.
    pub fn solve(&self, past: f64, load: Load) -> f64 {
        let past_energy = self.energy(past);
        // The quotient, and its slope in the next η.
        let quotient = |next: f64| {
            let (span, middle) = (next - past, 0.5 * (next + past));
            if span.abs() <= 1e-5 * middle.abs() {
                let force = self.force(middle);
                return (force, if middle == 0.0 { 0.0 } else { 0.5 * self.exponent * force / middle });
            }
            let force = self.force(next);
            let quotient = (force * next / (self.exponent + 1.0) - past_energy) / span;
            (quotient, (force - quotient) / span)
        };
        // The quotient rises with the next η, so the force is between 0 and its value for the free motion.
        let (most, slope) = quotient(load.free);
        if most == 0.0 {
            return 0.0;
        }
        let guess = most / (1.0 + load.compliance * slope);
        root::solve([most.min(0.0), most.max(0.0)], guess, TOLERANCE * guess.abs(), true, |force| {
            let (quotient, slope) = quotient(load.free - load.compliance * force);
            (force - quotient, 1.0 + load.compliance * slope)
        })
    }
}
