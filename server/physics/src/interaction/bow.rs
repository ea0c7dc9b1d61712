//! A bow: its force and speed, its noise, and the state of its friction law.

use super::friction::{self, BowValues, Contact, Rosin, Rub};
use super::guide::{Guide, GuideValues};
use super::load::Load;
use super::noise::Noise;
use crate::ledger::Ledger;
use crate::port::Motion;
use crate::slide::Slide;

/// Lighter than this, in newtons, a bow is off the string.
const LIFTED: f64 = 1e-9;

#[derive(Debug, Clone)]
pub struct Bow {
    values: BowValues,
    rosin: Rosin,
    force: Slide,
    velocity: Slide,
    pub noise: Noise,
    /// The noise's force in this sample.
    roughness: f64,
    guide: Option<Guide>,
    contact: Contact,
    /// What the last solve would make of `contact`.
    trial: Contact,
}

impl Bow {
    pub fn new(rate: f64, tolerance: f64) -> Self {
        let values = BowValues::default();
        Self {
            rosin: Rosin::new(&values, rate, tolerance),
            values,
            force: Slide::default(),
            velocity: Slide::default(),
            noise: Noise::default(),
            roughness: 0.0,
            guide: None,
            contact: Contact::default(),
            trial: Contact::default(),
        }
    }

    pub fn set(&mut self, values: &BowValues) {
        self.rosin = Rosin::new(values, self.rosin.rate, self.rosin.tolerance);
        if values.law != self.values.law {
            self.contact = self.contact.handed_to(values.law, &self.rosin);
        }
        self.noise.colour(values.noise, values.grain, values.velocity, self.rosin.rate);
        self.values = *values;
    }

    pub fn guide(&mut self, values: Option<GuideValues>) {
        self.guide = values.map(|values| Guide::after(self.guide, values));
    }

    pub fn tick(&mut self, arrived: bool) {
        self.force.aim(self.values.force, arrived);
        self.velocity.aim(if self.is_down() { self.values.velocity } else { 0.0 }, arrived);
    }

    pub fn is_down(&self) -> bool {
        self.values.force > LIFTED || self.force.value > LIFTED
    }

    pub fn is_moving(&self) -> bool {
        self.is_down() && (self.values.velocity != 0.0 || self.velocity.value != 0.0)
    }

    /// The resonator's velocity less the bow's, in m/s.
    pub fn slip(&self) -> f64 {
        self.contact.slip
    }

    #[inline(always)]
    pub fn solve(&mut self, motion: Motion, load: Load) -> f64 {
        let lead = self.values.law.lead() * self.rosin.rate;
        let mobility = lead * load.compliance;
        let free = lead * load.free + ((self.rosin.rate - lead) * motion.step - self.velocity.value);
        let mut rub =
            Rub { free: free - mobility * self.roughness, mobility, force: self.force.value.max(LIFTED) };
        let mut damping = 0.0;
        let mut guided_slip = 0.0;
        let guide = self.guide.as_ref().filter(|guide| guide.values.damping > 0.0);
        if let Some(guide) = guide {
            damping = guide.values.damping;
            guided_slip = guide.slip() * self.velocity.value;
            let share = 1.0 / (1.0 + mobility * damping);
            rub = Rub {
                free: guided_slip + share * (rub.free - guided_slip),
                mobility: share * mobility,
                ..rub
            };
        }
        self.trial = friction::solve(self.values.law, &self.rosin, &self.contact, rub);
        let force = self.trial.friction + self.roughness;
        if guide.is_some() { force + damping * (self.trial.slip - guided_slip) } else { force }
    }

    pub fn account(&self, centred_step: f64, force: f64, ledger: &mut Ledger) {
        let friction = self.trial.friction;
        let drawn = self.velocity.value / self.rosin.rate;
        ledger.work -= friction * drawn + (force - friction) * centred_step;
        let stored = self.rosin.bristle_energy(&self.trial) - self.energy();
        ledger.loss += friction * (centred_step - drawn) - stored;
    }

    #[inline(always)]
    pub fn commit(&mut self) {
        self.contact = self.trial;
        self.force.advance();
        self.velocity.advance();
        if let Some(guide) = &mut self.guide {
            // In Helmholtz motion the slip is many times the bow's speed. Twice that speed is past any ripple.
            let speed = self.velocity.value;
            guide.advance(self.rosin.rate, self.contact.slip * speed < -2.0 * speed * speed);
        }
        self.roughness = if self.values.noise > 0.0 { self.force.value * self.noise.next() } else { 0.0 };
    }

    pub fn energy(&self) -> f64 {
        self.rosin.bristle_energy(&self.contact)
    }

    pub fn rest(&mut self) {
        self.force = Slide::default();
        self.velocity = Slide::default();
        self.contact = Contact::default();
        self.trial = Contact::default();
        self.roughness = 0.0;
        self.guide = None;
        self.noise.restart();
    }
}
