//! A compiled part, whatever its type. The types themselves are in [`crate::parts`].

use std::any::Any;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use stickslip_physics::Simulation;

use crate::interface;
use crate::keys::{Key, Surface};
use crate::parameters::{ParameterId, Parameters, PartId};

/// What a file may say of a type of part.
#[derive(Debug)]
pub struct Kind {
    /// What `type` says.
    pub name: &'static str,
    pub family: Family,
    /// Its numbers and switches.
    pub keys: &'static [Key],
    /// The keys that it reads itself: names, places and lists.
    pub other_keys: &'static [&'static str],
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Kind {
    pub fn is_resonator(&self) -> bool {
        self.family == Family::Resonator
    }

    /// Whether the simulation has it. A control drives only these, so controls cannot form a loop.
    pub fn is_physical(&self) -> bool {
        self.family < Family::Control
    }
}

/// Parts are compiled in this order, and each names only those of earlier families. So the order in a file
/// does not matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Resonator,
    /// It touches resonators, to move them.
    Interaction,
    /// It hears a resonator or an interaction.
    Listener,
    Control,
    /// It plays the others.
    Performer,
}

pub struct Part {
    pub name: String,
    /// The row that made it: `drone` for `drone2`.
    pub row: Option<String>,
    pub kind: &'static Kind,
    pub parameters: Range<ParameterId>,
    /// What it is, if it is a resonator, or else what it touches.
    pub surface: Surface,
    pub built: Built,
}

/// All that a type decides about one of its parts.
pub struct Built {
    pub behaviour: Box<dyn Behaviour>,
    pub physics: Physics,
    pub command: Option<Command>,
    pub signals: Vec<Signal>,
}

/// Its bounds pass to every public type that holds a design, so callers depend on them.
pub trait Behaviour: Any + Send + Sync + RefUnwindSafe {
    /// Hands the simulation what the part's values will be at the end of the coming tick. This runs on the
    /// audio thread, after any of them has changed.
    fn apply(&self, parameters: &Parameters, simulation: &mut Simulation);

    /// Of a resonator that sounds in [`Vibration::OneMode`]: the kilograms that a push at a place meets in that mode.
    fn modal_mass(&self, _at: [f64; 2]) -> f64 {
        f64::INFINITY
    }
}

impl Part {
    /// Its type's own view of it, if it is of that type.
    pub fn as_a<T: Behaviour>(&self) -> Option<&T> {
        let behaviour: &dyn Any = &*self.built.behaviour;
        behaviour.downcast_ref()
    }

    pub fn resonator(&self) -> Option<&ResonatorInfo> {
        if let Physics::Resonator(resonator) = &self.built.physics { Some(resonator) } else { None }
    }

    pub fn contacts(&self) -> &[Contact] {
        match &self.built.physics {
            Physics::Link { contacts, .. } | Physics::Pickup { contacts, .. } => contacts,
            Physics::Resonator(_) | Physics::Absent => &[],
        }
    }

    pub fn contact_with(&self, resonator: PartId) -> Option<&Contact> {
        self.contacts().iter().find(|contact| contact.resonator == resonator)
    }
}

/// What the simulation has for a part. Each index counts among the simulation's own of that sort.
pub enum Physics {
    Resonator(ResonatorInfo),
    Link { index: usize, contacts: Vec<Contact> },
    Pickup { index: usize, contacts: Vec<Contact> },
    Absent,
}

#[derive(Default)]
pub struct ResonatorInfo {
    pub index: usize,
    /// Metres, for a picture: a length, two sides, or nothing.
    pub size: Vec<f64>,
    /// For a picture of a sheet, in fractions of its sides.
    pub outline: Vec<[f64; 2]>,
    /// Nothing if notes cannot be played on it.
    pub pitched: Option<Pitched>,
    /// If it has any, it can be touched only there.
    pub points: Vec<Point>,
    /// Where a string's end rests.
    pub bridge: Option<Contact>,
}

/// A place that a file names as `part.point`.
#[derive(Debug, Clone)]
pub struct Point {
    pub name: String,
    /// What stands for it in a [`Contact`].
    pub at: [f64; 2],
    /// Whether a push there moves it.
    pub yields: bool,
}

/// What a note needs to know of a resonator.
#[derive(Debug, Clone, Copy)]
pub struct Pitched {
    /// Hertz, at the file's values.
    pub frequency: f64,
    /// The pitch is in proportion to this parameter, and in inverse proportion to `length`.
    pub tension: ParameterId,
    pub length: Option<ParameterId>,
    /// A string's switch that says whether a scale retunes it.
    pub follows: Option<ParameterId>,
    pub loss: ParameterId,
    pub vibration: Vibration,
}

/// What carries a note's pitch.
#[derive(Debug, Clone, Copy)]
pub enum Vibration {
    /// Waves that a bow shapes, on a string or a membrane.
    Waves {
        /// kg/s as a bow meets it, at the file's values.
        impedance: f64,
        high_loss: ParameterId,
    },
    /// One mode, among others that need not be its harmonics.
    OneMode {
        /// On a line, the share of the length at which it swings most.
        antinode: f64,
    },
}

impl Pitched {
    /// The parameter by which notes colour their tone, if there is one.
    pub fn high_loss(&self) -> Option<ParameterId> {
        if let Vibration::Waves { high_loss, .. } = self.vibration { Some(high_loss) } else { None }
    }
}

/// Where a part touches a resonator.
#[derive(Debug, Clone, Copy)]
pub struct Contact {
    pub resonator: PartId,
    /// As the file has it, in fractions of the resonator's sides.
    pub at: [f64; 2],
    pub is_movable: bool,
}

/// What a message to a part's own name does.
pub enum Command {
    Gesture {
        help: &'static str,
        /// The parameters that its arguments go to, in their order.
        arguments: Vec<ParameterId>,
        /// A blow follows the writes. Without one, only the last of many such messages matters.
        strikes: bool,
    },
    /// It takes `touch`.
    Touch,
}

/// A read-only address below a part.
pub struct Signal {
    pub name: &'static str,
    pub help: &'static str,
    pub kind: interface::Kind,
    pub source: Source,
}

#[derive(Clone, Copy)]
pub enum Source {
    /// One number, of the resonator, link or pickup with this index.
    Number { read: fn(&Simulation, usize) -> f64, index: usize },
    /// A resonator's state, and how many points to draw it at.
    Shape { resonator: usize, points: usize },
}

impl Signal {
    pub fn number(
        name: &'static str,
        unit: &'static str,
        help: &'static str,
        index: usize,
        read: fn(&Simulation, usize) -> f64,
    ) -> Self {
        Self { name, help, kind: interface::Kind::Signal { unit }, source: Source::Number { read, index } }
    }

    /// The `shape` and `profile` of a string, bar or tube.
    pub fn along_a_line(resonator: usize) -> Vec<Self> {
        const SHAPE_POINTS: usize = 128;
        vec![
            Self {
                name: "shape",
                help: "The displacement along it",
                kind: interface::Kind::Shape { columns: SHAPE_POINTS, rows: 1 },
                source: Source::Shape { resonator, points: SHAPE_POINTS },
            },
            Self {
                name: "profile",
                help: "The displacement along it, as 64 numbers",
                kind: interface::Kind::Profile,
                source: Source::Shape { resonator, points: interface::PROFILE_POINTS },
            },
        ]
    }
}
