//! A concert player's colours: from piano to forte, from sul tasto to sul ponticello, and flageolet.
//!
//! A heavy bow sharpens the string's corner each time it passes, and a light one lets it round off. The friction
//! laws show only part of that, so the string's high loss does the rest.

use std::f64::consts::PI;

use super::manner;
use crate::notes::articulation::Articulation;
use crate::notes::context::Context;
use crate::notes::expression::Expression;
use crate::notes::left_hand::Stop;
use crate::notes::note::Progress;
use crate::parameters::Overlay;

/// The file's position, force and high loss are for this loudness.
const MEZZO_FORTE: f64 = 0.65;

/// Octaves by which the bow's weight and the string's high loss move.
struct Lean {
    weight: f64,
    high_loss: f64,
}

/// For a unit of loudness. With the bow's approach to the bridge, they raise the centroid by about a half from
/// piano to forte, as players do.
const LOUDER: Lean = Lean { weight: 2.2, high_loss: -3.0 };
const LOUDER_APPROACH: f64 = 1.2;
/// At the ends of `timbre`. Nearer the bridge a full tone needs more weight, and sul ponticello is what comes of
/// withholding it.
const TASTO: Lean = Lean { weight: -1.0, high_loss: 2.5 };
const NEAR_THE_BRIDGE: Lean = Lean { weight: 0.8, high_loss: -2.0 };

/// How much the corner rounds off in each period: the nth partial loses n² times this share of its swing. Unlike the
/// string's own high loss, it dulls high notes as much as low ones.
const PIANO_ROUNDING: f64 = 0.025;
const TASTO_ROUNDING: f64 = 0.02;
const FLAGEOLET_ROUNDING: f64 = 0.03;
/// From this loudness up, the corner is as sharp as the string allows.
const FORTE: f64 = 0.9;

/// Sul ponticello loses this share of its swing in a period, which the bow gives back to the upper partials alone.
/// The guide holds this firmly, or the pitch would go too, and a larger stroke wins back most of the level.
const PONTICELLO_LOSS: f64 = 0.15;
const PONTICELLO_HOLD: f64 = 0.45;
const PONTICELLO_SWELL: f64 = 0.8;
/// A guide that only half holds fights the string, so it takes hold within this share of the way.
const TAKING_HOLD: f64 = 0.05;

/// Each is as in `Tone`.
pub struct Shading {
    pub distance: f64,
    pub weight: f64,
    pub loss: f64,
    pub hold: f64,
    pub swell: f64,
    pub high_loss: Overlay,
}

impl Shading {
    /// `tilt` is -1 at the lowest timbre and 1 at the highest.
    pub fn of(context: &Context, progress: &Progress, stop: Stop, tilt: f64) -> Self {
        let louder = progress.loudness() - MEZZO_FORTE;
        let (tasto, near) = ((-tilt).max(0.0), tilt.max(0.0));
        let ponticello =
            if near > 0.0 { manner::ponticello(progress.expression[Expression::Timbre]) } else { 0.0 };
        let weight = LOUDER.weight * louder
            + TASTO.weight * tasto
            + NEAR_THE_BRIDGE.weight * near * (1.0 - ponticello);
        let high_loss =
            LOUDER.high_loss * louder + TASTO.high_loss * tasto + NEAR_THE_BRIDGE.high_loss * near;

        let piano = (1.0 - progress.loudness() / FORTE).max(0.0);
        let flageolet = f64::from(progress.articulation == Articulation::Flageolet);
        let rounding = (PIANO_ROUNDING * piano * piano + FLAGEOLET_ROUNDING * flageolet) * (1.0 - near)
            + TASTO_ROUNDING * tasto * tasto;
        let length = context.course.strings[0].pitched.length.map_or(0.0, |id| context.parameters.ahead(id));
        let over_wavenumber = length * stop.span / PI;
        Self {
            distance: (-LOUDER_APPROACH * louder).exp2(),
            weight: weight.exp2(),
            loss: PONTICELLO_LOSS * ponticello,
            hold: PONTICELLO_HOLD * (ponticello / TAKING_HOLD).min(1.0),
            swell: 1.0 + PONTICELLO_SWELL * ponticello,
            high_loss: Overlay {
                factor: high_loss.exp2(),
                offset: rounding * stop.frequency * over_wavenumber * over_wavenumber,
            },
        }
    }
}
