//! A copy's MIDI notes: their channels' controllers, their pedals, and the copy's volume.

use stickslip_physics::Simulation;

use super::Player;
use crate::notes::midi::{self, Controllers};
use crate::notes::note::{Note, Stage};
use crate::notes::playing::Playing;
use crate::notes::recipe::Recipe;
use crate::parameters::Parameters;

impl Player {
    /// Returns whether it has any note of that channel.
    pub fn follow_channel(&mut self, channel: f64, controllers: Controllers) -> bool {
        let mut found = false;
        for note in self.waiting.notes_mut() {
            found |= midi::follow_channel(note, channel, controllers, true);
        }
        for playing in self.courses.iter_mut().filter(|playing| playing.stage() != Stage::Idle) {
            let is_held = playing.held().is_some();
            found |= midi::follow_channel(&mut playing.progress.note, channel, controllers, is_held);
        }
        // What rings on after the last note follows its fader. A note that still sounds takes over on the next tick.
        if let (Some(volume), Some(last)) = (&mut self.volume, &mut self.phrase.last)
            && let Some(midi) = last.midi.as_mut().filter(|midi| midi.channel == channel)
        {
            midi.follow(controllers, false);
            found |= std::mem::replace(&mut volume.wanted, midi.gain()) != midi.gain();
        }
        found
    }

    /// Marks a note as held by a pedal alone. Returns whether it keeps a note waiting whose key is down.
    pub fn pedal(&mut self, id: f64) -> bool {
        for midi in self.held_mut().filter(|note| note.id == id).filter_map(|note| note.midi.as_mut()) {
            midi.is_pedalled = true;
        }
        let course = self.courses.iter().position(|playing| playing.holds(id));
        course.is_some_and(|course| self.waiting.behind(course).any(|note| !note.is_pedalled()))
    }

    /// Notes the time of a note's end, for one that repeats it. Returns whether it was crowded out.
    pub fn mark_end(&mut self, id: f64, now: u64) -> bool {
        let note = self.held_mut().find(|note| note.id == id);
        note.and_then(|note| note.midi.as_mut()).is_some_and(|midi| {
            midi.ended_at = Some(now);
            midi.was_crowded_out()
        })
    }

    /// Its player has gone on to this note with a new bow, on whichever copy.
    pub fn leave_midi_notes_behind(&mut self, next: &Note) {
        if self.volume.is_some() {
            self.damper.brush();
        }
        for playing in self.courses.iter_mut().filter(|playing| playing.progress.note.midi.is_some()) {
            playing.leave_behind(next.pitch);
        }
    }

    /// Whether this note comes straight after one of its pitch here.
    pub fn is_repeating(&self, recipe: &Recipe, parameters: &Parameters, note: &Note) -> bool {
        self.courses.iter().any(|playing| playing.pause_before(recipe, parameters, note) > 0.0)
    }

    /// A raw gesture is heard at the voice's own level.
    pub(super) fn restore_volume(&mut self) {
        self.volume.iter_mut().for_each(|volume| volume.wanted = 1.0);
    }

    pub(super) fn tick_midi_notes(
        &mut self,
        recipe: &Recipe,
        parameters: &mut Parameters,
        simulation: &Simulation,
        elapsed: f64,
    ) {
        let Some(volume) = &mut self.volume else { return };
        // Where notes are meant to be one line, none is missed.
        if !recipe.is_under_legato_pedal(parameters) {
            let waiting = self.waiting.notes_mut().filter_map(|note| note.midi.as_mut());
            waiting.filter(|midi| midi.portamento.is_none()).for_each(|midi| midi.pass_time(elapsed, false));
        }
        for playing in &mut self.courses {
            let is_heard = !playing.is_aside();
            if let Some(midi) = playing.held_mut().and_then(|note| note.midi.as_mut()) {
                midi.pass_time(elapsed, is_heard);
            }
        }

        volume.wanted = wanted_gain(&self.courses).unwrap_or(volume.wanted);
        for midi in self.courses.iter_mut().filter_map(|playing| playing.held_mut()?.midi.as_mut()) {
            midi.yield_to(volume.wanted);
        }
        volume.tick(recipe, parameters, simulation, elapsed);
    }
}

/// That of the loudest note that is held or was struck, or else of the last one.
fn wanted_gain(courses: &[Playing]) -> Option<f64> {
    let gain = |playing: &Playing| playing.progress.note.midi.as_ref().map_or(1.0, |midi| midi.gain());
    let sounding =
        || courses.iter().filter(|playing| !matches!(playing.stage(), Stage::Idle | Stage::Relaxing));
    let counts = |playing: &&Playing| {
        playing.held().is_some() || playing.progress.note.midi.as_ref().is_some_and(|midi| midi.is_struck)
    };
    let loudest = sounding().filter(counts).map(gain).reduce(f64::max);
    loudest.or_else(|| sounding().max_by_key(|playing| playing.progress.note.order).map(gain))
}
