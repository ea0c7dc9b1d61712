//! The pitch of a string that no note has touched.

use super::note::pitch_of;
use crate::parameters::{ParameterId, Parameters};
use crate::part::Pitched;

/// The place of `scale` among the choices of `follows`.
const THE_SCALE: f64 = 0.0;

/// A string, or whatever other resonator stands for one.
#[derive(Clone, Copy)]
pub struct OpenString {
    pub pitched: Pitched,
    /// At the file's values.
    pub hertz: f64,
}

impl OpenString {
    /// With its tension and length read in this way.
    pub fn hertz_with(&self, parameters: &Parameters, value: fn(&Parameters, ParameterId) -> f64) -> f64 {
        let change = |id| value(parameters, id) / parameters.definition(id).default;
        self.hertz * change(self.pitched.tension) / self.pitched.length.map_or(1.0, change)
    }

    pub fn follows_the_scale(&self, parameters: &Parameters) -> bool {
        self.pitched.follows.is_some_and(|id| parameters.target(id) == THE_SCALE)
    }

    /// The ratio by which the scale moves it, when its parameters put it at `hertz`.
    pub fn tempering(&self, hertz: f64, parameters: &Parameters) -> f64 {
        if parameters.temperament.is_equal() || !self.follows_the_scale(parameters) {
            return 1.0;
        }
        (parameters.temperament.shift_of_string(pitch_of(hertz)) / 12.0).exp2()
    }
}
