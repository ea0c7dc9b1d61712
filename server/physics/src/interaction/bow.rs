//! A bow, from tick to tick: the values that it gives its hair, and its account of energy.

use super::friction::{BowValues, Contact, Rosin};
use super::guide::{Guide, GuideValues};
use super::hair::{Hair, LIFTED, Manner};
use crate::ledger::Ledger;
use crate::slide::Slide;

#[derive(Debug, Clone)]
pub struct Bow {
    pub hair: Hair,
    values: BowValues,
    seed: u64,
    has_guide: bool,
}

impl Bow {
    pub fn new(rate: f64, tolerance: f64) -> Self {
        let values = BowValues::default();
        let hair = Hair { rosin: Rosin::new(&values, rate, tolerance), ..Hair::default() };
        Self { hair, values, seed: 0, has_guide: false }
    }

    pub fn set(&mut self, values: &BowValues) {
        let hair = &mut self.hair;
        hair.rosin = Rosin::new(values, hair.rosin.rate, hair.rosin.tolerance);
        if values.law != self.values.law {
            hair.contact = hair.contact.handed_to(values.law, &hair.rosin);
        }
        hair.manner = Manner { law: values.law, is_noisy: values.noise > 0.0 };
        if hair.manner.is_noisy {
            hair.noise.colour(values.noise, values.grain, values.velocity, hair.rosin.rate);
        }
        self.values = *values;
    }

    pub fn seed(&mut self, seed: u64) {
        self.seed = seed;
        self.hair.noise.restart(seed);
    }

    pub fn guide(&mut self, values: Option<GuideValues>) {
        let before = self.has_guide.then_some(self.hair.guide);
        let rate = self.hair.rosin.rate;
        self.hair.guide = values.map_or_else(Guide::default, |values| Guide::after(before, values, rate));
        self.has_guide = values.is_some();
    }

    pub fn tick(&mut self, samples: usize, arrived: bool) {
        self.hair.force.aim(self.values.force, samples, arrived);
        self.hair.velocity.aim(if self.is_down() { self.values.velocity } else { 0.0 }, samples, arrived);
    }

    pub fn is_down(&self) -> bool {
        self.values.force > LIFTED || self.hair.force.value > LIFTED
    }

    pub fn is_moving(&self) -> bool {
        self.is_down() && (self.values.velocity != 0.0 || self.hair.velocity.value != 0.0)
    }

    /// The resonator's velocity less the bow's, in m/s.
    pub fn slip(&self) -> f64 {
        self.hair.contact.slip
    }

    pub fn account(&self, centred_step: f64, force: f64, ledger: &mut Ledger) {
        let Hair { rosin, trial, velocity, .. } = &self.hair;
        let drawn = velocity.value / rosin.rate;
        ledger.work -= trial.friction * drawn + (force - trial.friction) * centred_step;
        let stored = rosin.bristle_energy(trial) - self.energy();
        ledger.loss += trial.friction * (centred_step - drawn) - stored;
    }

    pub fn energy(&self) -> f64 {
        self.hair.rosin.bristle_energy(&self.hair.contact)
    }

    pub fn rest(&mut self) {
        self.guide(None);
        let hair = &mut self.hair;
        hair.force = Slide::default();
        hair.velocity = Slide::default();
        hair.contact = Contact::default();
        hair.trial = Contact::default();
        hair.roughness = 0.0;
        hair.noise.restart(self.seed);
    }
}
