//! Where and how hard the file says to play, for bows and blows alike.

use crate::keys::Surface;
use crate::notes::context::Context;
use crate::notes::curves::smooth;
use crate::parameters::Overlay;

/// Hertz. The file's force and level are for this pitch.
pub const MIDDLE_C: f64 = 261.63;

/// Octaves that the hand's place moves for a unit of timbre. It moves further towards the bridge than away
/// from it, since a bow near the middle of the string loses the tone.
struct Reach {
    towards_the_bridge: f64,
    away: f64,
}

const PLAIN_REACH: Reach = Reach { towards_the_bridge: 1.3, away: 0.7 };
/// A concert player's bow has this reach, and in the last part of the way goes on by these octaves, to sul ponticello.
const CONCERT_REACH: Reach = Reach { towards_the_bridge: 1.2, away: 1.8 };
const ONTO_THE_BRIDGE: f64 = 1.0;
const FULLEST_TIMBRE: f64 = 0.75;

/// Newtons at the file's position and speed.
pub fn force(context: &Context, frequency: f64) -> f64 {
    let keys = &context.recipe.keys;
    let position = if context.course.has_one_mode() { 1.0 } else { keys.position };
    context.technique.force * context.impedance() * keys.velocity / position
        * (frequency / MIDDLE_C).powf(keys.force_slope)
}

/// What a note's whole motion is scaled by. Half the loudness is 9 dB softer.
pub fn level(context: &Context, loudness: f64, frequency: f64) -> f64 {
    let recipe = context.recipe;
    let level = loudness * loudness.sqrt() * (frequency / MIDDLE_C).powf(recipe.keys.level_slope);
    if !recipe.is_concert {
        return level;
    }
    // At one speed a string pulls its bridge in proportion to its impedance, and a player evens most of that out.
    let lightness = recipe.mean_impedance / context.course.impedance;
    level * (lightness * lightness.sqrt()).sqrt()
}

/// The hand's distance from the bridge that a timbre asks for, as a share of the file's.
pub fn distance(context: &Context, timbre: f64) -> f64 {
    let is_concert = context.recipe.is_concert;
    let reach = if is_concert { CONCERT_REACH } else { PLAIN_REACH };
    let octaves = (0.5 - timbre) * if timbre > 0.5 { reach.towards_the_bridge } else { reach.away };
    (octaves - if is_concert { ONTO_THE_BRIDGE * ponticello(timbre) } else { 0.0 }).exp2()
}

/// From 0 to 1: how far a timbre has left the full tone for the glassy one at the bridge.
pub fn ponticello(timbre: f64) -> f64 {
    smooth((timbre - FULLEST_TIMBRE) / (1.0 - FULLEST_TIMBRE))
}

/// Puts the hand at that distance, on the share `span` of the string. Returns the distance that it took.
pub fn place(context: &mut Context, span: f64, distance: f64) -> f64 {
    let hand = context.technique.exciter.hand();
    let at = context.recipe.at;
    if context.course.has_one_mode() {
        // Elsewhere the mode would be heavier, and the note's force wrong for it.
        if hand.surface == Surface::Line {
            context.lay(hand.position, Overlay::instead(context.technique.position));
        }
        return 1.0;
    }
    if hand.surface == Surface::Sheet {
        // A membrane's tone is steady only near one spot, so the hand moves far less.
        context.lay(hand.x, Overlay::instead(at[0] * distance.sqrt().sqrt()));
        context.lay(hand.y, Overlay::instead(at[1]));
        return 1.0;
    }
    context.lay(hand.position, Overlay::instead(context.technique.position * distance * span));
    distance
}
