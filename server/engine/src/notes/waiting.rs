//! Held notes that are silent because others have their courses.

use super::note::Note;

/// Beyond this many the oldest is forgotten.
const MOST_WAITING: usize = 16;

#[derive(Clone, Copy)]
pub struct Waiter {
    pub note: Note,
    /// It goes back to this course when the note there ends.
    pub course: usize,
    /// The sample on which it stops waiting, and is given another string or copy.
    pub until: Option<u64>,
}

pub struct Waiting(Vec<Waiter>);

impl Waiting {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_WAITING))
    }

    pub fn add(&mut self, waiter: Waiter) {
        if self.0.len() == MOST_WAITING {
            self.0.remove(0);
        }
        self.0.push(waiter);
    }

    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.0.iter().map(|waiter| &waiter.note)
    }

    pub fn notes_mut(&mut self) -> impl Iterator<Item = &mut Note> {
        self.0.iter_mut().map(|waiter| &mut waiter.note)
    }

    pub fn forget(&mut self, is_gone: impl Fn(&Waiter) -> bool) {
        self.0.retain(|waiter| !is_gone(waiter));
    }

    /// Takes out the latest note that `fits`.
    pub fn take(&mut self, fits: impl Fn(&Waiter) -> bool) -> Option<Note> {
        Some(self.0.remove(self.0.iter().rposition(fits)?).note)
    }

    /// The first sample on which one stops waiting.
    pub fn next_due(&self) -> Option<u64> {
        self.0.iter().filter_map(|waiter| waiter.until).min()
    }
}
