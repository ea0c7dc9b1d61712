//! Takes the commands for notes to a voice's copies.
//!
//! In a section of n, each player has every nth copy, and is dealt each note among those as a soloist would be.

use std::sync::Arc;

use super::announcements::Announcements;
use super::controls::Controls;
use super::copies::Copies;
use super::instance::Instance;
use super::midi::{self, Key};
use crate::design::Design;
use crate::notes::dealing::{self, CHORD, Candidate};
use crate::notes::midi::MidiCommand;
use crate::notes::{Expression, ExpressionCommand, Join, Note, Recipe, harmonic};
use crate::parameters::{Mirror, Mishap};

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
    key: Option<Key>,
    mirror: Arc<Mirror>,
}

impl Dealer {
    /// What a new one allocates.
    pub const BYTES: usize = MOST_ARRIVALS * size_of::<Note>();

    pub fn new(mirror: Arc<Mirror>) -> Self {
        let arrivals = Vec::with_capacity(MOST_ARRIVALS);
        Self {
            notes_played: 0,
            chord_at: None,
            announced: Announcements::default(),
            arrivals,
            key: None,
            mirror,
        }
    }

    /// Forgets what a panic should, so that what follows plays as on a new voice.
    pub fn clear(&mut self) {
        self.notes_played = 0;
        self.chord_at = None;
        self.announced = Announcements::default();
        self.arrivals.clear();
        self.key = None;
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
        let players = recipe.players(&copies.under_the_hand().controls.parameters).min(copies.all.len());
        let seat = copies.section.seat(0, players);
        let parameters = &copies.under_the_hand().controls.parameters;
        let is_recent = |&sample: &u64| now - sample <= recipe.samples(CHORD);
        self.notes_played += 1;
        let note = Note {
            own: self.announced.take(recipe, note.id, now).unwrap_or(note.own),
            order: self.notes_played,
            came_at: now,
            chord_at: *self.chord_at.insert(self.chord_at.filter(is_recent).unwrap_or(now)),
            is_followed: false,
            seat,
            lateness: 0.0,
            ..note
        };
        let mut note = midi::fit(recipe, parameters, &self.mirror, note, self.key.take());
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
            for player in 0..note.players() {
                let seat = copies.section.seat(player, note.players());
                deal(design, recipe, copies, Note { seat, ..note }, &self.mirror);
            }
            // If the section was larger when this id last came, some who hold it have not been dealt it again.
            let is_outdated = |held: &Note| held.id == note.id && held.order != note.order;
            for copy in copies.all.iter_mut().filter(|copy| copy.controls.player.held().any(is_outdated)) {
                release(recipe, copy, note.id);
            }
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
        let mut was_held = false;
        let mut was_crowded_out = true;
        for copy in copies.all.iter_mut().filter(|copy| copy.controls.player.holds(id)) {
            was_crowded_out &= copy.controls.player.mark_end(id, copy.controls.parameters.clock);
            release(recipe, copy, id);
            was_held = true;
        }
        if was_held {
            copies.turn_to_what_sounds(design);
        }
        if was_held && was_crowded_out {
            midi::report(&self.mirror, Mishap::Stolen);
        }
    }

