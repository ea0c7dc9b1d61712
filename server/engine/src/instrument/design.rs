//! An instrument file, compiled: its parts and parameters as indices, and what each address means.

use std::sync::Arc;

use super::keys::{Key, NotesKeys, Surface, Type};
use crate::interface::{Interface, Range, Role};

pub type PartId = usize;
pub type ParameterId = usize;

#[derive(Debug)]
pub struct Design {
    pub rate: f64,
    pub interface: Arc<Interface>,
    /// For each node of the interface.
    pub targets: Vec<Target>,
    pub parts: Vec<Part>,
    /// Every key of every part, live or not.
    pub parameters: Vec<Parameter>,
    pub lfos: Vec<PartId>,
    pub bows: Vec<PartId>,
    pub notes: Option<Notes>,
}

#[derive(Debug)]
pub struct Parameter {
    pub part: PartId,
    pub key: &'static Key,
    pub range: Range,
    pub default: f64,
    pub role: Role,
}

#[derive(Debug)]
pub struct Part {
    pub name: String,
    pub row: Option<String>,
    pub kind: Type,
    /// Its keys are the parameters from here on.
    pub first: ParameterId,
    /// Its index among the simulation's resonators, links or pickups.
    pub unit: usize,
    /// What it is, if it is a resonator, or else what it touches.
    pub surface: Surface,
    /// The resonators that it touches, with the place if that is fixed.
    pub touches: Vec<(PartId, Option<[f64; 2]>)>,
    /// The pickups whose gain follows one of its parameters.
    pub followers: Vec<PartId>,
    pub wiring: Wiring,
}

impl Part {
    pub fn parameters(&self) -> std::ops::Range<ParameterId> {
        self.first..self.first + self.kind.keys().len()
    }
}

/// What some types need beyond their keys.
#[derive(Debug, Default)]
pub enum Wiring {
    #[default]
    None,
    /// The resonator that is a finger's tip.
    Tip(usize),
    Follows(ParameterId),
    Control(Vec<Drive>),
    Lfo(Vec<ParameterId>),
    Pad(Pad),
}

#[derive(Debug)]
pub enum Target {
    /// One parameter, or a whole row's.
    Parameters(Vec<ParameterId>),
    /// The arguments go to these keys of each part, counted from its first. A pluck or hammer then strikes.
    Gesture {
        parts: std::ops::Range<PartId>,
        keys: Vec<usize>,
    },
    Touch(PartId),
    Note(NoteCommand),
    Signal(Signal),
    /// A resonator's state, and the points to draw it at.
    Shape {
        resonator: usize,
        points: usize,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoteCommand {
    Note,
    Expression(Expression),
    Harmonic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expression {
    Bend,
    Pressure,
    Timbre,
}

#[derive(Debug, Clone, Copy)]
pub enum Signal {
    Slip(usize),
    LinkDisplacement(usize),
    Force(usize),
    /// A link's force as the resonator feels it.
    Reaction(usize),
    MassDisplacement(usize),
    Heard(usize),
    Energy,
    Work,
    Loss,
}

/// Sets parameters from a value between 0 and 1.
#[derive(Debug, Clone)]
pub struct Drive {
    pub from: Source,
    pub to: Vec<ParameterId>,
    /// At even steps, with straight lines between. At least two.
    pub curve: Vec<f64>,
}

impl Drive {
    /// The curve is mirrored for a negative input, such as a speed the other way.
    pub fn at(&self, input: f64) -> f64 {
        let place = input.abs().min(1.0) * (self.curve.len() - 1) as f64;
        let below = (place as usize).min(self.curve.len() - 2);
        let value = self.curve[below] + (place - below as f64) * (self.curve[below + 1] - self.curve[below]);
        if input < 0.0 { -value } else { value }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// A control's own value.
    Value,
    X,
    Y,
    Pressure,
    SpeedX,
    SpeedY,
    /// 1 while the finger is down.
    Touch,
    /// Over all of a pad's fingers.
    MeanPressure,
}

#[derive(Debug, Default)]
pub struct Pad {
    pub zones: Vec<Zone>,
    pub drives: Vec<Drive>,
}

#[derive(Debug)]
pub struct Zone {
    pub outline: crate::interface::Zone,
    /// For the first finger, the second, and so on.
    pub roles: Vec<FingerRole>,
}

#[derive(Debug)]
pub struct FingerRole {
    pub drives: Vec<Drive>,
    /// Plucks or hammers, which strike as the finger lands.
    pub strikes: Vec<PartId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tuning {
    Tension,
    Length,
    Finger,
    Harmonic,
}

#[derive(Debug)]
pub struct Notes {
    /// The parts that hold the keys of `[notes]`, and `glide` and `release`.
    pub part: PartId,
    pub voice: PartId,
    pub recipe: NotesKeys<f64>,
    pub tuning: Tuning,
    pub is_bowed: bool,
    /// The lowest and highest MIDI pitch.
    pub pitches: [f64; 2],
    /// Where a note is played on a membrane.
    pub at: [f64; 2],
    /// The control that, when above 0, gives the bows their speed.
    pub wheel: Option<ParameterId>,
    pub courses: Vec<Course>,
}

/// Of a MIDI pitch.
pub fn hertz(pitch: f64) -> f64 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

/// What one note takes: a bow, pluck or hammer, and what that plays.
#[derive(Debug)]
pub struct Course {
    pub exciter: PartId,
    pub finger: Option<PartId>,
    pub sounders: Vec<Sounder>,
    /// Hertz, at the file's values.
    pub open: f64,
    /// The share of the string that sounds, up to a bridge that nearly stops it.
    pub span: f64,
    /// kg/s, at the file's values.
    pub impedance: f64,
}

/// A string or membrane of a course.
#[derive(Debug)]
pub struct Sounder {
    pub part: PartId,
    /// Its frequency or wave speed.
    pub tension: ParameterId,
    pub length: Option<ParameterId>,
    pub loss: ParameterId,
    pub high_loss: ParameterId,
    /// Among the simulation's probes.
    pub probe: usize,
}
