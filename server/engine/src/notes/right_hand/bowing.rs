//! A bowed note.
//!
//! A string's swing is its bow's speed over its position, and Schelleng's most force goes with the same
//! ratio. So the speed follows the position, and neither the level nor the margin changes with the timbre.
//! Velocity scales the force, the speed and the friction curve's own speed alike, which keeps the regime.

use std::f64::consts::PI;

use stickslip_physics::{GuideValues, TICK};

use super::manner;
use crate::keys::Surface;
use crate::notes::context::Context;
use crate::notes::ear::Ear;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::{Progress, Stage};
use crate::parameters::Overlay;
use crate::parts::bow::{Bow, FRICTION_LAWS};

/// ln 1000: the decay that is 60 dB.
const SIXTY_DECIBELS: f64 = 6.908;
/// The bow lifts within this share of `release`, and within these seconds, so that it does not prolong the fall.
const LIFT_SHARE: f64 = 0.05;
const SLOWEST_LIFT: f64 = 0.05;
/// Full `pressure` makes the whole motion this much larger, which is 4 dB.
const PRESSURE_SWELL: f64 = 0.6;
/// The bow's weight as a share of the file's: at the least, and what full velocity and full `pressure` add. More
/// weight sharpens the string's corner, so loud notes are a little brighter. Beyond the sum they would growl.
const LIGHTEST: f64 = 0.8;
const VELOCITY_WEIGHT: f64 = 0.2;
const PRESSURE_WEIGHT: f64 = 0.3;
/// The share of its force that the bow gives up while the guide mends a broken tone.
const YIELDING: f64 = 0.95;
/// Bristles that bend further than the string swings under them choke it, and so does a drag near its
/// impedance. A note keeps these margins from both.
const FIRM_BRISTLES: f64 = 1.5;
const MOST_DRAG: f64 = 0.4;
/// The highest timbre stiffens the bristles by this much, and takes this share off the high loss.
const BRIGHT_BRISTLES: f64 = 2.5;
const BRIGHT_STRING: f64 = 0.6;
/// The high loss that the lowest timbre adds, in m²/s.
const DULLEST: f64 = 0.25;
/// A law whose friction hardly falls would call for an endless force.
const LEAST_FALL: f64 = 0.2;

