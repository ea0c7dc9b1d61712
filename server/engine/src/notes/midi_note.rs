//! What a note has when it comes from MIDI.

use super::expression::Expression;

/// A note's level goes with this power of its dynamics.
const LEVEL_LAW: f64 = 1.5;
/// Seconds. A held note may be silent for as long as a slur overlaps it, and has lost nothing.
const EXCUSED_SILENCE: f64 = 0.12;

/// What a channel lays over all its notes.
#[derive(Debug, Clone, Copy)]
pub struct Controllers {
    /// Scales the sound.
    pub volume: f64,
    /// Scales the note's dynamics.
    pub dynamics: f64,
    /// Cents, on top of the note's own.
    pub vibrato: f64,
    /// Semitones. A held note has them in its bend already.
    pub wheel: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Portamento {
    pub seconds: f64,
    /// A MIDI pitch.
    pub from: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct MidiNote {
    pub channel: f64,
    pub portamento: Option<Portamento>,
    /// It is a part of its own, and no slur from a note that is held.
    pub is_apart: bool,
    /// Its key is up, and only a pedal holds it.
    pub is_pedalled: bool,
    pub is_struck: bool,
    /// On its copy's clock.
    pub ended_at: Option<u64>,
    controllers: Controllers,
    /// The gain that it wants of its copy, and what it must scale its dynamics by if another note wants more.
    gain: f64,
    yielding: f64,
    /// Seconds for which it has been held with a string or the bow, and without.
    heard: f64,
    unheard: f64,
}

impl MidiNote {
    pub fn new(channel: f64, portamento: Option<Portamento>, is_apart: bool) -> Self {
        Self {
            channel,
            portamento,
            is_apart,
            is_pedalled: false,
            is_struck: false,
            ended_at: None,
            controllers: Controllers { volume: 1.0, dynamics: 1.0, vibrato: 0.0, wheel: 0.0 },
            gain: 1.0,
            yielding: 1.0,
            heard: 0.0,
            unheard: 0.0,
        }
    }

    /// What its channel makes of one of the note's values.
    pub fn shape(&self, expression: Expression, value: f64) -> f64 {
        match expression {
            Expression::Dynamics if self.is_struck => value * self.yielding,
            Expression::Dynamics => value * self.controllers.dynamics * self.yielding,
            Expression::VibratoDepth => value + self.controllers.vibrato,
            Expression::Bend
            | Expression::Pressure
            | Expression::Timbre
            | Expression::VibratoRate
            | Expression::Articulation
            | Expression::String => value,
        }
    }

    /// Returns the semitones by which the wheel has moved.
    pub fn follow(&mut self, controllers: Controllers, is_held: bool) -> f64 {
        let before = std::mem::replace(&mut self.controllers, controllers);
        if !is_held && !self.is_struck {
            // A bow that is lifting must not swell for the sake of the next note.
            self.controllers.dynamics = before.dynamics;
        }
        // No bow can follow the expression of a struck note, so its gain does.
        let expression = if self.is_struck { controllers.dynamics.powf(LEVEL_LAW) } else { 1.0 };
        self.gain = controllers.volume * expression;
        controllers.wheel - before.wheel
    }

    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// Its copy has this gain, which is no less than its own.
    pub fn yield_to(&mut self, gain: f64) {
        self.yielding = if self.gain < gain { (self.gain / gain).powf(1.0 / LEVEL_LAW) } else { 1.0 };
    }

    pub fn pass_time(&mut self, seconds: f64, is_heard: bool) {
        *if is_heard { &mut self.heard } else { &mut self.unheard } += seconds;
    }

    /// Whether it had to wait for much of its length.
    pub fn was_crowded_out(&self) -> bool {
        self.unheard > EXCUSED_SILENCE.min(self.heard)
    }
}
