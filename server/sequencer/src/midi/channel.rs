//! What one MIDI channel remembers.

use std::collections::BTreeMap;

/// What shapes a note while it sounds.
#[derive(Clone, Copy)]
pub struct Expression {
    /// In semitones.
    pub bend: f64,
    /// From 0 to 1.
    pub pressure: f64,
    /// From 0 to 1.
    pub timbre: f64,
}

impl Expression {
    /// What a note starts with.
    pub const NEUTRAL: Self = Self { bend: 0.0, pressure: 0.0, timbre: 0.5 };

    /// Each value, after its address below the voice.
    pub fn by_address(self) -> [(&'static str, f64); 3] {
        let Self { bend, pressure, timbre } = self;
        [("bend", bend), ("pressure", pressure), ("timbre", timbre)]
    }

    /// Adds what the master of an MPE zone plays on all its notes.
    pub fn under(self, master: Self) -> Self {
        Self {
            bend: self.bend + master.bend,
            pressure: self.pressure.max(master.pressure),
            timbre: (self.timbre + master.timbre - Self::NEUTRAL.timbre).clamp(0.0, 1.0),
        }
    }
}

/// A registered parameter's number, as its high and low bytes.
pub type Registered = [u8; 2];
pub const BEND_RANGE: Registered = [0, 0];
pub const MPE_ZONE: Registered = [0, 6];
pub const NO_PARAMETER: Registered = [127, 127];

pub struct Note {
    /// The voice that it started on, which a change of MPE zones must not alter.
    pub voice: String,
    /// False while only the pedal holds it.
    pub key_down: bool,
    pub aftertouch: f64,
    /// What the server was last told.
    pub sent: Expression,
}

#[derive(Clone, Copy)]
pub struct Controls {
    /// From -1 to 1.
    pub wheel: f64,
    pub pressure: f64,
    pub timbre: f64,
    pub pedal: bool,
    pub legato: bool,
    /// The parameter that data entry sets.
    pub selected: Registered,
}

impl Default for Controls {
    fn default() -> Self {
        Self { wheel: 0.0, pressure: 0.0, timbre: 0.5, pedal: false, legato: false, selected: NO_PARAMETER }
    }
}

#[derive(Default)]
pub struct Channel {
    pub controls: Controls,
    pub bend_range: f64,
    /// The master of the MPE zone that it is a member of.
    pub master: Option<usize>,
    /// The voice of its latest note, which its legato pedal reaches.
    pub played: Option<String>,
    /// By key.
    pub notes: BTreeMap<u8, Note>,
}

impl Channel {
    pub fn expression(&self) -> Expression {
        let Controls { wheel, pressure, timbre, .. } = self.controls;
        Expression { bend: wheel * self.bend_range, pressure, timbre }
    }
}

/// From -1 to 1, with both ends reached and `centre` at exactly 0.
pub fn bipolar(value: u16, centre: u16) -> f64 {
    let offset = f64::from(value) - f64::from(centre);
    offset / f64::from(if offset > 0.0 { centre - 1 } else { centre })
}