/// What becomes of the note after this tick.
pub enum Next {
    GoesOn,
    Rings,
    /// It has ended on a wheel that turns on, so the string goes back to its open pitch.
    GivesWay,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Bowing {
    /// A wheel has turned under it, so it stops when that does.
    is_wheeled: bool,
}

/// The stroke as the guide needs it.
struct Stroke {
    /// m/s.
    speed: f64,
    /// The bow's share of the sounding length.
    position: f64,
    /// From 0 to 1: how far the guide has come back to a broken tone, and how far the bow has lifted.
    rescue: f64,
    lifted: f64,
}

impl Bowing {
    pub fn draw(
        &mut self,
        context: &mut Context,
        bow: Bow,
        progress: &Progress,
        stop: Stop,
        ear: &mut Ear,
    ) -> Next {
        let recipe = context.recipe;
        let keys = &recipe.keys;
        let is_on_wheel = recipe.wheel.is_some() && context.parameters.target(bow.ids.force) > 0.0;
        if progress.stage == Stage::Released && is_on_wheel {
            return Next::GivesWay;
        }
        self.is_wheeled |= is_on_wheel || recipe.wheel.is_some_and(|wheel| context.own(wheel) > 0.0);

        let ahead = TICK as f64 / recipe.rate;
        let release = context.own(recipe.voice.release);
        let lifting = (LIFT_SHARE * release).min(SLOWEST_LIFT);
        let is_released = progress.stage == Stage::Released;
        let lifted = if is_released { ((progress.since_release + ahead) / lifting).min(1.0) } else { 0.0 };
        let risen = if is_on_wheel { 1.0 } else { ((progress.age + ahead) / keys.attack).min(1.0) };
        let rescue = ear.broken.map_or(0.0, |seconds| (seconds / keys.attack).min(1.0));

        let pressure = progress.expression[Expression::Pressure];
        let timbre = progress.expression[Expression::Timbre];
        let distance = manner::place(context, bow.hand, stop.span, timbre);
        let full_speed = keys.velocity * distance;
        let level = if self.is_wheeled {
            context.own(bow.ids.velocity) / full_speed
        } else {
            manner::level(context, progress.velocity, stop.frequency) * (1.0 + PRESSURE_SWELL * pressure)
        };
        let weight = LIGHTEST + VELOCITY_WEIGHT * progress.velocity + PRESSURE_WEIGHT * pressure;
        let weight = weight * 0.5 / friction_fall(context, bow);
        let full_force = manner::force(context, stop.frequency);
        let force = full_force * level.abs() * weight * (1.0 - YIELDING * rescue);
        let speed = full_speed * level;
        context.lay(bow.ids.force, Overlay::instead(force * risen * (1.0 - lifted)));
        context.lay(bow.ids.velocity, Overlay::instead(speed * risen));
        context.lay(bow.ids.stribeck_velocity, Overlay::times(level.abs()));
        let swing = full_speed / stop.frequency;
        colour(context, bow, timbre, FIRM_BRISTLES * full_force * weight / swing);
        context.lay_on_strings(|string| string.loss, Overlay::plus(lifted * SIXTY_DECIBELS / release));

        let stroke = Stroke { speed, position: keys.position * distance, rescue, lifted };
        guide(context, bow, progress.age, stop, stroke, ear);
        if lifted == 1.0 { Next::Rings } else { Next::GoesOn }
    }
}

/// The guide holds the attack and lets go. It comes back for the rest of a note whose tone breaks.
fn guide(context: &mut Context, bow: Bow, age: f64, stop: Stop, stroke: Stroke, ear: &mut Ear) {
    let keys = &context.recipe.keys;
    if keys.guide == 0.0 {
        return;
    }
    // Retuning keeps the motion that there is, but a finger that moves upsets it.
    let is_fingered = context.recipe.tuning.needs_a_finger();
    let settled = (age - keys.attack).min(if is_fingered { stop.since_arrival } else { f64::MAX });
    let hold = (1.0 - settled / keys.guide).max(stroke.rescue).min(1.0) * (1.0 - stroke.lifted);
    let damping = 2.0 * context.impedance() * hold * hold;
    let values = GuideValues { damping, frequency: stop.frequency, slipping: stroke.position };
    context.simulation.guide(bow.link, (hold > 0.0).then_some(values));

    // The player's own finger on the string may break the tone on purpose.
    let is_touched = context.course.finger.is_some_and(|finger| context.own(finger.ids.pressure) > 0.0);
    let is_judged = hold == 0.0 && (is_fingered || !is_touched);
    ear.expected = if is_judged { stroke.speed.abs() / (PI * stop.frequency) } else { 0.0 };
}

/// The position alone hardly changes a clean tone. Its colour is in how sharp the string's corner is.
fn colour(context: &mut Context, bow: Bow, timbre: f64, softest_bristles: f64) {
    let tilt = if bow.hand.surface == Surface::Line { 2.0 * timbre - 1.0 } else { 0.0 };
    let bright = tilt.max(0.0);
    let dull = (-tilt).max(0.0);
    let bristles =
        context.own(bow.ids.bristle_stiffness).max(softest_bristles) * (1.0 + BRIGHT_BRISTLES * bright);
    let viscosity = context.own(bow.ids.viscosity).min(MOST_DRAG * context.impedance());
    context.lay(bow.ids.bristle_stiffness, Overlay::instead(bristles));
    context.lay(bow.ids.viscosity, Overlay::instead(viscosity));
    let rounded = Overlay { factor: 1.0 - BRIGHT_STRING * bright, offset: DULLEST * dull * dull };
    context.lay_on_strings(|string| string.high_loss, rounded);
}

/// From sticking to fast sliding. The most force that a string bears is in inverse proportion to it.
fn friction_fall(context: &Context, bow: Bow) -> f64 {
    let law = FRICTION_LAWS[context.own(bow.ids.friction) as usize];
    law.fall(context.own(bow.ids.static_friction), context.own(bow.ids.sliding_friction)).max(LEAST_FALL)
}
