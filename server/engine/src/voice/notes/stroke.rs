//! The right hand of a note: its bow stroke or its blow.

use std::f64::consts::PI;

use stickslip_physics::{GuideValues, TICK};

use super::course::{Playing, Stage};
use super::hands::{Hands, MIDDLE_C, Stop};
use crate::instrument::design::Tuning;
use crate::instrument::keys::{BowKeys, FRICTION_LAWS, HandKeys, StrikeKeys, Surface};
use crate::voice::parameters::Overlay;

/// ln 1000: the decay that is 60 dB.
const SIXTY_DECIBELS: f64 = 6.908;
/// Bristles that bend further than the string swings under them choke it, and so does a drag near its
/// impedance. A note keeps these margins from both.
const FIRM_BRISTLES: f64 = 1.5;
const MOST_DRAG: f64 = 0.4;
/// The high loss that the lowest timbre adds, in m²/s.
const DULLEST: f64 = 0.25;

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
        self.is_wheeled |=
            is_on_wheel || hands.notes.wheel.is_some_and(|wheel| hands.parameters.own(wheel) > 0.0);
        let level = match self.is_wheeled {
            true => hands.parameters.own(bow.velocity) / (keys.velocity * nearness),
            false => hands.level(self.velocity, frequency) * (1.0 + 0.6 * pressure),
        };
        let weight = (0.8 + 0.2 * self.velocity + 0.3 * pressure) * 0.5 / friction_fall(hands);
        // A lighter bow lets the guide have its way.
        let rescue = self.ear.broken.map_or(0.0, |seconds| (seconds / keys.attack).min(1.0));
        let force = hands.force(frequency) * level.abs() * weight * (1.0 - 0.95 * rescue);
        hands.lay(bow.force, Overlay::instead(force * risen * (1.0 - lifted)));
        let speed = keys.velocity * nearness * level;
        hands.lay(bow.velocity, Overlay::instead(speed * risen));
        hands.lay(bow.stribeck_velocity, Overlay::times(level.abs()));
        let swing = keys.velocity * nearness / frequency;
        colour(hands, timbre, FIRM_BRISTLES * hands.force(frequency) * weight / swing);
        let damped = Overlay::plus(lifted * SIXTY_DECIBELS / release);
        hands.course.sounders.iter().for_each(|sounder| hands.lay(sounder.loss, damped));

        self.guide(hands, frequency, keys.position * nearness, speed, [rescue, lifted]);
        if lifted == 1.0 {
            self.stage = Stage::Ringing;
        }
    }

    /// The guide holds the attack and lets go. It comes back for the rest of a note whose tone breaks.
    fn guide(
        &mut self,
        hands: &mut Hands,
        frequency: f64,
        slipping: f64,
        speed: f64,
        [rescue, lifted]: [f64; 2],
    ) {
        let keys = &hands.notes.recipe;
        if keys.guide == 0.0 {
            return;
        }
        // Retuning keeps the motion that there is, but a finger that moves upsets it.
        let is_fingered = matches!(hands.notes.tuning, Tuning::Finger | Tuning::Harmonic);
        let settled = (self.age - keys.attack).min(if is_fingered { self.since_arrival } else { f64::MAX });
        let hold = (1.0 - settled / keys.guide).max(rescue).min(1.0) * (1.0 - lifted);
        let values = GuideValues { damping: 2.0 * hands.impedance() * hold * hold, frequency, slipping };
        hands.simulation.guide(hands.exciter().unit, (hold > 0.0).then_some(values));

        // The player's own finger on the string may break the tone on purpose.
        let presses = |finger| hands.parameters.own(HandKeys::ids(&hands.design.parts[finger]).grip) > 0.0;
        let is_judged = hold == 0.0 && (is_fingered || !hands.course.finger.is_some_and(presses));
        self.ear.expected = if is_judged { speed.abs() / (PI * frequency) } else { 0.0 };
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

/// The position alone hardly changes a clean tone. Its colour is in how sharp the string's corner is.
fn colour(hands: &mut Hands, timbre: f64, softest_bristles: f64) {
    let tilt = if hands.exciter().surface == Surface::Line { 2.0 * timbre - 1.0 } else { 0.0 };
    let (bright, dull, bow) = (tilt.max(0.0), (-tilt).max(0.0), BowKeys::ids(hands.exciter()));
    let bristles = hands.parameters.own(bow.bristle_stiffness).max(softest_bristles) * (1.0 + 2.5 * bright);
    let viscosity = hands.parameters.own(bow.viscosity).min(MOST_DRAG * hands.impedance());
    hands.lay(bow.bristle_stiffness, Overlay::instead(bristles));
    hands.lay(bow.viscosity, Overlay::instead(viscosity));
    let rounded = Overlay { factor: 1.0 - 0.6 * bright, offset: DULLEST * dull * dull };
    hands.course.sounders.iter().for_each(|sounder| hands.lay(sounder.high_loss, rounded));
}

/// From sticking to fast sliding. The most force that a string bears is in inverse proportion to it.
fn friction_fall(hands: &Hands) -> f64 {
    let (bow, own) = (BowKeys::ids(hands.exciter()), |id| hands.parameters.own(id));
    let law = FRICTION_LAWS[own(bow.friction) as usize];
    law.fall(own(bow.static_friction), own(bow.sliding_friction)).max(0.2)
}
