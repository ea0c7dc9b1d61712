//! Values that have come for a note ahead of the note itself. They keep for as long as a chord takes.

use crate::notes::dealing::CHORD;
use crate::notes::{Expression, Expressions, Recipe};

/// How many notes can have values waiting for them. Beyond that the oldest are forgotten.
const MOST_ANNOUNCED: usize = 8;

#[derive(Clone, Copy)]
struct Announcement {
    id: f64,
    own: Expressions<Option<f64>>,
    came_at: u64,
}

#[derive(Default)]
pub struct Announcements([Option<Announcement>; MOST_ANNOUNCED]);

impl Announcements {
    pub fn add(&mut self, recipe: &Recipe, id: f64, expression: Expression, value: f64, now: u64) {
        let mut own = self.take(recipe, id, now).unwrap_or_default();
        own[expression] = Some(value);
        if let Some(oldest) = self.0.iter_mut().min_by_key(|slot| slot.map(|slot| slot.came_at)) {
            *oldest = Some(Announcement { id, own, came_at: now });
        }
    }

    pub fn take(&mut self, recipe: &Recipe, id: f64, now: u64) -> Option<Expressions<Option<f64>>> {
        let found = self.0.iter_mut().find_map(|slot| slot.take_if(|slot| slot.id == id))?;
        (now - found.came_at <= recipe.samples(CHORD)).then_some(found.own)
    }
}
