//! Stops what rings beside the notes: on the `damp` command, and as a hairpin dies away.

use super::expression::Expression;
use super::note::Stage;
use super::playing::{DAMPING, DAMPING_TIME, Playing};
use super::recipe::Recipe;
use crate::parameters::{Overlay, Parameters};

#[derive(Default)]
pub struct Damper {
    /// Seconds that it is still down for.
    remaining: Option<f64>,
    /// Seconds for which the open strings are still being brushed.
    brushing: f64,
}

impl Damper {
    /// It leaves alone whatever is bowed, and bodies while `anything_is_bowed`.
    pub fn lower(&mut self, recipe: &Recipe, parameters: &mut Parameters, anything_is_bowed: bool) {
        for bystander in &recipe.bystanders {
            let is_bowed = bystander.bows.iter().any(|bow| bow.is_down(|id| parameters.sounding(id)));
            let carries_a_bow = bystander.is_body && anything_is_bowed;
            if !is_bowed && !carries_a_bow {
                parameters.lay_over(bystander.loss, Overlay::plus(DAMPING));
            }
        }
        self.remaining = Some(DAMPING_TIME);
    }

    pub fn lift(&mut self, recipe: &Recipe, parameters: &mut Parameters) {
        if self.remaining.take().is_some() {
            recipe.bystanders.iter().for_each(|bystander| parameters.lay_over(bystander.loss, Overlay::NONE));
        }
    }

    pub fn brush(&mut self) {
        self.brushing = BRUSHING_TIME;
    }

    pub fn tick(&mut self, recipe: &Recipe, parameters: &mut Parameters, elapsed: f64) {
        self.brushing -= elapsed;
        self.remaining = self.remaining.map(|remaining| remaining - elapsed);
        if self.remaining.is_some_and(|remaining| remaining <= 0.0) {
            self.lift(recipe, parameters);
        }
    }
}

/// Strings that ring in sympathy would outlast a note that fades to nothing. So under `dynamics` below this, spare
/// fingers come to rest on them, and add up to this loss in 1/s.
const HUSHED: f64 = 0.3;
const HUSHING: f64 = 20.0;
/// What they have taken up from one MIDI note can be as loud as the next. So as that begins they are brushed, with this
/// loss in 1/s and for these seconds.
const BRUSHING: f64 = 40.0;
const BRUSHING_TIME: f64 = 0.07;

pub fn hush_open_strings(recipe: &Recipe, parameters: &mut Parameters, courses: &[Playing], damper: &Damper) {
    let bowed =
        courses.iter().filter(|playing| playing.sustained(recipe).is_some() && !playing.is_starting());
    let loudest = bowed.map(|playing| playing.progress.expression[Expression::Dynamics]).reduce(f64::max);
    let loss = loudest.map_or(0.0, |dynamics| HUSHING * (1.0 - dynamics / HUSHED).max(0.0));
    let loss = if damper.brushing > 0.0 { BRUSHING } else { loss };
    for (_, course) in
        courses.iter().zip(&recipe.courses).filter(|(playing, _)| playing.stage() == Stage::Idle)
    {
        course
            .strings
            .iter()
            .for_each(|string| parameters.lay_over(string.pitched.loss, Overlay::plus(loss)));
    }
}
