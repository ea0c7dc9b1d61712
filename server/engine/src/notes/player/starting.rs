//! How a note begins among those that its copy holds: on which string, and in which stroke of the bow.

use super::{Player, clear_the_way};
use crate::notes::chord::Chord;
use crate::notes::expression::Expression;
use crate::notes::fingering::Seeker;
use crate::notes::join::Join;
use crate::notes::left_hand::slides;
use crate::notes::note::{Note, Onset, pitch_of};
use crate::notes::playing::Playing;
use crate::notes::recipe::Recipe;
use crate::notes::volume::Volume;
use crate::notes::waiting::{Until, Waiter};
use crate::parameters::Parameters;

/// Seconds. A note that overlaps the next by more than this, and the time of `glide`, was not meant as a slur.
const SLUR_OVERLAP: f64 = 0.07;

impl Player {
    pub fn start(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, join: Join) {
        self.place(recipe, parameters, note, join);
        if note.midi.is_some() {
            self.volume.get_or_insert(Volume::NEW);
        }
        let is_attacked = |playing: &Playing| playing.holds(note.id) && playing.is_starting();
        if let Some(slide) = note.portamento().filter(|_| join != Join::Returning)
            && let Some(index) = self.courses.iter().position(is_attacked)
        {
            let open = pitch_of(recipe.courses[index].open_as_asked(parameters));
            self.courses[index].slide_from(if recipe.is_concert { slide.from.max(open) } else { slide.from });
        }
    }

    fn place(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, join: Join) {
        self.damper.lift(recipe, parameters);
        self.waiting.forget(|waiter| waiter.note.id == note.id);
        let note = if join == Join::Returning { note } else { self.phrase.go_on_to(note, recipe) };
        let articulation = recipe.articulation_of(&note, parameters);
        let goes_on = |playing: &Playing| {
            playing.progress.articulation == articulation && playing.sustained(recipe).is_some()
        };
        if let Some(own) = self.courses.iter().position(|playing| playing.holds(note.id) && goes_on(playing))
        {
            return self.start_again(recipe, parameters, note, own);
        }
        self.release(recipe, note.id);
        match join {
            Join::Apart if recipe.is_concert => self.start_new_bow(recipe, parameters, note),
            Join::Apart | Join::TiedIfCrowded => {
                let index = self.choose_course(recipe, parameters, &note, None);
                let playing = &self.courses[index];
                if join == Join::TiedIfCrowded && goes_on(playing) {
                    self.waiting.add(Waiter::on(index, playing.progress.note, Until::CourseIsFree));
                    self.tie(recipe, parameters, note, index);
                } else {
                    self.attack(recipe, parameters, note, index, self.phrase.onset(false));
                }
            }
            Join::Slurred { from } => self.slur(recipe, parameters, note, from),
            Join::HandedOver { is_up_bow } => {
                self.phrase.is_up_bow = is_up_bow;
                let index = self.choose_course(recipe, parameters, &note, None);
                self.cross(recipe, parameters, note, index);
            }
            Join::Returning => {
                let seeker = Seeker { recipe, parameters, note: &note, pace: None, slurred_from: None };
                let index = seeker.choose(&self.courses);
                self.cross(recipe, parameters, note, index);
            }
        }
    }

    fn choose_course(
        &self,
        recipe: &Recipe,
        parameters: &Parameters,
        note: &Note,
        slurred_from: Option<usize>,
    ) -> usize {
        Seeker { recipe, parameters, note, pace: self.phrase.pace, slurred_from }.choose(&self.courses)
    }

    /// A concert player's note that is not slurred.
    fn start_new_bow(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note) {
        if self.sustained(recipe).next().is_none() {
            self.phrase.change_bow(&note);
        }
        if recipe.is_bowed()
            && let Some(chord) = Chord::with(note, recipe, parameters, &self.courses)
        {
            return self.start_chord(recipe, parameters, &chord);
        }
        let index = self.choose_course(recipe, parameters, &note, None);
        if self.courses[index].sustained(recipe).is_some_and(|mate| mate.chord_at == note.chord_at) {
            // A chord of more notes than strings is spread further.
            let until = Until::Sample(note.came_at + recipe.samples(SLUR_OVERLAP));
            self.waiting.add(Waiter::on(index, note, until));
        } else {
            self.attack(recipe, parameters, note, index, self.phrase.onset(false));
        }
    }

