//! The `[notes]` table, compiled: which parts play notes, and how.

use std::ops::Range;

use super::articulation::Articulation;
use super::expression::Expression;
use super::keys::{NotesKeys, VoiceKeys};
use super::note::{Note, pitch_of};
use super::open_string::OpenString;
use crate::parameters::{ParameterId, Parameters, PartId};
use crate::part::{Pitched, Vibration};
use crate::parts::bow::Bow;
use crate::parts::finger::Finger;
use crate::parts::hand::Hand;
use crate::parts::strike::Striker;

/// Semitones by which a scale may put the lowest and highest notes outside the range.
const TEMPERED_REACH: f64 = 0.5;

pub struct Recipe {
    /// Samples a second.
    pub rate: f64,
    pub ids: NotesKeys,
    pub voice: VoiceKeys,
    /// The file's values.
    pub keys: NotesKeys<f64>,
    pub tuning: Tuning,
    /// Whether notes are phrased as a string player would, and not as on a keyboard.
    pub is_concert: bool,
    /// Whether the ear corrects the pitch.
    pub listens: bool,
    /// The lowest and highest MIDI pitch.
    pub pitches: [f64; 2],
    /// Where a note is played on a membrane.
    pub at: [f64; 2],
    /// The control that, when above 0, gives the bows their speed.
    pub wheel: Option<ParameterId>,
    /// The choices of `notes/articulation`.
    pub articulations: Vec<Articulation>,
    /// At least one.
    pub courses: Vec<Course>,
    /// Their indices, from the lowest open string up.
    pub by_pitch: Vec<usize>,
    /// kg/s, over the courses.
    pub mean_impedance: f64,
    /// What rings beside the courses.
    pub bystanders: Vec<Bystander>,
    /// The `gain` of every pickup.
    pub pickup_gains: Vec<ParameterId>,
}

impl Recipe {
    /// Whether the part in `by` is a bow.
    pub fn is_bowed(&self) -> bool {
        self.courses[0].usual.exciter.bow().is_some()
    }

    pub fn samples(&self, seconds: f64) -> u64 {
        (seconds * self.rate) as u64
    }

    /// A note's own value, or else the one that all notes share.
    pub fn value_of(&self, expression: Expression, note: &Note, parameters: &Parameters) -> f64 {
        let shared = expression.shared(&self.ids);
        let value = note.own[expression].unwrap_or_else(|| {
            if expression.is_read_as_a_note_begins() {
                parameters.target(shared)
            } else {
                parameters.own(shared)
            }
        });
        note.midi.as_ref().map_or(value, |midi| midi.shape(expression, value))
    }

    pub fn articulation_of(&self, note: &Note, parameters: &Parameters) -> Articulation {
        self.articulations[self.value_of(Expression::Articulation, note, parameters).round() as usize]
    }

    /// Whether a bow stays on the string for as long as such a note is held.
    pub fn sustains(&self, articulation: Articulation) -> bool {
        articulation != Articulation::Spiccato && self.bows(articulation)
    }

    /// Whether such a note is played with a bow, and not with a blow.
    pub fn bows(&self, articulation: Articulation) -> bool {
        self.courses[0].technique(articulation).exciter.bow().is_some()
    }

    /// Another instrument's note, with its articulation numbered as here. Nothing if no bow would sustain it.
    pub fn as_sustained(&self, mut note: Note, articulation: Articulation) -> Option<Note> {
        let index = self.articulations.iter().position(|&own| own == articulation)?;
        note.own[Expression::Articulation] = Some(index as f64);
        // It has slid to its pitch already.
        note.midi.iter_mut().for_each(|midi| midi.portamento = None);
        self.sustains(articulation).then_some(note)
    }

    /// Whether a note's pitch is the same however its string is tuned.
    pub fn overrides_tuning(&self) -> bool {
        self.tuning != Tuning::Harmonic
    }

    pub fn is_under_legato_pedal(&self, parameters: &Parameters) -> bool {
        parameters.target(self.ids.legato) >= 0.5
    }

    /// How many are asked to play each note.
    pub fn players(&self, parameters: &Parameters) -> usize {
        parameters.target(self.ids.players).round() as usize
    }

    /// The nearest pitch that it has. Under a scale, that is a pitch of the scale.
    pub fn nearest_pitch(&self, pitch: f64, parameters: &Parameters) -> f64 {
        let [lowest, highest] = self.range(parameters);
        let temperament = &parameters.temperament;
        if temperament.is_equal() {
            return pitch.clamp(lowest, highest);
        }
        let range = [lowest - TEMPERED_REACH, highest + TEMPERED_REACH];
        if (range[0]..=range[1]).contains(&pitch) {
            return pitch;
        }
        temperament.nearest(pitch, range).unwrap_or(pitch.clamp(lowest, highest))
    }

