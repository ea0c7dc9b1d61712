//! How a note joins those that its copy holds.

#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// It has an attack of its own, and ends a held note whose course it needs.
    Apart,
    /// It is tied to a held note whose course it needs, and that one waits for its end.
    TiedIfCrowded,
    /// It shares the bow of the note on this course.
    Slurred { from: usize },
    /// It shares the bow of a note that another copy plays.
    HandedOver { is_up_bow: bool },
    /// It has waited, and comes back without an attack.
    Returning,
}
