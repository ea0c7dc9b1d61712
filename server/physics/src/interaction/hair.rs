//! A bow's hair on the string, from sample to sample: its friction, with the noise and the guide beside it.

use super::friction::{self, Contact, FrictionLaw, Rosin, Rub};
use super::guide::Guide;
use super::load::Load;
use super::noise::Noise;
use crate::port::Motion;
use crate::slide::Slide;
use crate::vector::{Number, Truth};

/// Lighter than this, in newtons, a bow is off the string.
pub const LIFTED: f64 = 1e-9;

/// What bows must have in common to share lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Manner {
    pub law: FrictionLaw,
    pub is_noisy: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Hair<N: Number = f64> {
    pub manner: Manner,
    pub(super) rosin: Rosin<N>,
    pub(super) force: Slide<N>,
    pub(super) velocity: Slide<N>,
    pub(super) noise: Noise<N>,
    /// The noise's force in this sample.
    pub(super) roughness: N,
    /// Without damping it does nothing to the string.
    pub(super) guide: Guide<N>,
    pub(super) contact: Contact<N>,
    /// What the last solve would make of `contact`.
    pub(super) trial: Contact<N>,
}

impl<N: Number> Hair<N> {
    #[inline(always)]
    pub fn solve(&mut self, motion: Motion<N>, load: Load<N>) -> N {
        let lead = self.rosin.rate * self.manner.law.lead();
        let mobility = lead * load.compliance;
        let free = lead * load.free + ((self.rosin.rate - lead) * motion.step - self.velocity.value);
        let mut rub =
            Rub { free: free - mobility * self.roughness, mobility, force: self.force.value.or_more(LIFTED) };
        let is_guided = self.guide.damping.above(0.0);
        let mut guided_slip = N::from(0.0);
        if is_guided.anywhere() {
            guided_slip = self.guide.slip() * self.velocity.value;
            let share = (mobility * self.guide.damping + 1.0).inverse();
            rub.free = (guided_slip + share * (rub.free - guided_slip)).when(is_guided, rub.free);
            rub.mobility = (share * mobility).when(is_guided, mobility);
        }
        self.trial = friction::solve(self.manner.law, &self.rosin, &self.contact, rub);
        let force = self.trial.friction + self.roughness;
        if !is_guided.anywhere() {
            return force;
        }
        (force + self.guide.damping * (self.trial.slip - guided_slip)).when(is_guided, force)
    }

    #[inline(always)]
    pub fn commit(&mut self) {
        self.contact = self.trial;
        self.force.advance();
        self.velocity.advance();
        // In Helmholtz motion the slip is many times the bow's speed. Twice that speed is past any ripple.
        let speed = self.velocity.value;
        self.guide.advance((self.contact.slip * speed).below(speed * -2.0 * speed));
        self.roughness =
            if self.manner.is_noisy { self.force.value * self.noise.next() } else { N::from(0.0) };
    }

    /// Visits each number that changes from sample to sample, beside its like in a lone bow.
    #[inline(always)]
    pub fn pair_state(&mut self, lone: &mut Hair, visit: &impl Fn(&mut N, &mut f64)) {
        self.force.pair(&mut lone.force, visit);
        self.velocity.pair(&mut lone.velocity, visit);
        self.noise.pair(&mut lone.noise, visit);
        visit(&mut self.roughness, &mut lone.roughness);
        self.guide.pair(&mut lone.guide, visit);
        self.contact.pair(&mut lone.contact, visit);
    }

    /// The same for the rest.
    #[inline(always)]
    pub fn pair_values(&mut self, lone: &mut Hair, visit: &impl Fn(&mut N, &mut f64)) {
        self.rosin.pair(&mut lone.rosin, visit);
    }

    /// The state of one lane's noise.
    #[inline(always)]
    pub fn seed(&mut self, lane: usize) -> &mut u64 {
        &mut self.noise.state.as_mut()[lane]
    }
}