    /// A concert instrument's range goes down with its lowest string.
    pub fn range(&self, parameters: &Parameters) -> [f64; 2] {
        let [lowest, highest] = self.pitches;
        if !self.is_concert {
            return self.pitches;
        }
        let deepest =
            self.courses.iter().map(|course| course.open_as_asked(parameters)).fold(f64::MAX, f64::min);
        let lowered = pitch_of(self.courses[self.by_pitch[0]].open) - pitch_of(deepest);
        [lowest - lowered.max(0.0), highest]
    }

    /// Whether a parameter has a say in which string a note takes, or in how it is slurred.
    pub fn guides_fingering(&self, id: ParameterId) -> bool {
        let mut strings = self.courses.iter().flat_map(|course| &course.strings).map(|string| string.pitched);
        [self.ids.legato, self.ids.string, self.voice.glide].contains(&id)
            || strings.any(|string| [Some(string.tension), string.length, string.follows].contains(&Some(id)))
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

/// What one note takes: a string or a pair, and what plays it.
pub struct Course {
    /// With the part in `by`.
    pub usual: Technique,
    /// With whatever of each type is on the same string.
    pub bowed: Option<Technique>,
    pub plucked: Option<Technique>,
    pub hammered: Option<Technique>,
    pub finger: Option<Finger>,
    pub finger_parameters: Range<ParameterId>,
    pub strings: Vec<PlayedString>,
    /// Hertz, at the file's values.
    pub open: f64,
    /// The share of the string that sounds, up to a bridge that nearly stops it.
    pub span: f64,
    /// Octaves: the ear's correction with which a struck note begins.
    pub struck_correction: f64,
    /// kg/s, at the file's values.
    pub impedance: f64,
}

impl Course {
    /// Whether one mode carries its pitch, as on a bar or a bowl.
    pub fn has_one_mode(&self) -> bool {
        matches!(self.strings[0].pitched.vibration, Vibration::OneMode { .. })
    }

    /// Hertz, as it is tuned now.
    pub fn open_now(&self, parameters: &Parameters) -> f64 {
        self.open_with(parameters, Parameters::own) * parameters.tempering(self.strings[0].pitched.tension)
    }

    /// Hertz, once what has been written has arrived.
    pub fn open_as_asked(&self, parameters: &Parameters) -> f64 {
        let hertz = self.open_with(parameters, Parameters::target);
        hertz * self.open_string().tempering(hertz, parameters)
    }

    /// Hertz, with its tension and length read in this way.
    pub fn open_with(&self, parameters: &Parameters, value: fn(&Parameters, ParameterId) -> f64) -> f64 {
        self.open_string().hertz_with(parameters, value)
    }

    fn open_string(&self) -> OpenString {
        OpenString { pitched: self.strings[0].pitched, hertz: self.open }
    }

    pub fn technique(&self, articulation: Articulation) -> &Technique {
        let special = match articulation {
            Articulation::Arco | Articulation::Spiccato => &self.bowed,
            Articulation::Pizzicato => &self.plucked,
            Articulation::ColLegno => &self.hammered,
            Articulation::Tremolo | Articulation::Flageolet => &None,
        };
        special.as_ref().unwrap_or(&self.usual)
    }

    /// Any that plucks or hammers it.
    pub fn striking(&self) -> Option<&Technique> {
        self.hammered.as_ref().or(self.plucked.as_ref())
    }

    pub fn bow(&self) -> Option<&Bow> {
        self.bowed.as_ref()?.exciter.bow()
    }

    pub fn techniques(&self) -> impl Iterator<Item = &Technique> {
        [&self.bowed, &self.plucked, &self.hammered].into_iter().flatten()
    }
}

/// A bow, pluck or hammer, and how notes use it.
#[derive(Clone)]
pub struct Technique {
    pub exciter: Exciter,
    pub parameters: Range<ParameterId>,
    /// As a share of the sounding length.
    pub position: f64,
    /// In the units of the key `force`.
    pub force: f64,
}

/// A string of a course, or whatever other resonator stands for one.
pub struct PlayedString {
    pub part: PartId,
    pub pitched: Pitched,
    /// Where the ear listens, among the simulation's probes: to a bowed note, and to a struck one.
    pub bow_probe: Option<usize>,
    pub ring_probe: Option<usize>,
}

/// A resonator that no note plays, such as a sympathetic string or a body.
pub struct Bystander {
    pub loss: ParameterId,
    /// A body carries the sound of others. A string has only its own.
    pub is_body: bool,
    /// The bows on it.
    pub bows: Vec<Bow>,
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
