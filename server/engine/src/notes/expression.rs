//! The values that a note can have for itself. Without one, it follows a parameter that all notes share.

use std::ops::{Index, IndexMut};

use strum::VariantArray;

use super::keys::NotesKeys;
use crate::parameters::ParameterId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, VariantArray)]
pub enum Expression {
    Bend,
    Pressure,
    Timbre,
    Dynamics,
    VibratoDepth,
    VibratoRate,
    /// Among those that the instrument has. A note reads it once, as it begins.
    Articulation,
    /// Only a pad gives a note its own.
    String,
}

/// An address below the voice that sets expressions. An id may follow its last value.
pub struct ExpressionCommand {
    pub name: &'static str,
    pub help: &'static str,
    /// Each argument's name and what it sets. All but the first are optional.
    pub arguments: &'static [(&'static str, Expression)],
}

pub const EXPRESSION_COMMANDS: &[ExpressionCommand] = &[
    ExpressionCommand {
        name: "bend",
        help: "Bends one note, or every note",
        arguments: &[("value", Expression::Bend)],
    },
    ExpressionCommand {
        name: "pressure",
        help: "Adds force to one note, or every note",
        arguments: &[("value", Expression::Pressure)],
    },
    ExpressionCommand {
        name: "timbre",
        help: "Above 0.5 plays one note, or every note, nearer the bridge",
        arguments: &[("value", Expression::Timbre)],
    },
    ExpressionCommand {
        name: "dynamics",
        help: "Scales the velocity of one note, or every note, while it sounds",
        arguments: &[("value", Expression::Dynamics)],
    },
    ExpressionCommand {
        name: "vibrato",
        help: "Sets the vibrato of one note, or every note",
        arguments: &[("cents", Expression::VibratoDepth), ("hertz", Expression::VibratoRate)],
    },
    ExpressionCommand {
        name: "vibrato-depth",
        help: "Sets only the vibrato's swing, for one note or every note",
        arguments: &[("cents", Expression::VibratoDepth)],
    },
    ExpressionCommand {
        name: "vibrato-rate",
        help: "Sets only the vibrato's rate, for one note or every note",
        arguments: &[("hertz", Expression::VibratoRate)],
    },
    ExpressionCommand {
        name: "articulation",
        help: "Sets how one note, or every new note, is played",
        arguments: &[("name", Expression::Articulation)],
    },
];

impl Expression {
    pub const ALL: &[Self] = Self::VARIANTS;

    /// The parameter that every note without its own value follows.
    pub fn shared(self, ids: &NotesKeys) -> ParameterId {
        match self {
            Self::Bend => ids.bend,
            Self::Pressure => ids.pressure,
            Self::Timbre => ids.timbre,
            Self::Dynamics => ids.dynamics,
            Self::VibratoDepth => ids.vibrato_depth,
            Self::VibratoRate => ids.vibrato_rate,
            Self::Articulation => ids.articulation,
            Self::String => ids.string,
        }
    }

    /// Whether a note makes a choice by it: of its blow, its string or its technique. Then smoothing must not hold
    /// up a value that came with the note.
    pub fn is_read_as_a_note_begins(self) -> bool {
        match self {
            Self::Bend | Self::Pressure | Self::Timbre | Self::VibratoRate => false,
            Self::Dynamics | Self::VibratoDepth | Self::Articulation | Self::String => true,
        }
    }

    /// Whether a value that comes just ahead of its note is kept for it. Controllers send the other three
    /// after a note's end too, and those must not reach the next note with that id.
    pub fn may_come_first(self) -> bool {
        match self {
            Self::Bend | Self::Pressure | Self::Timbre => false,
            Self::Dynamics | Self::VibratoDepth | Self::VibratoRate | Self::Articulation | Self::String => {
                true
            }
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
