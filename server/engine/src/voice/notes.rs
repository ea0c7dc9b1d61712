//! Takes the commands for notes to a voice's copies.

use super::controls::Controls;
use super::copies::Copies;
use super::instance::Instance;
use crate::design::Design;
use crate::notes::dealing::{self, CHORD, Candidate};
use crate::notes::{Expression, ExpressionCommand, Expressions, Join, Note, Recipe, harmonic};

/// How many notes can have values waiting for them.
const MOST_ANNOUNCED: usize = 8;

/// Values that have come for a note ahead of the note itself. They keep for as long as a chord takes.
#[derive(Clone, Copy)]
struct Announcement {
    id: f64,
    own: Expressions<Option<f64>>,
    came_at: u64,
}

#[derive(Default)]
pub struct Dealer {
    notes_played: u64,
    /// The sample on which the latest chord began.
    chord_at: Option<u64>,
    announced: [Option<Announcement>; MOST_ANNOUNCED],
    /// No waiting note is due before this sample.
    next_due: Option<u64>,
}

impl Dealer {
    /// Forgets what a panic should, so that what follows plays as on a new voice.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn start(&mut self, design: &Design, copies: &mut Copies, note: Note, now: u64) {
        let Some(recipe) = &design.notes else { return };
        let is_recent = |&sample: &u64| now - sample <= recipe.samples(CHORD);
        let chord_at = *self.chord_at.insert(self.chord_at.filter(is_recent).unwrap_or(now));
        let announced = self.announced.iter_mut().find_map(|slot| slot.take_if(|slot| slot.id == note.id));
        self.notes_played += 1;
        let mut note = Note {
            pitch: note.pitch.clamp(recipe.pitches[0], recipe.pitches[1]),
            own: announced.filter(|slot| is_recent(&slot.came_at)).map_or(note.own, |slot| slot.own),
            order: self.notes_played,
            came_at: now,
            chord_at,
            slurred_from: None,
            is_followed: false,
            ..note
        };
        let deal = dealing::deal(recipe, &note, copies.all.iter().map(|copy| candidate(design, copy)));
        if let Some((copy, id)) = deal.follows
            && let Some(before) = copies.all[copy].controls.player.held_mut().find(|held| held.id == id)
        {
            before.is_followed = true;
            note.slurred_from = Some(before.order);
        }
        self.play(recipe, copies.play_on(deal.copy), note, deal.join);
    }

    fn play(&mut self, recipe: &Recipe, copy: &mut Instance, note: Note, join: Join) {
        let Controls { parameters, player } = &mut copy.controls;
        player.start(recipe, parameters, note, join);
        self.next_due = self.next_due.into_iter().chain(player.next_due()).min();
        copy.rouse();
    }

    /// Gives other strings or copies to the notes that have waited long enough by the sample `now`. Returns the
    /// sample on which the next one is due.
    pub fn bring_back(&mut self, design: &Design, copies: &mut Copies, now: u64) -> u64 {
        if let (Some(recipe), Some(_)) = (&design.notes, self.next_due.filter(|&due| due <= now)) {
            for own in 0..copies.all.len() {
                while let Some(note) = copies.all[own].controls.player.take_due(now) {
                    let copy = dealing::deal_again(
                        &note,
                        own,
                        copies.all.iter().map(|copy| candidate(design, copy)),
                    );
                    self.play(recipe, &mut copies.all[copy], note, Join::Returning);
                }
            }
            self.next_due = copies.all.iter().filter_map(|copy| copy.controls.player.next_due()).min();
        }
        self.next_due.unwrap_or(u64::MAX)
    }

    /// Gives the note with the id after the values its own. Without an id, every note follows the shared ones again.
    pub fn express(
        &mut self,
        design: &Design,
        copies: &mut Copies,
        command: &ExpressionCommand,
        values: &[f64],
        now: u64,
    ) {
        let Some(recipe) = &design.notes else { return };
        let id = values.get(command.arguments.len()).copied();
        for (&(_, expression), &value) in command.arguments.iter().zip(values) {
            let shared = expression.shared(&recipe.ids);
            let value = design.parameters[shared].nearest(value);
            if id.is_none() {
                copies.set(design, copies.hand(), shared, value);
            }
            let mut is_held = false;
            for copy in &mut copies.all {
                let Controls { parameters, player } = &mut copy.controls;
                if player.express(recipe, parameters, id, expression, value) {
                    is_held = true;
                    copy.rouse();
                }
            }
            if let Some(id) = id.filter(|_| !is_held && expression.may_come_first()) {
                self.announce(recipe, id, expression, value, now);
            }
        }
    }

    fn announce(&mut self, recipe: &Recipe, id: f64, expression: Expression, value: f64, now: u64) {
        let age = |slot: &Option<Announcement>| slot.map(|slot| slot.came_at);
        let own_slot = self.announced.iter().position(|slot| slot.is_some_and(|slot| slot.id == id));
        let oldest = (0..MOST_ANNOUNCED).min_by_key(|&index| age(&self.announced[index])).unwrap_or(0);
        let slot = &mut self.announced[own_slot.unwrap_or(oldest)];
        let kept = slot.filter(|slot| slot.id == id && now - slot.came_at <= recipe.samples(CHORD));
        let mut own = kept.map_or_else(Expressions::default, |slot| slot.own);
        own[expression] = Some(value);
        *slot = Some(Announcement { id, own, came_at: now });
    }
}

