//! A gain over all of a copy's pickups. Notes of several channels share a voice, so the voice's own fader cannot serve.

use stickslip_physics::Simulation;

use super::note::Step;
use super::recipe::Recipe;
use crate::parameters::{Overlay, Parameters};

/// Seconds: the time constant of the volume, which hides a fader's steps.
const FADER: f64 = 0.008;

#[derive(Clone, Copy)]
pub struct Volume {
    now: Option<f64>,
    pub wanted: f64,
}

impl Volume {
    pub const NEW: Self = Self { now: None, wanted: 1.0 };

    pub fn is_moving(&self) -> bool {
        self.now != Some(self.wanted)
    }

    pub fn tick(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        simulation: &Simulation,
        elapsed: f64,
    ) {
        // A copy that has been sounding comes from a gain of 1. One that only a ramp has woken has not.
        let is_silent = || parameters.clock == 0 || simulation.reach() == 0.0;
        let gain = self.now.get_or_insert_with(|| if is_silent() { self.wanted } else { 1.0 });
        Step { seconds: elapsed, leaps: false }.ease(gain, self.wanted, FADER);
        recipe.pickup_gains.iter().for_each(|&id| parameters.lay_over(id, Overlay::times(*gain)));
    }
}
