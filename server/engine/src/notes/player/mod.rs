//! One copy's notes, from tick to tick. How each begins among the others is in `starting`, how they end under
//! raw gestures in `giving_way`, and what MIDI adds in `midi_notes`.

mod giving_way;
mod midi_notes;
mod starting;

use stickslip_physics::Simulation;

use super::chord;
use super::context::Context;
use super::damper::{self, Damper};
use super::expression::Expression;
use super::note::{Note, Onset, Sounding, Stage};
use super::phrase::Phrase;
use super::playing::Playing;
use super::recipe::Recipe;
use super::section::Seat;
use super::volume::Volume;
use super::waiting::{Until, Waiter, Waiting};
use crate::parameters::Parameters;

/// Seconds before the bow goes back to a note that it has left. A chord's keys do not all come up at once.
const BOW_RETURNS_AFTER: f64 = 0.07;

pub struct Player {
    /// For each of the recipe's courses.
    courses: Vec<Playing>,
    waiting: Waiting,
    phrase: Phrase,
    damper: Damper,
    /// From its first MIDI note until it sleeps.
    volume: Option<Volume>,
}

impl Player {
    pub fn new(recipe: Option<&Recipe>, seed: u64) -> Self {
        let courses = vec![Playing::default(); recipe.map_or(0, |recipe| recipe.courses.len())];
        Self {
            courses,
            waiting: Waiting::new(),
            phrase: Phrase::new(seed),
            damper: Damper::default(),
            volume: None,
        }
    }

    /// What [`Self::new`] allocates.
    pub fn bytes(recipe: Option<&Recipe>) -> usize {
        Waiting::BYTES + recipe.map_or(0, |recipe| recipe.courses.len()) * size_of::<Playing>()
    }

    pub fn held(&self) -> impl Iterator<Item = &Note> {
        self.waiting.notes().chain(self.courses.iter().filter_map(Playing::held))
    }

    /// Those of them that a bow sustains.
    pub fn sustained(&self, recipe: &Recipe) -> impl Iterator<Item = &Note> {
        self.waiting.notes().chain(self.courses.iter().filter_map(|playing| playing.sustained(recipe)))
    }

    pub fn held_mut(&mut self) -> impl Iterator<Item = &mut Note> {
        self.waiting.notes_mut().chain(self.courses.iter_mut().filter_map(Playing::held_mut))
    }

    pub fn sounding(&self) -> impl Iterator<Item = Sounding> {
        self.courses.iter().filter_map(Playing::sounding)
    }

    pub fn holds(&self, id: f64) -> bool {
        self.held().any(|note| note.id == id)
    }

    pub fn is_free(&self) -> bool {
        self.held().next().is_none() && !self.courses.iter().any(Playing::is_starting)
    }

    pub fn last_order(&self) -> u64 {
        self.phrase.last.map_or(0, |note| note.order)
    }

    pub fn last_pitch(&self) -> Option<f64> {
        self.phrase.last.map(|note| note.pitch)
    }

    /// Where it is heard: in the smallest section that it plays in, so that no note is lost when the size changes.
    pub fn seat(&self) -> Option<Seat> {
        self.held().chain(&self.phrase.last).min_by_key(|note| note.players())?.seat
    }

    pub fn is_up_bow(&self) -> bool {
        self.phrase.is_up_bow
    }

    /// Whether its copy must stay awake.
    pub fn is_busy(&self, recipe: &Recipe) -> bool {
        self.courses.iter().any(|playing| playing.is_busy(recipe))
    }

    pub fn is_calm(&self) -> bool {
        self.courses.iter().all(Playing::is_calm) && !self.volume.as_ref().is_some_and(Volume::is_moving)
    }

    /// The notes that another may be slurred from, with their courses. Under the legato pedal, that is also one
    /// whose bow has only begun to lift.
    pub fn slurrable(
        &self,
        recipe: &Recipe,
        parameters: &Parameters,
    ) -> impl Iterator<Item = (usize, &Note)> {
        let is_pedalled = recipe.is_under_legato_pedal(parameters);
        let fits = move |playing: &Playing| {
            let is_bowed = matches!(playing.stage(), Stage::Held | Stage::Released) && !playing.is_aside();
            let is_there = playing.held().is_some_and(|note| !note.is_pedalled()) || is_pedalled;
            is_bowed
                && is_there
                && recipe.sustains(playing.progress.articulation)
                && !playing.progress.note.is_followed
        };
        let fitting = self.courses.iter().enumerate().filter(move |(_, playing)| fits(playing));
        fitting.map(|(index, playing)| (index, &playing.progress.note))
    }

    fn attack(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        note: Note,
        index: usize,
        onset: Onset,
    ) {
        self.courses.iter_mut().for_each(|playing| playing.leave_behind(note.pitch));
        self.courses[index].attack(recipe, parameters, note, onset, self.phrase.seed_for(&note));
        clear_the_way(recipe, parameters, index);
    }

    pub fn release(&mut self, recipe: &Recipe, id: f64) {
        self.waiting.forget(|waiter| waiter.note.id == id);
        for (index, playing) in self.courses.iter_mut().enumerate().filter(|(_, playing)| playing.holds(id)) {
            match self.waiting.take(|waiter| waiter.behind == index) {
                Some(waiter) if waiter.home == index => {
                    playing.tie(Note { is_followed: false, ..waiter.note })
                }
                Some(waiter) => {
                    let note = Note { is_followed: false, ..waiter.note };
                    self.waiting.add(Waiter { note, until: Until::Now, ..waiter });
                    playing.release(recipe);
                }
                None => playing.release(recipe),
            }
            if let Some(next) = self.phrase.last.filter(|_| playing.progress.note.is_followed) {
                playing.leave_behind(next.pitch);
            }
        }
    }

