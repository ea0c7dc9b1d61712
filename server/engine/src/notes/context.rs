//! What a note has to work with on its course.

use stickslip_physics::Simulation;

use super::recipe::{Course, PlayedString, Recipe, Technique};
use crate::parameters::{Overlay, ParameterId, Parameters};
use crate::part::Pitched;

pub struct Context<'a> {
    pub recipe: &'a Recipe,
    pub course: &'a Course,
    pub technique: &'a Technique,
    pub parameters: &'a mut Parameters,
    pub simulation: &'a mut Simulation,
}

impl Context<'_> {
    /// A parameter's smoothed value, without what notes lay over it.
    pub fn own(&self, id: ParameterId) -> f64 {
        self.parameters.own(id)
    }

    pub fn lay(&mut self, id: ParameterId, overlay: Overlay) {
        self.parameters.lay_over(id, overlay);
    }

    /// Lays the same over one parameter of each of the course's strings.
    pub fn lay_on_strings(&mut self, parameter: fn(&Pitched) -> ParameterId, overlay: Overlay) {
        for string in &self.course.strings {
            self.parameters.lay_over(parameter(&string.pitched), overlay);
        }
    }

    /// The same for their high loss, if they have one.
    pub fn lay_high_loss(&mut self, overlay: Overlay) {
        for id in self.course.strings.iter().filter_map(|string| string.pitched.high_loss()) {
            self.parameters.lay_over(id, overlay);
        }
    }

    /// kg/s, at the present tension.
    pub fn impedance(&self) -> f64 {
        let tension = self.course.strings[0].pitched.tension;
        self.course.impedance * self.parameters.ahead(tension) / self.parameters.definition(tension).default
    }

    /// Whether a concert player has strings to finger and to shade, which a bar or a bowl does not offer.
    pub fn has_concert_strings(&self) -> bool {
        self.recipe.is_concert && !self.course.has_one_mode()
    }

    /// Where the ear listens to this note on one of its strings.
    pub fn probe(&self, string: &PlayedString) -> Option<usize> {
        if self.technique.exciter.bow().is_some() { string.bow_probe } else { string.ring_probe }
    }

    pub fn listen(&mut self, wanted: bool) {
        for string in &self.course.strings {
            let used = self.probe(string).filter(|_| wanted);
            for probe in [string.bow_probe, string.ring_probe].into_iter().flatten() {
                self.simulation.record(probe, Some(probe) == used);
            }
        }
    }

    /// Takes a note's bow off the string, wherever it was in its stroke.
    pub fn lift_bow(&mut self) {
        let Some(bow) = self.course.bow() else { return };
        self.simulation.guide(bow.link, None);
        if self.parameters.overlay(bow.ids.force) != Overlay::NONE {
            self.lay(bow.ids.force, Overlay::instead(0.0));
        }
    }

    /// Takes a share off each overlay on the strings, and says whether they are all gone.
    pub fn fade_overlays(&mut self, share: f64) -> bool {
        // A fifth of a cent, and a loss that would take hours to show.
        const NO_FACTOR: f64 = 1e-4;
        const NO_OFFSET: f64 = 1e-3;
        let mut gone = true;
        for string in &self.course.strings {
            let Pitched { tension, length, loss, .. } = string.pitched;
            for id in [Some(tension), length, Some(loss), string.pitched.high_loss()].into_iter().flatten() {
                let Overlay { factor, offset } = self.parameters.overlay(id);
                let faded =
                    Overlay { factor: factor + share * (1.0 - factor), offset: offset * (1.0 - share) };
                let is_gone = (faded.factor - 1.0).abs() < NO_FACTOR && faded.offset < NO_OFFSET;
                self.parameters.lay_over(id, if is_gone { Overlay::NONE } else { faded });
                gone &= is_gone;
            }
        }
        gone
    }
}
