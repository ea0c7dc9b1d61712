//! The right hand of a note: its bow stroke or its blow.

use stickslip_physics::{GuideValues, TICK};

use super::course::{Playing, Stage};
use super::hands::{Hands, MIDDLE_C, Stop};
use crate::instrument::design::Tuning;
use crate::instrument::keys::{BowKeys, StrikeKeys};
use crate::voice::parameters::Overlay;

/// ln 1000: the decay that is 60 dB.
const SIXTY_DECIBELS: f64 = 6.908;

impl Playing {
    /// A string's swing is its bow's speed over its position, and Schelleng's most force goes with the same
    /// ratio. So the speed follows the position, and neither the level nor the margin changes with the timbre.
    /// Dynamics scale the force, the speed and the friction curve's own speed alike, which keeps the regime.
    pub(super) fn bow(&mut self, hands: &mut Hands, Stop { frequency, span }: Stop) {
        let (keys, [_, pressure, timbre]) = (hands.notes.recipe, self.expression);
        let bow = BowKeys::ids(hands.exciter());
        let is_on_wheel = hands.notes.wheel.is_some() && hands.parameters.target(bow.force) > 0.0;
        if self.stage == Stage::Released && is_on_wheel {
            return self.relax(hands.design, hands.course, hands.parameters);
        }

        let (ahead, release) = (TICK as f64 / hands.design.rate, hands.parameters.own(hands.voice().release));
        let lifted = match self.stage {
            Stage::Released => ((self.since_release + ahead) / (0.05 * release).min(0.05)).min(1.0),
            _ => 0.0,
        };
        let risen = if is_on_wheel { 1.0 } else { ((self.age + ahead) / keys.attack).min(1.0) };
        let nearness = hands.place(span, timbre);
        let is_turned = hands.notes.wheel.is_some_and(|wheel| hands.parameters.own(wheel) > 0.0);
        let level = match is_turned {
            true => hands.parameters.own(bow.velocity) / (keys.velocity * nearness),
            false if is_on_wheel => 1.0,
            false => hands.level(self.velocity, frequency) * (1.0 + 0.6 * pressure),
        };
        let force = hands.force(frequency) * level.abs() * (0.8 + 0.2 * self.velocity + 0.4 * pressure);
        hands.lay(bow.force, Overlay::instead(force * risen * (1.0 - lifted)));
        hands.lay(bow.velocity, Overlay::instead(keys.velocity * nearness * level * risen));
        hands.lay(bow.stribeck_velocity, Overlay::times(level.abs()));
        let damped = Overlay::plus(lifted * SIXTY_DECIBELS / release);
        hands.course.sounders.iter().for_each(|sounder| hands.lay(sounder.loss, damped));

        // Retuning keeps the motion that there is, but a finger that moves upsets it.
        let is_upset = matches!(hands.notes.tuning, Tuning::Finger | Tuning::Harmonic);
        let since_upset =
            if is_upset { self.since_arrival.min(self.age - keys.attack) } else { self.age - keys.attack };
        let hold = if keys.guide > 0.0 {
            (1.0 - since_upset / keys.guide).clamp(0.0, 1.0) * (1.0 - lifted)
        } else {
            0.0
        };
        let (damping, slipping) = (2.0 * hands.impedance() * hold * hold, keys.position * nearness);
        hands.simulation.guide(
            hands.exciter().unit,
            (hold > 0.0).then_some(GuideValues { damping, frequency, slipping }),
        );
        if lifted == 1.0 {
            self.stage = Stage::Ringing;
        }
    }

    /// A harder blow is shorter, and so brighter.
    pub(super) fn strike(&self, hands: &mut Hands, Stop { frequency, span }: Stop) {
        let own = |index: usize| self.note.expression[index].unwrap_or(self.expression[index]);
        hands.place(span, own(2));
        let slowness = 1.6 - 0.6 * self.note.velocity;
        let duration = hands.parameters.own(StrikeKeys::ids(hands.exciter()).duration)
            * slowness
            * (MIDDLE_C / frequency).sqrt();
        let force =
            hands.force(frequency) * hands.level(self.note.velocity, frequency) * (1.0 + own(1)) / slowness;
        hands.simulation.strike(hands.exciter().unit, force, duration);
    }
}
