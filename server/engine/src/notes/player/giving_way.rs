//! How notes give way to raw gestures.

use super::Player;
use crate::interface::Role;
use crate::notes::note::Stage;
use crate::notes::recipe::Recipe;
use crate::parameters::{ParameterId, Parameters};
use crate::part::Part;

impl Player {
    /// Writing a bow's force ends its note. Writing to the string or finger under a note that has ended
    /// takes off what that note left there.
    pub fn give_way(&mut self, recipe: &Recipe, parameters: &mut Parameters, id: ParameterId, value: f64) {
        if value > 0.0 && parameters.definition(id).role == Role::Grip {
            self.restore_volume();
        }
        for (index, course) in recipe.courses.iter().enumerate() {
            let playing = &mut self.courses[index];
            if matches!(playing.stage(), Stage::Idle | Stage::Relaxing) {
                continue;
            }
            let is_over = playing.held().is_none();
            let has_wheel = recipe.wheel.is_some();
            let is_bowed = course.technique(playing.progress.articulation).exciter.bow().is_some();
            let is_force = is_bowed && course.bow().is_some_and(|bow| id == bow.ids.force);
            let mut strings = course.strings.iter().map(|string| string.pitched);
            let retunes = course.finger_parameters.contains(&id)
                || strings.any(|string| id == string.tension || Some(id) == string.length);
            if is_force && value == 0.0 && !has_wheel {
                self.waiting.forget(|waiter| waiter.behind == index);
                playing.release(recipe);
            } else if (is_force && value > 0.0 && (is_over || !has_wheel)) || (retunes && is_over) {
                self.relax(recipe, parameters, index);
            }
        }
    }

    /// A raw blow on a course ends what a note left there, and a held note that the same striker played.
    pub fn give_way_to_blow(&mut self, recipe: &Recipe, parameters: &mut Parameters, striker: &Part) {
        self.damper.lift(recipe, parameters);
        self.restore_volume();
        for (index, course) in recipe.courses.iter().enumerate() {
            let playing = &self.courses[index];
            let is_struck = striker.contact_with(course.strings[0].part).is_some();
            let is_its_own = course.technique(playing.progress.articulation).parameters == striker.parameters;
            if is_struck && playing.stage() != Stage::Idle && (playing.held().is_none() || is_its_own) {
                self.relax(recipe, parameters, index);
            }
        }
    }

    fn relax(&mut self, recipe: &Recipe, parameters: &mut Parameters, index: usize) {
        self.waiting.forget(|waiter| waiter.behind == index);
        self.courses[index].relax(&recipe.courses[index], parameters);
    }
}
