//! One copy's notes: how each begins and ends among the others, and how they give way to raw gestures.

use stickslip_physics::Simulation;

use super::chord::{self, Chord};
use super::context::Context;
use super::damper::{self, Damper};
use super::expression::Expression;
use super::fingering::Seeker;
use super::note::{Note, Onset, Stage};
use super::phrase::Phrase;
use super::playing::Playing;
use super::recipe::Recipe;
use super::waiting::{Waiter, Waiting};
use crate::parameters::{ParameterId, Parameters};
use crate::part::Part;

/// Seconds. A note that overlaps the next by more than this, and the time of `glide`, was not meant as a slur.
const SLUR_OVERLAP: f64 = 0.07;
/// Seconds. A held note that is sent again sooner than this is a controller's stream, and no new bow.
const STREAM: f64 = 0.05;

/// How a note joins those that its copy holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// It has an attack of its own, and ends a held note whose course it needs.
    Apart,
    /// It is tied to a held note whose course it needs, and that one waits for its end.
    TiedIfCrowded,
    /// It shares the bow of the note before it, which is on this course unless another copy plays it.
    Slurred { course: Option<usize>, is_up_bow: bool },
    /// It has waited, and comes back without an attack.
    Returning,
}

pub struct Player {
    /// For each of the recipe's courses.
    courses: Vec<Playing>,
    waiting: Waiting,
    phrase: Phrase,
    damper: Damper,
}

impl Player {
    pub fn new(recipe: Option<&Recipe>, seed: u64) -> Self {
        let courses = vec![Playing::default(); recipe.map_or(0, |recipe| recipe.courses.len())];
        Self { courses, waiting: Waiting::new(), phrase: Phrase::new(seed), damper: Damper::default() }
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

    pub fn is_up_bow(&self) -> bool {
        self.phrase.is_up_bow
    }

    /// Whether its copy must stay awake.
    pub fn is_busy(&self, recipe: &Recipe) -> bool {
        self.courses.iter().any(|playing| playing.is_busy(recipe))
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
            let is_there = playing.held().is_some() || is_pedalled;
            is_bowed
                && is_there
                && recipe.sustains(playing.progress.articulation)
                && !playing.progress.note.is_followed
        };
        let fitting = self.courses.iter().enumerate().filter(move |(_, playing)| fits(playing));
        fitting.map(|(index, playing)| (index, &playing.progress.note))
    }

    pub fn start(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, join: Join) {
        self.damper.lift(recipe, parameters);
        self.waiting.forget(|waiter| waiter.note.id == note.id);
        let pace = if join == Join::Returning { None } else { self.phrase.go_on_to(note, recipe) };
        let articulation = recipe.articulation_of(&note, parameters);
        let goes_on = |playing: &Playing| {
            playing.progress.articulation == articulation && playing.sustained(recipe).is_some()
        };
        if let Some(own) = self.courses.iter().position(|playing| playing.holds(note.id) && goes_on(playing))
        {
            return self.start_again(recipe, parameters, note, own);
        }
        self.release(recipe, note.id);
        if recipe.is_concert && join == Join::Apart {
            if self.sustained(recipe).next().is_none() {
                self.phrase.change_bow(&note);
            }
            if let Some(chord) =
                Chord::with(note, recipe, parameters, &self.courses).filter(|_| recipe.is_bowed())
            {
                return self.start_chord(recipe, parameters, &chord);
            }
        }

        let slurred_from = if let Join::Slurred { course, .. } = join { course } else { None };
        let index = Seeker { recipe, parameters, note: &note, pace, slurred_from }.choose(&self.courses);
        let playing = &self.courses[index];
        let occupant = playing.sustained(recipe).copied();
        let until = self.end_of_overlap(recipe, parameters, &note);
        match (join, occupant) {
            (Join::Slurred { .. }, _) if slurred_from == Some(index) => {
                let is_repeated = playing.progress.note.pitch == note.pitch;
                let is_tied = !is_repeated && playing.progress.articulation == articulation;
                occupant.into_iter().for_each(|note| self.waiting.add(Waiter { note, course: index, until }));
                if is_tied {
                    return self.tie(recipe, parameters, note, index);
                }
                self.phrase.change_bow(&note);
                self.attack(recipe, parameters, note, index, self.phrase.onset(false));
            }
            (Join::Slurred { is_up_bow, .. }, _) => {
                self.phrase.is_up_bow = is_up_bow;
                self.attack(recipe, parameters, note, index, self.phrase.onset(true));
            }
            (Join::TiedIfCrowded, Some(displaced)) if goes_on(playing) => {
                self.waiting.add(Waiter { note: displaced, course: index, until: None });
                self.tie(recipe, parameters, note, index);
            }
            // A chord of more notes than strings is spread further.
            (Join::Apart, Some(mate)) if recipe.is_concert && mate.chord_at == note.chord_at => {
                let until = Some(note.came_at + recipe.samples(SLUR_OVERLAP));
                self.waiting.add(Waiter { note, course: index, until });
            }
            (Join::Apart | Join::TiedIfCrowded | Join::Returning, _) => {
                self.attack(recipe, parameters, note, index, self.phrase.onset(join == Join::Returning));
            }
        }
    }

    /// The sample until which the note before this one may be held, and still count as slurred to it.
    fn end_of_overlap(&self, recipe: &Recipe, parameters: &Parameters, note: &Note) -> Option<u64> {
        let overlap = SLUR_OVERLAP + parameters.own(recipe.voice.glide);
        // Of two fingers on one string of a pad, only the later one sounds.
        let is_legato = recipe.is_under_legato_pedal(parameters) || note.own[Expression::String].is_some();
        (!is_legato).then(|| note.came_at + recipe.samples(overlap))
    }

