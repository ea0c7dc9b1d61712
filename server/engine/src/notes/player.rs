//! One copy's notes: those that sound, those that wait, and how they give way to raw gestures.

use stickslip_physics::Simulation;

use super::context::Context;
use super::expression::Expression;
use super::fingering;
use super::note::{Note, Stage};
use super::playing::Playing;
use super::recipe::Recipe;
use crate::parameters::{ParameterId, Parameters};
use crate::part::Part;

/// Held notes that a legato has pushed aside. Beyond this many the oldest is forgotten.
const MOST_WAITING: usize = 16;

/// A held note that is silent until the one that took its course ends.
struct Waiting {
    note: Note,
    course: usize,
}

pub struct Player {
    /// For each of the recipe's courses.
    courses: Vec<Playing>,
    waiting: Vec<Waiting>,
    /// The order of the last note that it started.
    pub last_order: u64,
}

impl Player {
    pub fn new(recipe: Option<&Recipe>) -> Self {
        let courses = vec![Playing::default(); recipe.map_or(0, |recipe| recipe.courses.len())];
        Self { courses, waiting: Vec::with_capacity(MOST_WAITING), last_order: 0 }
    }

    pub fn held(&self) -> impl Iterator<Item = &Note> {
        self.waiting.iter().map(|waiting| &waiting.note).chain(self.courses.iter().filter_map(Playing::held))
    }

    pub fn holds(&self, id: f64) -> bool {
        self.held().any(|note| note.id == id)
    }

    /// Whether a note is about to sound.
    pub fn is_busy(&self) -> bool {
        self.courses.iter().any(Playing::is_starting)
    }

    /// With `legato`, a bowed note that takes a held note's course is tied to it.
    pub fn start(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, legato: bool) {
        self.last_order = note.order;
        self.waiting.retain(|waiting| waiting.note.id != note.id);
        let own = self.courses.iter().position(|course| course.holds(note.id));
        let index = own.filter(|_| recipe.is_bowed()).unwrap_or_else(|| {
            self.release(note.id);
            fingering::choose(recipe, parameters, &self.courses, &note)
        });

        match self.courses[index].held().copied().filter(|_| recipe.is_bowed()) {
            Some(_) if own.is_some() => self.courses[index].tie(note),
            Some(displaced) if legato => {
                self.wait(displaced, index);
                self.courses[index].tie(note);
            }
            Some(_) | None => self.courses[index].attack(note),
        }
        let course = &recipe.courses[index];
        // A finger that was left on the string would change the note.
        if let Some(finger) = course.finger {
            parameters.glide(finger.ids.pressure, 0.0);
        }
        // The note is the last word on this bow, unless a wheel turns under it.
        if let (Some(bow), None) = (course.exciter.bow(), recipe.wheel) {
            parameters.jump(bow.ids.force, 0.0);
        }
    }

    fn wait(&mut self, note: Note, course: usize) {
        if self.waiting.len() == MOST_WAITING {
            self.waiting.remove(0);
        }
        self.waiting.push(Waiting { note, course });
    }

    pub fn release(&mut self, id: f64) {
        self.waiting.retain(|waiting| waiting.note.id != id);
        for (index, course) in self.courses.iter_mut().enumerate().filter(|(_, course)| course.holds(id)) {
            match self.waiting.iter().rposition(|waiting| waiting.course == index) {
                Some(place) => course.tie(self.waiting.remove(place).note),
                None => course.release(),
            }
        }
    }

    /// Gives one note its own value, or takes every note's away. Returns whether any note was there.
    pub fn express(&mut self, id: Option<f64>, expression: Expression, value: Option<f64>) -> bool {
        let sounding = self.courses.iter_mut().filter(|course| course.stage() == Stage::Held);
        let sounding = sounding.map(|course| &mut course.progress.note);
        let notes = sounding.chain(self.waiting.iter_mut().map(|waiting| &mut waiting.note));
        let mut found = false;
        for note in notes.filter(|note| id.is_none_or(|id| id == note.id)) {
            note.own[expression] = value;
            found = true;
        }
        found
    }

    /// Writing a bow's force ends its note. Writing to the string or finger under a note that has ended
    /// takes off what that note left there.
    pub fn give_way(&mut self, recipe: &Recipe, parameters: &mut Parameters, id: ParameterId, value: f64) {
        for (index, course) in recipe.courses.iter().enumerate() {
            let stage = self.courses[index].stage();
            if matches!(stage, Stage::Idle | Stage::Relaxing) {
                continue;
            }
            let is_over = stage != Stage::Held;
            let has_wheel = recipe.wheel.is_some();
            let is_force = course.exciter.bow().is_some_and(|bow| id == bow.ids.force);
            let mut strings = course.strings.iter().map(|string| string.pitched);
            let retunes = course.finger_parameters.contains(&id)
                || strings.any(|string| id == string.tension || Some(id) == string.length);
            if is_force && value == 0.0 && !has_wheel {
                self.waiting.retain(|waiting| waiting.course != index);
                self.courses[index].release();
            } else if (is_force && value > 0.0 && (is_over || !has_wheel)) || (retunes && is_over) {
                self.relax(recipe, parameters, index);
            }
        }
    }

    /// A raw blow on a course ends what a note left there, and a held note that the same striker played.
    pub fn give_way_to_blow(&mut self, recipe: &Recipe, parameters: &mut Parameters, striker: &Part) {
        for (index, course) in recipe.courses.iter().enumerate() {
            let is_struck = striker.contact_with(course.strings[0].part).is_some();
            let is_its_own = course.exciter_parameters == striker.parameters;
            let stage = self.courses[index].stage();
            if is_struck && stage != Stage::Idle && (stage != Stage::Held || is_its_own) {
                self.relax(recipe, parameters, index);
            }
        }
    }

    fn relax(&mut self, recipe: &Recipe, parameters: &mut Parameters, index: usize) {
        self.waiting.retain(|waiting| waiting.course != index);
        self.courses[index].relax(&recipe.courses[index], parameters);
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        simulation: &mut Simulation,
        elapsed: f64,
    ) {
        for (playing, course) in self.courses.iter_mut().zip(&recipe.courses) {
            if playing.stage() != Stage::Idle {
                playing.tick(&mut Context { recipe, course, parameters, simulation }, elapsed);
            }
        }
    }

    /// After a reset, held bowed notes start again.
    pub fn restart(&mut self) {
        self.courses.iter_mut().for_each(Playing::restart);
    }

    pub fn clear(&mut self) {
        self.courses.fill(Playing::default());
        self.waiting.clear();
        self.last_order = 0;
    }
}