    /// The sample on which a waiting note is next due.
    pub fn next_due(&self) -> Option<u64> {
        self.waiting.next_due()
    }

    /// Takes out one waiting note that is due by the sample `now`.
    pub fn take_due(&mut self, now: u64) -> Option<Waiter> {
        self.waiting.take(|waiter| waiter.until.sample().is_some_and(|sample| sample <= now))
    }

    /// Gives one note its own value, or takes every note's away. Returns whether any note was there.
    pub fn express(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        id: Option<f64>,
        expression: Expression,
        value: f64,
    ) -> bool {
        let mut found = false;
        for note in self.held_mut() {
            found |= note.express(id, expression, value);
        }
        if let (Expression::Articulation, Some(id)) = (expression, id)
            && let Some(index) = self.courses.iter().position(|playing| playing.holds(id))
        {
            let progress = self.courses[index].progress;
            if recipe.articulation_of(&progress.note, parameters) != progress.articulation {
                self.attack(
                    recipe,
                    parameters,
                    progress.note,
                    index,
                    Onset { is_slurred: false, ..progress.onset },
                );
            }
        }
        found
    }

    /// Makes each note that a bow sustains sound this harmonic of its pitch. Returns whether there was any.
    pub fn touch_harmonic(&mut self, recipe: &Recipe, harmonic: f64) -> bool {
        let mut found = false;
        for playing in &mut self.courses {
            if let Some(&note) = playing.sustained(recipe) {
                playing.tie(Note { overtone: (harmonic > 1.0).then_some(harmonic), ..note });
                found = true;
            }
        }
        found
    }

    /// Held notes go on at their own speed, as if the wheel had not turned under them.
    pub fn let_go_of_wheel(&mut self) {
        self.courses.iter_mut().for_each(Playing::let_go_of_wheel);
    }

    /// Stops one note, held or ringing. Without an id it stops everything that no bow is on.
    pub fn damp(&mut self, recipe: &Recipe, parameters: &mut Parameters, id: Option<f64>, is_driven: bool) {
        self.waiting.forget(|waiter| Some(waiter.note.id) == id);
        for (playing, course) in self.courses.iter_mut().zip(&recipe.courses) {
            let is_bowed_by_hand = course.bow().is_some_and(|bow| bow.is_down(|id| parameters.target(id)));
            let is_meant = match id {
                Some(id) => playing.stage() != Stage::Idle && playing.progress.note.id == id,
                None => playing.sustained(recipe).is_none() && !is_bowed_by_hand,
            };
            if is_meant {
                playing.damp();
            }
        }
        if id.is_none() {
            let is_held = self.sustained(recipe).next().is_some();
            self.damper.lower(recipe, parameters, is_held || is_driven);
        }
    }

    /// Whether a bow sustains a note on this course.
    pub fn bows_course(&self, recipe: &Recipe, index: usize) -> bool {
        self.courses[index].sustained(recipe).is_some()
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        simulation: &mut Simulation,
        elapsed: f64,
    ) {
        self.damper.tick(recipe, parameters, elapsed);
        self.tick_midi_notes(recipe, parameters, simulation, elapsed);
        if recipe.is_concert {
            self.move_the_bow(recipe, parameters, elapsed);
            damper::hush_open_strings(recipe, parameters, &self.courses, &self.damper);
        }
        for (playing, course) in self.courses.iter_mut().zip(&recipe.courses) {
            if playing.stage() != Stage::Idle {
                let technique = course.technique(playing.progress.articulation);
                playing.tick(&mut Context { recipe, course, technique, parameters, simulation }, elapsed);
            }
        }
    }

    /// When more notes are held than the bow can reach, sets some aside, and bows them again once it is free.
    fn move_the_bow(&mut self, recipe: &Recipe, parameters: &mut Parameters, elapsed: f64) {
        for index in 0..self.courses.len() {
            let Some(&note) = self.courses[index].sustained(recipe) else { continue };
            if !chord::deserves_the_bow(recipe, &self.courses, index) {
                self.courses[index].set_aside();
            } else if self.courses[index].wait_for_the_bow(elapsed) > BOW_RETURNS_AFTER {
                self.attack(recipe, parameters, note, index, self.phrase.onset(true));
            }
        }
    }

    /// After a reset, held bowed notes start again.
    pub fn restart(&mut self) {
        self.courses.iter_mut().for_each(Playing::restart);
    }

    pub fn clear(&mut self) {
        self.courses.fill(Playing::default());
        self.waiting.forget(|_| true);
        self.phrase.clear();
        self.damper = Damper::default();
        self.volume = None;
    }
}

/// Lifts what raw gestures have left on a course, since that would change its note.
fn clear_the_way(recipe: &Recipe, parameters: &mut Parameters, index: usize) {
    let course = &recipe.courses[index];
    if let Some(finger) = course.finger {
        parameters.glide(finger.ids.pressure, 0.0);
    }
    // A wheel turns on under the note.
    if let (Some(bow), None) = (course.usual.exciter.bow(), recipe.wheel) {
        parameters.jump(bow.ids.force, 0.0);
    }
}
