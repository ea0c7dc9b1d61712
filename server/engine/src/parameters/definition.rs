//! What is fixed about a parameter: one key of one part, as the file has it.

use crate::interface::{Range, Role};
use crate::keys::Key;

/// Among all of an instrument's parts, with each row's members.
pub type PartId = usize;
/// Among all the keys of all those parts, live or not.
pub type ParameterId = usize;

#[derive(Debug)]
pub struct Parameter {
    pub part: PartId,
    pub key: &'static Key,
    pub range: Range,
    pub default: f64,
    /// Of a switch: those of its key's that this instrument has.
    pub choices: &'static [&'static str],
    pub role: Role,
    /// Whether it is an address. A live key may have no meaning in some parts of its type.
    pub is_offered: bool,
    pub arrival: Arrival,
    /// The other parts that read it.
    pub followers: Vec<PartId>,
    /// What a write to it sets in turn.
    pub drives: Vec<Drive>,
}

impl Parameter {
    /// The nearest value that it can have.
    pub fn nearest(&self, value: f64) -> f64 {
        self.range.clamp(if self.key.is_switch() { value.round() } else { value })
    }
}

/// How a written value takes effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Smoothed,
    /// A step in it cannot be heard, or has no way between.
    AtOnce,
    /// A hand's place: it slides while this grip is above 0, and leaps while the hand is lifted.
    SlidesUnder(ParameterId),
    /// A bow's force. As it leaves 0, this speed rises from a standstill, in whichever order the two arrive.
    Lands(ParameterId),
}

/// Sets parameters from a value between 0 and 1.
#[derive(Debug, Clone)]
pub struct Drive {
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

    /// The first input that gives this value.
    pub fn input_for(&self, value: f64) -> Option<f64> {
        let crossing = |(index, pair): (usize, &[f64])| {
            let share = (value - pair[0]) / (pair[1] - pair[0]);
            (0.0..=1.0).contains(&share).then(|| (index as f64 + share) / (self.curve.len() - 1) as f64)
        };
        self.curve.windows(2).enumerate().find_map(crossing)
    }
}
