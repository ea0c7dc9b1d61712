//! What loudness, pressure and timbre make of a bow's place, its weight, and the sharpness of the string's corner.

use super::{manner, shading::Shading};
use crate::keys::Surface;
use crate::notes::context::Context;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::Progress;
use crate::parameters::Overlay;
use crate::parts::bow::{Bow, FRICTION_LAWS};

/// A plain bow's weight as a share of the file's: at the least, and what full velocity adds. More weight sharpens
/// the string's corner, so loud notes are a little brighter.
const LIGHTEST: f64 = 0.8;
const VELOCITY_WEIGHT: f64 = 0.2;
/// What full `pressure` adds to that. Much more would growl.
const PRESSURE_WEIGHT: f64 = 0.3;
/// Bristles that bend further than the string swings under them choke it, and so does a drag near its
/// impedance. A note keeps these margins from both.
const FIRM_BRISTLES: f64 = 1.5;
const MOST_DRAG: f64 = 0.4;
/// The highest timbre stiffens the bristles by this much, and takes this share off the high loss.
const BRIGHT_BRISTLES: f64 = 2.5;
const BRIGHT_STRING: f64 = 0.6;
/// The high loss that a plain note's lowest timbre adds, in m²/s.
const DULLEST: f64 = 0.25;
/// A rubbed mode is nearly a sine, and only noise stirs the others. The highest timbre multiplies that by this.
const ROUGHEST: f64 = 4.0;
/// A law whose friction hardly falls would call for an endless force.
const LEAST_FALL: f64 = 0.2;

pub struct Tone {
    /// From the bridge, as a share of the file's position.
    pub distance: f64,
    /// Times the file's force, for the same swing of the string.
    pub weight: f64,
    /// Added to the string's, for each period.
    pub loss: f64,
    /// From 0 to 1: how firmly the guide must hold throughout.
    pub hold: f64,
    /// Times the whole motion.
    pub swell: f64,
    /// Times the bow's noise.
    pub roughness: f64,
    /// From -1 at the lowest timbre to 1 at the highest.
    tilt: f64,
    high_loss: Overlay,
}

impl Tone {
    pub fn of(context: &Context, bow: Bow, progress: &Progress, stop: Stop) -> Self {
        let timbre = progress.expression[Expression::Timbre];
        let pressure = PRESSURE_WEIGHT * progress.expression[Expression::Pressure];
        let tilt = if bow.hand.surface == Surface::Line && !context.course.has_one_mode() {
            2.0 * timbre - 1.0
        } else {
            0.0
        };
        let bright = tilt.max(0.0);
        let dull = (-tilt).max(0.0);
        let mut tone = Self {
            distance: manner::distance(context, timbre),
            weight: LIGHTEST + VELOCITY_WEIGHT * progress.loudness() + pressure,
            loss: 0.0,
            hold: 0.0,
            swell: 1.0,
            roughness: if context.course.has_one_mode() { ROUGHEST.powf(2.0 * timbre - 1.0) } else { 1.0 },
            tilt,
            high_loss: Overlay { factor: 1.0 - BRIGHT_STRING * bright, offset: DULLEST * dull * dull },
        };
        if context.has_concert_strings() {
            let shading = Shading::of(context, progress, stop, tilt);
            tone = Self {
                distance: tone.distance * shading.distance,
                weight: shading.weight * (1.0 + pressure),
                loss: shading.loss,
                hold: shading.hold,
                swell: shading.swell,
                high_loss: shading.high_loss,
                ..tone
            };
        }
        tone.distance *= 1.0 + progress.whims.position;
        tone.weight = tone.weight * 0.5 / friction_fall(context, bow) * (1.0 + progress.whims.weight);
        tone
    }

    /// The position alone hardly changes a clean tone. Its colour is in how sharp the string's corner is.
    /// `force` and `swing` are the bow's newtons and the string's metres, at full level.
    pub fn colour(&self, context: &mut Context, bow: Bow, force: f64, swing: f64) {
        let softest = FIRM_BRISTLES * force * self.weight / swing;
        let bristles = context.own(bow.ids.bristle_stiffness).max(softest)
            * (1.0 + BRIGHT_BRISTLES * self.tilt.max(0.0));
        let viscosity = context.own(bow.ids.viscosity).min(MOST_DRAG * context.impedance());
        context.lay(bow.ids.bristle_stiffness, Overlay::instead(bristles));
        context.lay(bow.ids.viscosity, Overlay::instead(viscosity));
        context.lay_high_loss(self.high_loss);
    }
}

/// From sticking to fast sliding. The most force that a string bears is in inverse proportion to it.
fn friction_fall(context: &Context, bow: Bow) -> f64 {
    let law = FRICTION_LAWS[context.own(bow.ids.friction) as usize];
    law.fall(context.own(bow.ids.static_friction), context.own(bow.ids.sliding_friction)).max(LEAST_FALL)
}
