//! A note as it was asked for, and how far it has come.

use super::articulation::Articulation;
use super::expression::{Expression, Expressions};
use super::midi_note::{MidiNote, Portamento};
use super::section::Seat;
use super::wander::Whims;

/// Hertz, unless the mix says otherwise.
pub const A4: f64 = 440.0;
/// Semitones. Notes that lie nearer than this are a step apart, and no leap.
pub const STEP: f64 = 2.5;
/// Seconds. A held note that is sent again sooner than this is a controller's stream, and no new bow.
const STREAM: f64 = 0.05;

#[derive(Debug, Clone, Copy, Default)]
pub struct Note {
    pub id: f64,
    /// A MIDI pitch.
    pub pitch: f64,
    pub velocity: f64,
    /// The expressions that it has been given for itself.
    pub own: Expressions<Option<f64>>,
    /// The harmonic of its pitch that the `harmonic` command has asked for.
    pub overtone: Option<f64>,
    /// Counts up through the voice's notes.
    pub order: u64,
    /// On the voice's clock, in samples: when it came, and when the first note of its chord did.
    pub came_at: u64,
    pub chord_at: u64,
    /// A later note was slurred from it. If it is still held after that, it is a part of its own.
    pub is_followed: bool,
    /// Who plays it in a section, and by how many seconds they begin and end it after the leader.
    pub seat: Option<Seat>,
    pub lateness: f64,
    pub midi: Option<MidiNote>,
}

impl Note {
    /// Whether its key is up, and only a pedal holds it.
    pub fn is_pedalled(&self) -> bool {
        self.midi.as_ref().is_some_and(|midi| midi.is_pedalled)
    }

    pub fn portamento(&self) -> Option<Portamento> {
        self.midi.as_ref()?.portamento
    }

    /// Which player has it, from 0, and how many play it.
    pub fn player(&self) -> usize {
        self.seat.map_or(0, |seat| seat.player)
    }

    pub fn players(&self) -> usize {
        self.seat.map_or(1, |seat| seat.players)
    }

    /// Whether it is that note, played once more.
    pub fn repeats(&self, before: &Self, rate: f64) -> bool {
        (self.id, self.pitch) == (before.id, before.pitch)
            && self.came_at.saturating_sub(before.came_at) as f64 > STREAM * rate
    }

    /// With its id, takes a value for its own. Without any, follows the shared one again, except that it keeps the
    /// articulation that it came with. Returns whether it was meant.
    pub fn express(&mut self, id: Option<f64>, expression: Expression, value: f64) -> bool {
        let is_meant = id.map_or(expression != Expression::Articulation, |id| id == self.id);
        if is_meant {
            self.own[expression] = id.map(|_| value);
        }
        is_meant
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Stage {
    #[default]
    Idle,
    Held,
    /// The bow is lifting, or a struck note is still listened to.
    Released,
    /// Everything stays as the note left it, and follows only the bend and the vibrato.
    Ringing,
    /// A hand is stopping the strings.
    Damped,
    /// The note's overlays are fading, to leave the course to raw gestures.
    Relaxing,
}

/// How the right hand comes to a note.
#[derive(Debug, Clone, Copy, Default)]
pub struct Onset {
    /// The bow is under way already, and only crosses to this string.
    pub is_slurred: bool,
    pub is_up_bow: bool,
    /// Seconds since the player's last note, if there was one. A player who is hurried starts notes faster.
    pub pace: Option<f64>,
    /// Seconds that it waits for its turn in a spread chord.
    pub delay: f64,
}

/// What both hands know of their note in one tick.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub note: Note,
    pub stage: Stage,
    pub articulation: Articulation,
    pub onset: Onset,
    /// Seconds since the attack, and since the release.
    pub age: f64,
    pub since_release: f64,
    /// Smoothed.
    pub velocity: f64,
    pub expression: Expressions<f64>,
    /// Those of the player in a section, smoothed. The whims include them.
    pub habits: Whims,
    pub whims: Whims,
    /// Hertz: what the left hand last tuned it to, or 0 before it has.
    pub frequency: f64,
}

/// A note that can be heard.
pub struct Sounding {
    pub is_held: bool,
    pub order: u64,
    /// A MIDI pitch, with all that bends it.
    pub pitch: f64,
}

impl Progress {
    /// The velocity as `dynamics` has scaled it, from 0 to 1.
    pub fn loudness(&self) -> f64 {
        (self.velocity * self.expression[Expression::Dynamics]).min(1.0)
    }
}

/// The time since the last tick.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub seconds: f64,
    /// Nothing sounds yet, so values may leap to where they are going.
    pub leaps: bool,
}

impl Step {
    /// Moves a value towards its target, with a time constant in seconds.
    pub fn ease(self, value: &mut f64, target: f64, time: f64) {
        // Arriving exactly lets a steady note leave the coefficients alone.
        const ARRIVED: f64 = 1e-4;
        *value += (target - *value) * self.seconds / (self.seconds + time);
        if self.leaps || (target - *value).abs() < ARRIVED {
            *value = target;
        }
    }
}

/// Of a MIDI pitch.
pub fn hertz(pitch: f64) -> f64 {
    A4 * ((pitch - 69.0) / 12.0).exp2()
}

/// The MIDI pitch of a frequency.
pub fn pitch_of(hertz: f64) -> f64 {
    69.0 + 12.0 * (hertz / A4).log2()
}