    /// A note comes again while it is held on a course.
    fn start_again(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, index: usize) {
        let before = self.courses[index].progress.note;
        let is_repeated =
            before.pitch == note.pitch && note.came_at > before.came_at + recipe.samples(STREAM);
        if recipe.is_concert && is_repeated {
            self.phrase.change_bow(&note);
            self.attack(recipe, parameters, note, index, self.phrase.onset(false));
        } else {
            self.tie(recipe, parameters, note, index);
        }
    }

    fn start_chord(&mut self, recipe: &Recipe, parameters: &mut Parameters, chord: &Chord) {
        for member in chord.members() {
            if let Some(from) =
                member.from.filter(|&from| chord.members().iter().all(|other| other.to != from))
            {
                self.courses[from].damp();
            }
        }
        for member in chord.members() {
            if member.from != Some(member.to) || self.courses[member.to].is_starting() {
                let onset = Onset { delay: member.delay, ..self.phrase.onset(false) };
                self.attack(recipe, parameters, member.note, member.to, onset);
            }
        }
    }

    fn attack(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        note: Note,
        index: usize,
        onset: Onset,
    ) {
        self.courses.iter_mut().for_each(Playing::leave_behind);
        self.courses[index].attack(recipe, parameters, note, onset, self.phrase.seed_for(&note));
        clear_the_way(recipe, parameters, index);
    }

    fn tie(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, index: usize) {
        self.courses[index].tie(note);
        clear_the_way(recipe, parameters, index);
    }

    /// A note that was slurred from one that has ended on its very sample only abuts that one, and gets a new bow.
    pub fn unslur(&mut self, recipe: &Recipe, parameters: &mut Parameters, ended: &Note, now: u64) {
        for index in 0..self.courses.len() {
            let abuts = |note: &&Note| note.slurred_from == Some(ended.order) && note.came_at == now;
            if let Some(&note) = self.courses[index].held().filter(abuts) {
                self.phrase.change_bow(&note);
                self.attack(
                    recipe,
                    parameters,
                    Note { slurred_from: None, ..note },
                    index,
                    self.phrase.onset(false),
                );
            }
        }
    }

    pub fn release(&mut self, recipe: &Recipe, id: f64) {
        self.waiting.forget(|waiter| waiter.note.id == id);
        for (index, playing) in self.courses.iter_mut().enumerate().filter(|(_, playing)| playing.holds(id)) {
            match self.waiting.take(|waiter| waiter.course == index) {
                Some(note) => playing.tie(Note { is_followed: false, ..note }),
                None => playing.release(recipe),
            }
            if recipe.is_concert && playing.progress.note.is_followed {
                playing.leave_behind();
            }
        }
    }

    /// The sample on which a waiting note is next due, and those that are due by one.
    pub fn next_due(&self) -> Option<u64> {
        self.waiting.next_due()
    }

    pub fn take_due(&mut self, now: u64) -> Option<Note> {
        self.waiting.take(|waiter| waiter.until.is_some_and(|until| until <= now))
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
        for note in self.held_mut().filter(|note| id.is_none_or(|id| id == note.id)) {
            note.own[expression] = id.map(|_| value);
            found = true;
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

    /// Stops one note, held or ringing. Without an id it stops everything that no bow is on.
    pub fn damp(&mut self, recipe: &Recipe, parameters: &mut Parameters, id: Option<f64>, is_driven: bool) {
        self.waiting.forget(|waiter| Some(waiter.note.id) == id);
        for (playing, course) in self.courses.iter_mut().zip(&recipe.courses) {
            let is_bowed_by_hand = course.bow().is_some_and(|bow| parameters.target(bow.ids.force) > 0.0);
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

    /// Writing a bow's force ends its note. Writing to the string or finger under a note that has ended
    /// takes off what that note left there.
    pub fn give_way(&mut self, recipe: &Recipe, parameters: &mut Parameters, id: ParameterId, value: f64) {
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
                self.waiting.forget(|waiter| waiter.course == index);
                playing.release(recipe);
            } else if (is_force && value > 0.0 && (is_over || !has_wheel)) || (retunes && is_over) {
                self.relax(recipe, parameters, index);
            }
        }
    }

    /// A raw blow on a course ends what a note left there, and a held note that the same striker played.
    pub fn give_way_to_blow(&mut self, recipe: &Recipe, parameters: &mut Parameters, striker: &Part) {
        self.damper.lift(recipe, parameters);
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
        self.waiting.forget(|waiter| waiter.course == index);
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
        self.damper.tick(recipe, parameters, elapsed);
        if recipe.is_concert {
            self.move_the_bow(recipe, parameters);
            damper::hush_open_strings(recipe, parameters, &self.courses);
        }
        for (playing, course) in self.courses.iter_mut().zip(&recipe.courses) {
            if playing.stage() != Stage::Idle {
                let technique = course.technique(playing.progress.articulation);
                playing.tick(&mut Context { recipe, course, technique, parameters, simulation }, elapsed);
            }
        }
    }

    /// Among more held notes than it can reach.
    fn move_the_bow(&mut self, recipe: &Recipe, parameters: &mut Parameters) {
        for index in 0..self.courses.len() {
            let Some(&note) = self.courses[index].sustained(recipe) else { continue };
            match (chord::deserves_the_bow(recipe, &self.courses, index), self.courses[index].is_aside()) {
                (false, false) => self.courses[index].set_aside(),
                (true, true) => self.attack(recipe, parameters, note, index, self.phrase.onset(true)),
                (true, false) | (false, true) => {}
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
