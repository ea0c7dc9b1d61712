//! Held notes that are silent because others have their courses.

use super::note::Note;

/// Beyond this many the oldest is forgotten.
const MOST_WAITING: usize = 16;

#[derive(Clone, Copy)]
pub struct Waiter {
    pub note: Note,
    /// The course that it had.
    pub home: usize,
    /// It comes back when the note on this course ends.
    pub behind: usize,
    pub until: Until,
}

impl Waiter {
    /// For a note whose own course is taken.
    pub fn on(course: usize, note: Note, until: Until) -> Self {
        Self { note, home: course, behind: course, until }
    }
}

/// How long a note waits at the most.
#[derive(Clone, Copy, PartialEq)]
pub enum Until {
    CourseIsFree,
    /// It is then given another string or copy.
    Sample(u64),
    /// Its turn has come, and the bow crosses back to it unless it ends on this very sample.
    Now,
}

impl Until {
    pub fn sample(self) -> Option<u64> {
        match self {
            Self::CourseIsFree => None,
            Self::Sample(sample) => Some(sample),
            Self::Now => Some(0),
        }
    }
}

pub struct Waiting(Vec<Waiter>);

impl Waiting {
    pub const BYTES: usize = MOST_WAITING * size_of::<Waiter>();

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

    pub fn behind(&self, course: usize) -> impl Iterator<Item = &Note> {
        self.0.iter().filter(move |waiter| waiter.behind == course).map(|waiter| &waiter.note)
    }

    pub fn notes_mut(&mut self) -> impl Iterator<Item = &mut Note> {
        self.0.iter_mut().map(|waiter| &mut waiter.note)
    }

    pub fn forget(&mut self, is_gone: impl Fn(&Waiter) -> bool) {
        self.0.retain(|waiter| !is_gone(waiter));
    }

    /// Takes out the latest note that `fits`, and one that only a pedal holds last.
    pub fn take(&mut self, fits: impl Fn(&Waiter) -> bool) -> Option<Waiter> {
        let is_down = |waiter: &Waiter| fits(waiter) && !waiter.note.is_pedalled();
        let place = self.0.iter().rposition(is_down).or_else(|| self.0.iter().rposition(&fits))?;
        Some(self.0.remove(place))
    }

    /// Those behind a course that `is_left` go behind this one.
    pub fn queue_behind(&mut self, course: usize, is_left: impl Fn(usize) -> bool) {
        self.0.iter_mut().filter(|waiter| is_left(waiter.behind)).for_each(|waiter| waiter.behind = course);
    }

    /// The first sample on which one stops waiting.
    pub fn next_due(&self) -> Option<u64> {
        self.0.iter().filter_map(|waiter| waiter.until.sample()).min()
    }
}
