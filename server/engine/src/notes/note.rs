//! A note as it was asked for, and how far it has come.

use super::expression::Expressions;

#[derive(Debug, Clone, Copy, Default)]
pub struct Note {
    pub id: f64,
    /// A MIDI pitch.
    pub pitch: f64,
    pub velocity: f64,
    /// The expressions that it has been given for itself.
    pub own: Expressions<Option<f64>>,
    /// Counts up through the voice's notes.
    pub order: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Stage {
    #[default]
    Idle,
    Held,
    /// The bow is lifting, or a struck note is still listened to.
    Released,
    /// Everything stays as the note left it, and follows only the bend.
    Ringing,
    /// The note's overlays are fading, to leave the course to raw gestures.
    Relaxing,
}

/// What both hands know of their note in one tick.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub note: Note,
    pub stage: Stage,
    /// Seconds since the attack, and since the release.
    pub age: f64,
    pub since_release: f64,
    /// Smoothed.
    pub velocity: f64,
    pub expression: Expressions<f64>,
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
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

/// The MIDI pitch of a frequency.
pub fn pitch_of(hertz: f64) -> f64 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}
