//! Strings whose swing raises their tension, so that a hard note starts sharp and sinks.
//!
//! A swing lengthens a string by ½∫u′², which adds EA/L times that to its tension T. Over a period, ½∫u′² averages
//! half the string's energy over T, so the rise r, as a share of the tension at rest, obeys
//!
//! ```text
//! r·(1 + r) = E·A·energy / (2·L·T²)
//! ```
//!
//! The tension follows that mean, and leaves out the ripple at twice the pitch. So the modes keep their exact
//! poles, and a sample costs nothing more. The string keeps its energy through each change, and so cannot pump itself.

use std::f64::consts::PI;

use crate::resonator::{StringBuild, StringValues};

/// A wire would snap long before. A bridge's margin of stability allows this much.
const MOST_RISE: f64 = 1.0;

#[derive(Debug, Clone)]
pub struct Stretching {
    pub string: usize,
    pub build: StringBuild,
    /// As a multiple of what the string's modulus gives.
    pub amount: f64,
    pub rise: f64,
    /// The ratio by which its frequency is raised now.
    pub sharpening: f64,
    /// Samples since the rise was worked out.
    pub waited: usize,
}

impl Stretching {
    pub fn new(string: usize, build: StringBuild) -> Self {
        Self { string, build, amount: 0.0, rise: 0.0, sharpening: 1.0, waited: 0 }
    }

    /// r, for a string with this many joules.
    pub fn rise_at(&self, values: &StringValues, energy: f64) -> f64 {
        let tension = self.build.mass_per_metre() * self.build.wave_speed(values).powi(2);
        let rigidity = self.amount * values.youngs_modulus * PI * self.build.radius.powi(2);
        let product = rigidity * energy.max(0.0) / (2.0 * values.length * tension * tension);
        (product / (0.5 + (0.25 + product).sqrt())).min(MOST_RISE)
    }
}
