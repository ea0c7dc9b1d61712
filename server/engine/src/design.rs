//! An instrument file, compiled: its parts and parameters, and what each address means.

use std::sync::Arc;

use crate::interface::{Interface, NodeId};
use crate::notes::midi::MidiCommand;
use crate::notes::{ExpressionCommand, OpenString, Recipe};
use crate::parameters::{Parameter, ParameterId, PartId};
use crate::part::{Part, Source};
use crate::parts::bow::Bow;
use crate::parts::input::InputPart;
use crate::parts::lfo::Lfo;
use crate::preset;

pub struct Design {
    /// Samples a second.
    pub rate: f64,
    pub interface: Arc<Interface>,
    /// For each node of the interface.
    pub meanings: Vec<Meaning>,
    /// For each parameter, the node that holds it alone.
    pub nodes_of_parameters: Vec<Option<NodeId>>,
    pub parts: Vec<Part>,
    pub parameters: Arc<[Parameter]>,
    /// The parts that a copy looks at even when none of their values has changed.
    pub lfos: Vec<Lfo>,
    pub bows: Vec<Bow>,
    pub inputs: Vec<InputPart>,
    pub open_strings: Vec<OpenString>,
    pub notes: Option<Recipe>,
    /// The share of the sound that goes to the room, unless the player says otherwise.
    pub room_send: f64,
    /// The file's own, by name.
    pub presets: Vec<(String, preset::Values)>,
}

/// What an address does.
pub enum Meaning {
    /// One parameter, or a whole row's.
    Parameters(Vec<ParameterId>),
    /// For one part, or each of a row.
    Gestures(Vec<Gesture>),
    Touch(PartId),
    Note,
    Expression(&'static ExpressionCommand),
    Midi(MidiCommand),
    Harmonic,
    /// The button, and the command for one note.
    DampAll,
    DampNote,
    Signal(Source),
    /// The signals of notes.
    Pitch,
    HeldNotes,
    Energy,
    Work,
    Loss,
}

pub struct Gesture {
    /// Where its arguments go.
    pub arguments: Vec<ParameterId>,
    /// The part that then strikes.
    pub striker: Option<PartId>,
}
