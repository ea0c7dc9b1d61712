//! Where and how hard the file says to play, for bows and blows alike.

use crate::keys::Surface;
use crate::notes::context::Context;
use crate::parameters::Overlay;
use crate::parts::hand::Hand;

/// Hertz. The file's force and level are for this pitch.
pub const MIDDLE_C: f64 = 261.63;
/// Octaves that the place moves for a unit of timbre. It moves further towards the bridge than away from it,
/// since a bow near the middle of the string loses the tone.
const TOWARDS_THE_BRIDGE: f64 = 1.3;
const AWAY_FROM_THE_BRIDGE: f64 = 0.7;

/// Newtons at the file's position and speed.
pub fn force(context: &Context, frequency: f64) -> f64 {
    let keys = &context.recipe.keys;
    keys.force * context.impedance() * keys.velocity / keys.position
        * (frequency / MIDDLE_C).powf(keys.force_slope)
}

/// What a note's whole motion is scaled by. Half the velocity is 9 dB softer.
pub fn level(context: &Context, velocity: f64, frequency: f64) -> f64 {
    velocity * velocity.sqrt() * (frequency / MIDDLE_C).powf(context.recipe.keys.level_slope)
}

/// Puts the hand where the timbre asks, on the share `span` of the string. Returns its distance from the
/// bridge as a share of the file's.
pub fn place(context: &mut Context, hand: Hand, span: f64, timbre: f64) -> f64 {
    let octaves = if timbre > 0.5 { TOWARDS_THE_BRIDGE } else { AWAY_FROM_THE_BRIDGE };
    let distance = ((0.5 - timbre) * octaves).exp2();
    let recipe = context.recipe;
    if hand.surface == Surface::Sheet {
        // A membrane's tone is steady only near one spot, so the hand moves far less.
        context.lay(hand.x, Overlay::instead(recipe.at[0] * distance.sqrt().sqrt()));
        context.lay(hand.y, Overlay::instead(recipe.at[1]));
        return 1.0;
    }
    context.lay(hand.position, Overlay::instead(recipe.keys.position * distance * span));
    distance
}
