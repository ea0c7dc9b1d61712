//! The `harmonic` command, which places the hands and leaves the playing to the player.

use stickslip_physics::FingerValues;

use crate::instrument::design::Design;
use crate::instrument::keys::{FingerKeys, HandKeys, Surface};
use crate::voice::instance::Instance;

/// The bow's place, as a share of the way to the first node.
const BOW_PLACE: f64 = 0.3;

impl Instance {
    /// Without a finger, the bow or hammer goes to where that partial moves most.
    pub(in crate::voice) fn harmonic(&mut self, design: &Design, harmonic: f64) {
        for course in design.notes.iter().flat_map(|notes| &notes.courses) {
            let (exciter, node) = (&design.parts[course.exciter], course.span / harmonic);
            let hand = HandKeys::ids(exciter);
            let place = if exciter.surface == Surface::Sheet { hand.x } else { hand.position };
            let Some(finger) = course.finger.map(|finger| FingerKeys::ids(&design.parts[finger])) else {
                self.set(design, place, 0.5 * node);
                continue;
            };
            let touch =
                if self.parameters.target(finger.model) > 0.0 { FingerValues::LIGHT_TOUCH } else { 1.0 };
            if harmonic > 1.0 {
                self.set(design, finger.position, node);
            }
            self.set(design, finger.pressure, if harmonic > 1.0 { touch } else { 0.0 });
            self.set(design, place, if harmonic > 1.0 { BOW_PLACE * node } else { 0.23 * node });
        }
    }
}
