//! The values that a note can have for itself. Without one, it follows a parameter that all notes share.

use std::ops::{Index, IndexMut};

use super::keys::NotesKeys;
use crate::parameters::ParameterId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expression {
    Bend,
    Pressure,
    Timbre,
}

impl Expression {
    pub const ALL: [Self; 3] = [Self::Bend, Self::Pressure, Self::Timbre];

    /// Its address below the voice, and what that does.
    pub fn command(self) -> (&'static str, &'static str) {
        match self {
            Self::Bend => ("bend", "Bends one note, or every note"),
            Self::Pressure => ("pressure", "Adds force to one note, or every note"),
            Self::Timbre => ("timbre", "Above 0.5 plays one note, or every note, nearer the bridge"),
        }
    }

    /// The parameter that every note without its own value follows.
    pub fn shared(self, ids: &NotesKeys) -> ParameterId {
        match self {
            Self::Bend => ids.bend,
            Self::Pressure => ids.pressure,
            Self::Timbre => ids.timbre,
        }
    }
}

/// A value for each expression.
#[derive(Debug, Clone, Copy, Default)]
pub struct Expressions<T>([T; Expression::ALL.len()]);

impl<T> Index<Expression> for Expressions<T> {
    type Output = T;

    fn index(&self, expression: Expression) -> &T {
        &self.0[expression as usize]
    }
}

impl<T> IndexMut<Expression> for Expressions<T> {
    fn index_mut(&mut self, expression: Expression) -> &mut T {
        &mut self.0[expression as usize]
    }
}
