//! A voice's copies, and which of them a write reaches.

use std::sync::Arc;

use stickslip_physics::Simulation;

use super::blend::Blend;
use super::instance::Instance;
use crate::design::Design;
use crate::interface::Role;
use crate::notes::{NOTES, Section};
use crate::parameters::{Curve, Mirror, ParameterId};

pub struct Copies {
    pub all: Vec<Instance>,
    /// The one that raw gestures go to: the one played last, unless a bow has been left down on another.
    hand: usize,
    /// The one that signals and the mirror show.
    shown: usize,
    /// Whether they may differ in their gestures.
    have_diverged: bool,
    pub section: Section,
    pub blend: Blend,
}

impl Copies {
    /// The voice's name seeds their noise.
    pub fn new(
        design: &Design,
        simulation: &Simulation,
        mirror: &Arc<Mirror>,
        name: &str,
        count: usize,
    ) -> Self {
        // FNV-1a, since the standard hash may change between releases.
        let seed = name.bytes().fold(0xCBF2_9CE4_8422_2325, |hash: u64, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
        });
        let copy = |index: usize| {
            Instance::new(design, simulation.clone(), mirror, seed.wrapping_add((index as u64) << 32))
        };
        let mut all: Vec<Instance> = (0..count.max(1)).map(copy).collect();
        all.iter_mut().for_each(|copy| copy.join(design, count));
        all[0].controls.parameters.show(true);
        let section = Section::new(seed, all.len());
        Self { all, hand: 0, shown: 0, have_diverged: false, section, blend: Blend::new(design.rate) }
    }

    pub fn hand(&self) -> usize {
        self.hand
    }

    pub fn under_the_hand(&self) -> &Instance {
        &self.all[self.hand]
    }

    /// One that has fallen asleep gives way to any that still sounds.
    pub fn shown(&self) -> &Instance {
        let shown = &self.all[self.shown];
        if shown.is_asleep() {
            self.all.iter().find(|copy| !copy.is_asleep()).unwrap_or(shown)
        } else {
            shown
        }
    }

    pub fn are_asleep(&self) -> bool {
        self.all.iter().all(Instance::is_asleep)
    }

    /// It comes before anything that may wake them.
    pub fn rest_blend_if_asleep(&mut self) {
        if self.are_asleep() {
            self.blend.rest();
        }
    }

    /// `hand` is the copy that a gesture goes to.
    pub fn set(&mut self, design: &Design, hand: usize, id: ParameterId, value: f64) {
        self.reach(design, hand, id, value, |copy| copy.set(design, id, value));
    }

    pub fn ramp(&mut self, design: &Design, id: ParameterId, target: f64, seconds: f64, curve: Curve) {
        self.reach(design, self.hand, id, target, |copy| copy.ramp(design, id, target, seconds, curve));
    }

    /// A gesture goes to one copy, and a setting to every copy. A note may have moved the hand on since it
    /// took hold, so letting go reaches every copy that is still held.
    fn reach(
        &mut self,
        design: &Design,
        hand: usize,
        id: ParameterId,
        value: f64,
        mut write: impl FnMut(&mut Instance),
    ) {
        let is_gesture = is_for_one_copy(design, id);
        let lets_go = value == 0.0 && design.parameters[id].role == Role::Grip;
        if is_gesture {
            self.have_diverged = true;
            self.show(hand);
        }
        for (index, copy) in self.all.iter_mut().enumerate() {
            if !is_gesture || index == hand || (lets_go && copy.controls.parameters.target(id) > 0.0) {
                write(copy);
            }
        }
    }

    /// Makes a copy the one played last.
    pub fn play_on(&mut self, copy: usize) -> &mut Instance {
        self.hand = copy;
        self.show(copy);
        self.have_diverged = true;
        &mut self.all[copy]
    }

    /// After a note's end, turns to what still sounds: a bow that was left down, or else the latest held note.
    pub fn turn_to_what_sounds(&mut self, design: &Design) {
        let latest = |copy: &Instance| copy.controls.player.held().map(|note| note.order).max();
        let is_played = |copy: &Instance| latest(copy).is_some() || copy.is_bowed_by_hand(design);
        let bowed = self.all.iter().position(|copy| copy.is_bowed_by_hand(design));
        if let Some(bowed) = bowed.filter(|_| !is_played(&self.all[self.hand])) {
            self.hand = bowed;
        }
        let holding = (0..self.all.len()).filter_map(|index| Some((latest(&self.all[index])?, index))).max();
        if let Some(copy) =
            holding.map(|(_, index)| index).or(bowed).filter(|_| !is_played(&self.all[self.shown]))
        {
            self.show(copy);
        }
    }

    fn show(&mut self, copy: usize) {
        if copy != self.shown {
            self.all[self.shown].controls.parameters.show(false);
            self.all[copy].controls.parameters.show(true);
            self.shown = copy;
        }
    }

    /// Makes sleeping copies the same as new ones with the values of the mirror, so that a recording which
    /// starts there replays exactly.
    pub fn rejoin(&mut self) {
        if !self.have_diverged || !self.are_asleep() {
            return;
        }
        for other in 0..self.all.len() {
            if let Ok([shown, other]) = self.all.get_disjoint_mut([self.shown, other]) {
                other.controls.parameters.copy_targets(&shown.controls.parameters);
            }
        }
        self.hand = 0;
        self.show(0);
        self.have_diverged = false;
    }
}

/// A gesture goes to one copy, and so does a control that drives a grip. Settings and the expression of notes
/// go to every copy.
fn is_for_one_copy(design: &Design, id: ParameterId) -> bool {
    let parameter = &design.parameters[id];
    if parameter.drives.is_empty() {
        return parameter.role != Role::Setting && *design.parts[parameter.part].kind != NOTES;
    }
    parameter.drives.iter().flat_map(|drive| &drive.to).any(|&to| design.parameters[to].role == Role::Grip)
}
