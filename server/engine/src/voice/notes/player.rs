//! One copy's notes: which course each takes, and how they give way to raw gestures.

use stickslip_physics::Simulation;

use super::Note;
use super::course::{Playing, Stage};
use super::hands::{Hands, open_pitch};
use crate::instrument::design::{Design, Expression, Notes, ParameterId, PartId, hertz};
use crate::instrument::keys::{HandKeys, Type};
use crate::voice::parameters::Parameters;

/// Held notes that a legato has pushed aside. Beyond this many the oldest is forgotten.
const MOST_WAITING: usize = 16;

pub struct Player {
    courses: Vec<Playing>,
    /// With the course that each would go back to.
    waiting: Vec<(Note, usize)>,
    pub last_order: u64,
}

impl Player {
    pub fn new(design: &Design) -> Self {
        let courses = vec![Playing::default(); design.notes.as_ref().map_or(0, |notes| notes.courses.len())];
        Self { courses, waiting: Vec::with_capacity(MOST_WAITING), last_order: 0 }
    }

    pub fn held(&self) -> impl Iterator<Item = Note> {
        let sounding =
            self.courses.iter().filter(|course| course.stage == Stage::Held).map(|course| course.note);
        self.waiting.iter().map(|(note, _)| *note).chain(sounding)
    }

    pub fn holds(&self, id: f64) -> bool {
        self.held().any(|note| note.id == id)
    }

    /// Whether a note is about to sound.
    pub fn is_busy(&self) -> bool {
        self.courses.iter().any(Playing::is_starting)
    }

    pub fn start(
        &mut self,
        design: &Design,
        notes: &Notes,
        parameters: &mut Parameters,
        note: Note,
        legato: bool,
    ) {
        self.last_order = note.order;
        self.waiting.retain(|(waiting, _)| waiting.id != note.id);
        let is_bowed = notes.is_bowed;
        let own =
            self.courses.iter().position(|course| course.stage == Stage::Held && course.note.id == note.id);
        let index = own.filter(|_| is_bowed).unwrap_or_else(|| {
            self.release(note.id);
            self.choose(design, notes, parameters, note)
        });

        let course = &mut self.courses[index];
        let is_tied = is_bowed && course.stage == Stage::Held && (legato || own.is_some());
        if is_tied && own.is_none() {
            if self.waiting.len() == MOST_WAITING {
                self.waiting.remove(0);
            }
            self.waiting.push((course.note, index));
        }
        if is_tied {
            course.tie(note)
        } else {
            course.attack(note)
        }
        // A finger that was left on the string would change the note.
        if let Some(finger) = notes.courses[index].finger {
            parameters.glide(design, HandKeys::ids(&design.parts[finger]).grip, 0.0);
        }
        // The note is the last word on this bow, unless a wheel turns under it.
        if is_bowed && notes.wheel.is_none() {
            parameters.jump(design, HandKeys::ids(&design.parts[notes.courses[index].exciter]).grip, 0.0);
        }
    }

    /// A bowed note takes the highest free string that it can be stopped on. A struck one takes the nearest.
    fn choose(&self, design: &Design, notes: &Notes, parameters: &Parameters, note: Note) -> usize {
        let is_bowed = notes.is_bowed;
        let cost = |index: usize| {
            let playing = &self.courses[index];
            let above =
                12.0 * (hertz(note.pitch) / open_pitch(design, &notes.courses[index], parameters)).log2();
            let distance = if is_bowed && above < -0.01 { 1000.0 - above } else { above.abs() };
            // A struck note moves to a neighbour rather than retune one that is held or still fresh, but no
            // further than a course can be retuned.
            let is_other = playing.stage != Stage::Idle && playing.note.pitch != note.pitch;
            distance
                + match playing.stage {
                    Stage::Held if is_bowed => 1e4,
                    _ if is_bowed || !is_other => 0.0,
                    Stage::Held => 5.0,
                    _ => 12.0 / (3 + note.order - playing.note.order) as f64,
                }
        };
        (0..self.courses.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    }

    pub fn release(&mut self, id: f64) {
        self.waiting.retain(|(note, _)| note.id != id);
        for (index, course) in self.courses.iter_mut().enumerate() {
            if course.stage == Stage::Held && course.note.id == id {
                match self.waiting.iter().rposition(|(_, wanted)| *wanted == index) {
                    Some(place) => course.tie(self.waiting.remove(place).0),
                    None => course.release(),
                }
            }
        }
    }

    /// Gives one note its own value, or takes every note's away. Returns whether any note was there.
    pub fn express(&mut self, id: Option<f64>, expression: Expression, value: Option<f64>) -> bool {
        let sounding = self
            .courses
            .iter_mut()
            .filter(|course| course.stage == Stage::Held)
            .map(|course| &mut course.note);
        let notes = sounding.chain(self.waiting.iter_mut().map(|(note, _)| note));
        let named = notes.filter(|note| id.is_none_or(|id| id == note.id));
        named.map(|note| note.expression[expression as usize] = value).count() > 0
    }

    /// Writing a bow's force ends its note. Writing to the string or finger under a note that has ended
    /// takes off what that note left there.
    pub fn give_way(&mut self, design: &Design, parameters: &mut Parameters, id: ParameterId, value: f64) {
        let Some(notes) = &design.notes else { return };
        let part = design.parameters[id].part;
        for (index, course) in notes.courses.iter().enumerate() {
            let stage = self.courses[index].stage;
            if matches!(stage, Stage::Idle | Stage::Relaxing) {
                continue;
            }
            let is_force = design.parts[part].kind == Type::Bow
                && id == HandKeys::ids(&design.parts[course.exciter]).grip;
            let retunes = course.finger == Some(part)
                || course.sounders.iter().any(|string| id == string.tension || Some(id) == string.length);
            let is_over = stage != Stage::Held;
            if is_force && value == 0.0 && notes.wheel.is_none() {
                self.waiting.retain(|(_, wanted)| *wanted != index);
                self.courses[index].release();
            } else if (is_force && value > 0.0 && (is_over || notes.wheel.is_none())) || (retunes && is_over)
            {
                self.relax(design, notes, parameters, index);
            }
        }
    }

    pub fn give_way_to_strike(&mut self, design: &Design, parameters: &mut Parameters, striker: PartId) {
        let Some(notes) = &design.notes else { return };
        for (index, course) in notes.courses.iter().enumerate() {
            let is_struck =
                design.parts[striker].touches.iter().any(|(part, _)| *part == course.sounders[0].part);
            let stage = self.courses[index].stage;
            if is_struck && stage != Stage::Idle && (stage != Stage::Held || course.exciter == striker) {
                self.relax(design, notes, parameters, index);
            }
        }
    }

    fn relax(&mut self, design: &Design, notes: &Notes, parameters: &mut Parameters, index: usize) {
        self.waiting.retain(|(_, wanted)| *wanted != index);
        self.courses[index].relax(design, &notes.courses[index], parameters);
    }

    /// `elapsed` is the seconds since the last tick.
    pub fn tick(
        &mut self,
        design: &Design,
        parameters: &mut Parameters,
        simulation: &mut Simulation,
        elapsed: f64,
    ) {
        let Some(notes) = &design.notes else { return };
        for (playing, course) in self.courses.iter_mut().zip(&notes.courses) {
            if playing.stage != Stage::Idle {
                playing.tick(&mut Hands { design, notes, course, parameters, simulation }, elapsed);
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
