//! The left hand's vibrato. It arrives after the attack, so quick notes have none.

use std::f64::consts::TAU;

use super::curves::smooth;
use super::expression::Expression;
use super::note::{Progress, Step};

/// Seconds after a note has reached its pitch: when the vibrato begins, and how long it takes to grow.
const WAIT: f64 = 0.08;
const GROWTH: f64 = 0.25;
/// Seconds: the time constant with which it stops for a change of finger.
const STILLING: f64 = 0.025;

#[derive(Debug, Clone, Copy, Default)]
pub struct Vibrato {
    /// In turns.
    phase: f64,
    /// From 0 to 1.
    grown: f64,
}

impl Vibrato {
    /// Semitones from the note. `settled` is the seconds since its pitch arrived, or nothing where no finger
    /// could rock.
    pub fn advance(&mut self, progress: &Progress, settled: Option<f64>, step: Step) -> f64 {
        if let Some(seat) = progress.note.seat.filter(|_| step.leaps) {
            self.phase = seat.vibrato_phase;
        }
        let cents = progress.expression[Expression::VibratoDepth];
        if cents == 0.0 {
            return 0.0;
        }
        step.ease(
            &mut self.grown,
            settled.map_or(0.0, |settled| smooth((settled - WAIT) / GROWTH)),
            STILLING,
        );
        let rate = progress.expression[Expression::VibratoRate] * (1.0 + progress.whims.vibrato_rate);
        self.phase = (self.phase + rate * step.seconds).fract();
        // A hand rocks back from the note first.
        -0.01 * cents * (1.0 + progress.whims.vibrato_depth) * self.grown * (TAU * self.phase).sin()
    }
}