    pub fn take_midi(&mut self, design: &Design, copies: &mut Copies, command: MidiCommand, values: &[f64]) {
        match command {
            MidiCommand::Key => self.key = Some(Key::new(values)),
            MidiCommand::Channel => midi::follow_channel(copies, &mut self.arrivals, values),
            MidiCommand::Pedal => {
                let id = values[0];
                let arriving = self.arrivals.iter_mut().filter(|note| note.id == id);
                arriving.filter_map(|note| note.midi.as_mut()).for_each(|midi| midi.is_pedalled = true);
                if copies.all.iter_mut().fold(false, |any, copy| copy.controls.player.pedal(id) | any) {
                    self.release(design, copies, id);
                    midi::report(&self.mirror, Mishap::Stolen);
                }
            }
        }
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

/// Gives a note to one of its player's copies.
fn deal(design: &Design, recipe: &Recipe, copies: &mut Copies, note: Note, mirror: &Mirror) {
    let deal = dealing::deal(recipe, &note, candidates(design, copies, &note));
    if let Some((candidate, id)) = deal.follows {
        let mut held = copies.all[copy_of(&note, candidate)].controls.player.held_mut();
        if let Some(before) = held.find(|held| held.id == id) {
            before.is_followed = true;
        }
    }
    let copy = copy_of(&note, deal.copy);
    if note.player() == 0 {
        copies.play_on(copy);
    } else {
        copies.blend.engage();
    }
    if note.midi.is_some_and(|midi| !midi.is_struck) && deal.follows.is_none() {
        let own = copies.all.iter_mut().skip(note.player()).step_by(note.players());
        for other in own.filter(|other| !other.is_asleep()) {
            other.controls.player.leave_midi_notes_behind(&note);
        }
    }
    play(recipe, &mut copies.all[copy], note, deal.join, mirror);
}

fn play(recipe: &Recipe, copy: &mut Instance, note: Note, join: Join, mirror: &Mirror) {
    let Controls { parameters, player } = &mut copy.controls;
    let is_another_midi_note = |held: &&Note| held.midi.is_some() && held.id != note.id && held.player() == 0;
    let before = player.held().filter(is_another_midi_note).count();
    player.start(recipe, parameters, note, join);
    for _ in player.held().filter(is_another_midi_note).count()..before {
        midi::report(mirror, Mishap::Stolen);
    }
    copy.stand.move_to(player.seat().as_ref());
    copy.rouse();
}

fn release(recipe: &Recipe, copy: &mut Instance, id: f64) {
    copy.controls.player.release(recipe, id);
    copy.stand.move_to(copy.controls.player.seat().as_ref());
    copy.rouse();
}

/// Gives strings or copies to the notes that have waited long enough by the sample `now`. Returns the sample on which
/// the next one is due.
pub fn bring_back(design: &Design, copies: &mut Copies, mirror: &Mirror, now: u64) -> u64 {
    let Some(recipe) = &design.notes else { return u64::MAX };
    for own in 0..copies.all.len() {
        while let Some(waiter) = copies.all[own].controls.player.take_due(now) {
            let candidate = dealing::deal_again(&waiter, candidates(design, copies, &waiter.note));
            let copy = candidate.map_or(own, |candidate| copy_of(&waiter.note, candidate));
            play(recipe, &mut copies.all[copy], waiter.note, Join::Returning, mirror);
        }
    }
    copies.all.iter().filter_map(|copy| copy.controls.player.next_due()).min().unwrap_or(u64::MAX)
}

/// The copies of a note's player.
fn candidates<'a>(
    design: &'a Design,
    copies: &'a Copies,
    note: &Note,
) -> impl ExactSizeIterator<Item = Candidate<'a>> + Clone + use<'a> {
    copies.all[note.player()..].iter().step_by(note.players()).map(|copy| Candidate {
        player: &copy.controls.player,
        parameters: &copy.controls.parameters,
        is_driven: copy.simulation.is_driven(),
        is_bowed_by_hand: copy.is_bowed_by_hand(design),
        is_awake: !copy.is_asleep(),
    })
}

/// Which of all the copies is that one among a note's candidates.
fn copy_of(note: &Note, candidate: usize) -> usize {
    note.player() + candidate * note.players()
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
    // The rest of a section follows.
    for other in 0..copies.all.len() {
        if let Ok([own, other]) = copies.all.get_disjoint_mut([hand, other])
            && own.controls.player.sustained(recipe).any(|note| other.controls.player.holds(note.id))
            && other.controls.player.touch_harmonic(recipe, harmonic)
        {
            other.rouse();
        }
    }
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
