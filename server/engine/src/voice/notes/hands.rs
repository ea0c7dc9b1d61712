//! What a note has to work with on its course, and where and how hard the file says to play.

use stickslip_physics::Simulation;

use crate::instrument::design::{Course, Design, Notes, ParameterId, Part};
use crate::instrument::keys::{HandKeys, Surface, VoiceKeys};
use crate::voice::parameters::{Overlay, Parameters};

pub const MIDDLE_C: f64 = 261.63;

pub struct Hands<'a> {
    pub design: &'a Design,
    pub notes: &'a Notes,
    pub course: &'a Course,
    pub parameters: &'a mut Parameters,
    pub simulation: &'a mut Simulation,
}

/// What a note's tuning has made of its course.
#[derive(Clone, Copy)]
pub struct Stop {
    /// Hertz.
    pub frequency: f64,
    /// The share of the string that sounds it.
    pub span: f64,
}

/// Hertz, as the course is tuned now.
pub fn open_pitch(design: &Design, course: &Course, parameters: &Parameters) -> f64 {
    let (sounder, change) = (&course.sounders[0], |id| parameters.own(id) / design.parameters[id].default);
    course.open * change(sounder.tension) / sounder.length.map_or(1.0, change)
}

impl<'a> Hands<'a> {
    pub fn exciter(&self) -> &'a Part {
        &self.design.parts[self.course.exciter]
    }

    pub fn voice(&self) -> VoiceKeys<usize> {
        VoiceKeys::ids(&self.design.parts[self.notes.voice])
    }

    pub fn lay(&mut self, id: ParameterId, overlay: Overlay) {
        self.parameters.lay_over(self.design, id, overlay);
    }

    /// kg/s, at the present tension.
    pub fn impedance(&self) -> f64 {
        let tension = self.course.sounders[0].tension;
        self.course.impedance * self.parameters.ahead(self.design, tension)
            / self.design.parameters[tension].default
    }

    /// Newtons at the file's position and speed.
    pub fn force(&self, frequency: f64) -> f64 {
        let keys = &self.notes.recipe;
        keys.force * self.impedance() * keys.velocity / keys.position
            * (frequency / MIDDLE_C).powf(keys.force_slope)
    }

    /// What a note's whole motion is scaled by.
    pub fn level(&self, velocity: f64, frequency: f64) -> f64 {
        velocity * velocity.sqrt() * (frequency / MIDDLE_C).powf(self.notes.recipe.level_slope)
    }

    /// Returns the place as a share of the file's: less is nearer the bridge or the rim.
    pub fn place(&mut self, span: f64, timbre: f64) -> f64 {
        let nearness = ((0.5 - timbre) * if timbre > 0.5 { 1.3 } else { 0.7 }).exp2();
        let hand = HandKeys::ids(self.exciter());
        if self.exciter().surface == Surface::Sheet {
            self.lay(hand.x, Overlay::instead(self.notes.at[0] * nearness.sqrt().sqrt()));
            self.lay(hand.y, Overlay::instead(self.notes.at[1]));
            return 1.0;
        }
        self.lay(hand.position, Overlay::instead(self.notes.recipe.position * nearness * span));
        nearness
    }

    pub fn listen(&mut self, wanted: bool) {
        self.course.sounders.iter().for_each(|sounder| self.simulation.record(sounder.probe, wanted));
    }

    /// Takes a share off each overlay on the strings, and says whether they are all gone.
    pub fn fade_overlays(&mut self, share: f64) -> bool {
        let of_strings = self.course.sounders.iter().flat_map(|string| {
            [Some(string.tension), string.length, Some(string.loss), Some(string.high_loss)]
        });
        let mut gone = true;
        for id in of_strings.flatten() {
            let Overlay { factor, offset } = self.parameters.overlay(id);
            let faded = Overlay { factor: factor + share * (1.0 - factor), offset: offset * (1.0 - share) };
            let is_gone = (faded.factor - 1.0).abs() < 1e-4 && faded.offset < 1e-3;
            self.lay(id, if is_gone { Overlay::NONE } else { faded });
            gone &= is_gone;
        }
        gone
    }
}
