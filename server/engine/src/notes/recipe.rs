//! The `[notes]` table, compiled: which parts play notes, and how.

use std::ops::Range;

use super::keys::{NotesKeys, VoiceKeys};
use crate::parameters::{ParameterId, Parameters, PartId};
use crate::part::Pitched;
use crate::parts::bow::Bow;
use crate::parts::finger::Finger;
use crate::parts::hand::Hand;
use crate::parts::strike::Striker;

pub struct Recipe {
    /// Samples a second.
    pub rate: f64,
    pub ids: NotesKeys,
    pub voice: VoiceKeys,
    /// The file's values.
    pub keys: NotesKeys<f64>,
    pub tuning: Tuning,
    /// The lowest and highest MIDI pitch.
    pub pitches: [f64; 2],
    /// Where a note is played on a membrane.
    pub at: [f64; 2],
    /// The control that, when above 0, gives the bows their speed.
    pub wheel: Option<ParameterId>,
    /// At least one.
    pub courses: Vec<Course>,
}

impl Recipe {
    pub fn is_bowed(&self) -> bool {
        self.courses[0].exciter.bow().is_some()
    }
}

/// How a note gets its pitch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tuning {
    Tension,
    Length,
    Finger,
    Harmonic,
}

impl Tuning {
    /// In the order of the choices of `tune`.
    pub const ALL: [Self; 4] = [Self::Tension, Self::Length, Self::Finger, Self::Harmonic];

    pub fn needs_a_finger(self) -> bool {
        matches!(self, Self::Finger | Self::Harmonic)
    }
}

/// What one note takes: a bow, pluck or hammer, and what that plays.
pub struct Course {
    pub exciter: Exciter,
    pub exciter_parameters: Range<ParameterId>,
    pub finger: Option<Finger>,
    pub finger_parameters: Range<ParameterId>,
    /// One, or a pair.
    pub strings: Vec<PlayedString>,
    /// Hertz, at the file's values.
    pub open: f64,
    /// The share of the string that sounds, up to a bridge that nearly stops it.
    pub span: f64,
    /// kg/s, at the file's values.
    pub impedance: f64,
}

impl Course {
    /// Hertz, as it is tuned now.
    pub fn open_now(&self, parameters: &Parameters) -> f64 {
        let string = &self.strings[0].pitched;
        let change = |id| parameters.own(id) / parameters.definition(id).default;
        self.open * change(string.tension) / string.length.map_or(1.0, change)
    }
}

/// A string of a course, or the membrane that stands for one.
pub struct PlayedString {
    pub part: PartId,
    pub pitched: Pitched,
    /// Where the ear listens, among the simulation's probes.
    pub probe: usize,
}

#[derive(Clone, Copy)]
pub enum Exciter {
    Bow(Bow),
    Striker(Striker),
}

impl Exciter {
    pub fn bow(&self) -> Option<&Bow> {
        if let Self::Bow(bow) = self { Some(bow) } else { None }
    }

    pub fn hand(&self) -> Hand {
        match self {
            Self::Bow(bow) => bow.hand,
            Self::Striker(striker) => striker.hand,
        }
    }

    pub fn link(&self) -> usize {
        match self {
            Self::Bow(bow) => bow.link,
            Self::Striker(striker) => striker.link,
        }
    }
}