    fn start_chord(&mut self, recipe: &Recipe, parameters: &mut Parameters, chord: &Chord) {
        let is_vacated = |&from: &usize| chord.members().iter().all(|member| member.to != from);
        for from in chord.members().iter().filter_map(|member| member.from).filter(is_vacated) {
            self.courses[from].damp();
        }
        for member in chord.members() {
            if member.from != Some(member.to) || self.courses[member.to].is_starting() {
                let onset = Onset { delay: member.delay, ..self.phrase.onset(false) };
                self.attack(recipe, parameters, member.note, member.to, onset);
            }
        }
    }

    /// A note comes again while it is held on the course `own`.
    fn start_again(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, own: usize) {
        let before = self.courses[own].progress.note;
        if recipe.is_concert && note.repeats(&before, recipe.rate) {
            self.phrase.change_bow(&note);
            return self.attack(recipe, parameters, note, own, self.phrase.onset(false));
        }
        let may_cross = recipe.is_concert && note.pitch != before.pitch;
        let index = if may_cross { self.choose_course(recipe, parameters, &note, Some(own)) } else { own };
        if index == own {
            return self.tie(recipe, parameters, note, own);
        }
        self.release(recipe, note.id);
        self.cross(recipe, parameters, note, index);
        self.slide(recipe, parameters, before.pitch, index);
    }

    /// Goes on from the note on the course `from`. That one waits if it is still held and cannot sound meanwhile.
    fn slur(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, from: usize) {
        let index = self.choose_course(recipe, parameters, &note, Some(from));
        let before = self.courses[from].progress;
        let is_pedalled = recipe.is_under_legato_pedal(parameters);
        // Each finger on a pad has its string, and of two on one string only the later sounds.
        let is_on_pad = note.own[Expression::String].is_some();
        // A third string under the bow would cost a double stop its other note.
        let is_crowded = self.courses.iter().filter_map(|playing| playing.sustained(recipe)).count() > 1;
        let is_left = is_pedalled || (!is_on_pad && (is_crowded || slides(recipe, parameters)));
        if self.courses[from].held().is_some() && (index == from || is_left) {
            let overlap = SLUR_OVERLAP + parameters.target(recipe.voice.glide);
            let until = if is_pedalled || is_on_pad {
                Until::CourseIsFree
            } else {
                Until::Sample(note.came_at + recipe.samples(overlap))
            };
            self.waiting.add(Waiter { note: before.note, home: from, behind: index, until });
            if index != from {
                self.courses[from].release(recipe);
            }
        }

        if note.pitch == before.note.pitch || recipe.articulation_of(&note, parameters) != before.articulation
        {
            self.phrase.change_bow(&note);
            self.attack(recipe, parameters, note, index, self.phrase.onset(false));
        } else if index == from {
            self.tie(recipe, parameters, note, index);
        } else {
            self.cross(recipe, parameters, note, index);
            self.slide(recipe, parameters, before.note.pitch, index);
        }
    }

    /// Brings a moving bow to another string. Notes that waited for the one that it has left now wait for this.
    fn cross(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, index: usize) {
        self.attack(recipe, parameters, note, index, self.phrase.onset(true));
        self.waiting.queue_behind(index, |course| self.courses[course].held().is_none());
    }

    /// A portamento to another string is played on that one, from as near the last pitch as it reaches.
    fn slide(&mut self, recipe: &Recipe, parameters: &Parameters, from: f64, index: usize) {
        let playing = &mut self.courses[index];
        if slides(recipe, parameters) && playing.progress.note.own[Expression::String].is_none() {
            let open = pitch_of(recipe.courses[index].open_as_asked(parameters));
            playing.slide_from(from.max(open));
        }
    }

    fn tie(&mut self, recipe: &Recipe, parameters: &mut Parameters, note: Note, index: usize) {
        self.courses[index].tie(note);
        clear_the_way(recipe, parameters, index);
    }
}
