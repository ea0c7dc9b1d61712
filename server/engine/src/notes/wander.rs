//! What makes a player human: no two notes are alike, and no note stands still. It is all drawn from a seed.

use super::curves::smooth;

/// SplitMix64. A library's generator may change its numbers between releases, and takes must replay.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dice(pub u64);

impl Dice {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// Evenly from -1 to 1.
    pub fn roll(&mut self) -> f64 {
        self.bits() as i64 as f64 / i64::MAX as f64
    }
}

/// How far a note is from what was asked, just now.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Whims {
    /// Semitones.
    pub pitch: f64,
    // The rest are shares of the value itself.
    pub level: f64,
    pub weight: f64,
    pub position: f64,
    pub vibrato_depth: f64,
    pub vibrato_rate: f64,
}

impl Whims {
    /// Changes each value by its like in `other`.
    pub fn combine(&mut self, other: &Self, change: impl Fn(&mut f64, f64)) {
        change(&mut self.pitch, other.pitch);
        change(&mut self.level, other.level);
        change(&mut self.weight, other.weight);
        change(&mut self.position, other.position);
        change(&mut self.vibrato_depth, other.vibrato_depth);
        change(&mut self.vibrato_rate, other.vibrato_rate);
    }
}

/// Moves smoothly from one random value to the next.
#[derive(Debug, Clone, Copy, Default)]
struct Drift {
    from: f64,
    to: f64,
    /// The share of the way that it has come, and that it goes in a second at a turn a second.
    come: f64,
    speed: f64,
}

impl Drift {
    fn new(dice: &mut Dice) -> Self {
        Self { from: dice.roll(), to: dice.roll(), come: 0.0, speed: 1.0 }
    }

    /// From -1 to 1. `turns` is the time gone by, in mean times between two values.
    fn advance(&mut self, dice: &mut Dice, turns: f64) -> f64 {
        self.come += self.speed * turns;
        if self.come >= 1.0 {
            // Uneven steps keep it from having a beat.
            *self = Self { from: self.to, to: dice.roll(), come: 0.0, speed: 1.0 + 0.5 * dice.roll() };
        }
        self.from + (self.to - self.from) * smooth(self.come)
    }
}

/// How far a value strays each way when `human` is 1, and how many turns it takes in a second.
struct Habit {
    reach: f64,
    turns: f64,
}

// With `human` at 0.5, these give the drift and swell that are measured in players' held notes.
const PITCH: Habit = Habit { reach: 0.08, turns: 3.5 };
const LEVEL: Habit = Habit { reach: 0.5, turns: 2.5 };
const WEIGHT: Habit = Habit { reach: 0.2, turns: 3.0 };
const POSITION: Habit = Habit { reach: 0.1, turns: 1.0 };
const VIBRATO_DEPTH: Habit = Habit { reach: 0.5, turns: 2.5 };
const VIBRATO_RATE: Habit = Habit { reach: 0.16, turns: 2.5 };
/// Seconds. A note can only be late, and this much is not felt as latency.
const LATEST: f64 = 0.012;

#[derive(Debug, Clone, Copy, Default)]
pub struct Wander {
    dice: Dice,
    pitch: Drift,
    level: Drift,
    weight: Drift,
    position: Drift,
    vibrato_depth: Drift,
    vibrato_rate: Drift,
}

impl Wander {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice(seed);
        let mut drift = || Drift::new(&mut dice);
        Self {
            pitch: drift(),
            level: drift(),
            weight: drift(),
            position: drift(),
            vibrato_depth: drift(),
            vibrato_rate: drift(),
            dice,
        }
    }

    /// Seconds by which a note comes late.
    pub fn lateness(&mut self, human: f64) -> f64 {
        human * LATEST * self.dice.roll().abs()
    }

    pub fn advance(&mut self, human: f64, seconds: f64) -> Whims {
        if human == 0.0 {
            return Whims::default();
        }
        let mut stray = |drift: &mut Drift, habit: Habit| {
            human * habit.reach * drift.advance(&mut self.dice, habit.turns * seconds)
        };
        Whims {
            pitch: stray(&mut self.pitch, PITCH),
            level: stray(&mut self.level, LEVEL),
            weight: stray(&mut self.weight, WEIGHT),
            position: stray(&mut self.position, POSITION),
            vibrato_depth: stray(&mut self.vibrato_depth, VIBRATO_DEPTH),
            vibrato_rate: stray(&mut self.vibrato_rate, VIBRATO_RATE),
        }
    }
}
