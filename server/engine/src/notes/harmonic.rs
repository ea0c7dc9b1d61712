//! The `harmonic` command, which places the hands and leaves the playing to the player.

use super::recipe::Course;
use crate::keys::Surface;
use crate::parameters::{ParameterId, Parameters};

/// The bow's place as a share of the way to the first node, and for the open string as a share of its length.
/// Both lie between the nodes of the low partials.
const BOW_PLACE: f64 = 0.3;
const OPEN_BOW_PLACE: f64 = 0.23;

/// The writes that place a course's hands for a harmonic, in their order. Without a finger, the bow or hammer
/// goes to where that partial moves most.
pub fn writes(course: &Course, parameters: &Parameters, harmonic: f64) -> [Option<(ParameterId, f64)>; 3] {
    let node = course.span / harmonic;
    let hand = course.usual.exciter.hand();
    let place = if hand.surface == Surface::Sheet { hand.x } else { hand.position };
    match course.finger {
        None => [Some((place, 0.5 * node)), None, None],
        Some(finger) if harmonic > 1.0 => [
            Some((finger.ids.position, node)),
            Some((finger.ids.pressure, finger.light_touch(parameters))),
            Some((place, BOW_PLACE * node)),
        ],
        Some(finger) => [Some((finger.ids.pressure, 0.0)), Some((place, OPEN_BOW_PLACE * node)), None],
    }
}