fn candidate<'a>(design: &Design, copy: &'a Instance) -> Candidate<'a> {
    Candidate {
        player: &copy.controls.player,
        parameters: &copy.controls.parameters,
        is_driven: copy.simulation.is_driven(),
        is_bowed_by_hand: copy.is_bowed_by_hand(design),
        is_awake: !copy.is_asleep(),
    }
}

pub fn release(design: &Design, copies: &mut Copies, id: f64, now: u64) {
    let Some(recipe) = &design.notes else { return };
    let Some(copy) = copies.all.iter_mut().find(|copy| copy.controls.player.holds(id)) else { return };
    let ended = copy.controls.player.held().find(|note| note.id == id).copied();
    copy.controls.player.release(recipe, id);
    copy.rouse();
    if let Some(ended) = ended.filter(|_| !recipe.is_under_legato_pedal(&copy.controls.parameters)) {
        for Controls { parameters, player } in copies.all.iter_mut().map(|copy| &mut copy.controls) {
            player.unslur(recipe, parameters, &ended, now);
        }
    }
    copies.turn_to_what_sounds(design);
}

/// Gives a held note the values of its own that this one has.
pub fn follow(copies: &mut Copies, note: &Note) {
    for copy in copies.all.iter_mut().filter(|copy| copy.controls.player.holds(note.id)) {
        copy.controls
            .player
            .held_mut()
            .filter(|held| held.id == note.id)
            .for_each(|held| held.own = note.own);
        copy.rouse();
    }
}

pub fn damp(design: &Design, copies: &mut Copies, id: Option<f64>) {
    let Some(recipe) = &design.notes else { return };
    for copy in copies.all.iter_mut().filter(|copy| !copy.is_asleep()) {
        let is_bowed = copy.is_bowed_by_hand(design);
        let Controls { parameters, player } = &mut copy.controls;
        player.damp(recipe, parameters, id, is_bowed);
        copy.rouse();
    }
}

/// Held notes sound that harmonic of their pitch. Without any, the hands are placed for raw gestures.
pub fn play_harmonic(design: &Design, copies: &mut Copies, harmonic: f64) {
    let Some(recipe) = &design.notes else { return };
    let hand = copies.hand();
    let copy = &mut copies.all[hand];
    if copy.controls.player.touch_harmonic(recipe, harmonic) {
        return copy.rouse();
    }
    for course in &recipe.courses {
        for (id, value) in harmonic::writes(course, &copy.controls.parameters, harmonic).into_iter().flatten()
        {
            copy.set(design, id, value);
        }
    }
}
