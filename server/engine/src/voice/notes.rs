//! Takes the commands for notes to a voice's copies.

use super::announcements::Announcements;
use super::controls::Controls;
use super::copies::Copies;
use super::instance::Instance;
use crate::design::Design;
use crate::notes::dealing::{self, CHORD, Candidate};
use crate::notes::{Expression, ExpressionCommand, Join, Note, Recipe, harmonic};

/// Further notes of one sample make the earlier ones begin.
const MOST_ARRIVALS: usize = 32;

pub struct Dealer {
    notes_played: u64,
    /// The sample on which the latest chord began.
    chord_at: Option<u64>,
    announced: Announcements,
    /// A concert player's notes of this sample. They begin after its releases, so that notes which abut get a new
    /// bow in whichever order the messages come.
    arrivals: Vec<Note>,
}

impl Dealer {
    pub fn new() -> Self {
        let arrivals = Vec::with_capacity(MOST_ARRIVALS);
        Self { notes_played: 0, chord_at: None, announced: Announcements::default(), arrivals }
    }

    /// Forgets what a panic should, so that what follows plays as on a new voice.
    pub fn clear(&mut self) {
        self.notes_played = 0;
        self.chord_at = None;
        self.announced = Announcements::default();
        self.arrivals.clear();
    }

    /// The notes that will begin before the next sample.
    pub fn arrivals(&self) -> &[Note] {
        &self.arrivals
    }

    pub fn start(&mut self, design: &Design, copies: &mut Copies, note: Note, now: u64) {
        let Some(recipe) = &design.notes else { return };
        if self.arrivals.len() == MOST_ARRIVALS {
            self.begin_arrivals(design, copies);
        }
        let parameters = &copies.under_the_hand().controls.parameters;
        let is_recent = |&sample: &u64| now - sample <= recipe.samples(CHORD);
        self.notes_played += 1;
        let mut note = Note {
            pitch: recipe.nearest_pitch(note.pitch, parameters),
            own: self.announced.take(recipe, note.id, now).unwrap_or(note.own),
            order: self.notes_played,
            came_at: now,
            chord_at: *self.chord_at.insert(self.chord_at.filter(is_recent).unwrap_or(now)),
            is_followed: false,
            ..note
        };
        // It may have to wait for a string or for the bow, and the next notes' articulation is not for it.
        note.own[Expression::Articulation] =
            Some(recipe.value_of(Expression::Articulation, &note, parameters));
        self.arrivals.push(note);
        if !recipe.is_concert {
            self.begin_arrivals(design, copies);
        }
    }

    pub fn begin_arrivals(&mut self, design: &Design, copies: &mut Copies) {
        let Some(recipe) = &design.notes else { return };
        for note in self.arrivals.drain(..) {
            let deal = dealing::deal(recipe, &note, copies.all.iter().map(|copy| candidate(design, copy)));
            if let Some((copy, id)) = deal.follows
                && let Some(before) = copies.all[copy].controls.player.held_mut().find(|held| held.id == id)
            {
                before.is_followed = true;
            }
            play(recipe, copies.play_on(deal.copy), note, deal.join);
        }
    }

    pub fn release(&mut self, design: &Design, copies: &mut Copies, id: f64) {
        let Some(recipe) = &design.notes else { return };
        // Where a held note is repeated and released on one sample, the release is that of the earlier one.
        let ends_now = |arrival: &Note| {
            let mut held = copies.all.iter().flat_map(|copy| copy.controls.player.held());
            arrival.id == id && !held.any(|before| arrival.repeats(before, recipe.rate))
        };
        if self.arrivals.iter().any(ends_now) {
            self.begin_arrivals(design, copies);
        }
        let Some(copy) = copies.all.iter_mut().find(|copy| copy.controls.player.holds(id)) else { return };
        copy.controls.player.release(recipe, id);
        copy.rouse();
        copies.turn_to_what_sounds(design);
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
            let mut has_arrived = false;
            for note in &mut self.arrivals {
                has_arrived |= note.express(id, expression, value);
            }
            if has_arrived && id.is_some() {
                continue;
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
                self.announced.add(recipe, id, expression, value, now);
            }
        }
    }
}

fn play(recipe: &Recipe, copy: &mut Instance, note: Note, join: Join) {
    let Controls { parameters, player } = &mut copy.controls;
    player.start(recipe, parameters, note, join);
    copy.rouse();
}

/// Gives strings or copies to the notes that have waited long enough by the sample `now`. Returns the sample on which
/// the next one is due.
pub fn bring_back(design: &Design, copies: &mut Copies, now: u64) -> u64 {
    let Some(recipe) = &design.notes else { return u64::MAX };
    for own in 0..copies.all.len() {
        while let Some(waiter) = copies.all[own].controls.player.take_due(now) {
            let copy =
                dealing::deal_again(&waiter, own, copies.all.iter().map(|copy| candidate(design, copy)));
            play(recipe, &mut copies.all[copy], waiter.note, Join::Returning);
        }
    }
    copies.all.iter().filter_map(|copy| copy.controls.player.next_due()).min().unwrap_or(u64::MAX)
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

/// Gives a held note the values of its own that this one has, apart from its articulation.
pub fn follow(copies: &mut Copies, note: &Note) {
    for copy in copies.all.iter_mut().filter(|copy| copy.controls.player.holds(note.id)) {
        for held in copy.controls.player.held_mut().filter(|held| held.id == note.id) {
            let articulation = held.own[Expression::Articulation];
            held.own = note.own;
            held.own[Expression::Articulation] = articulation;
        }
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
