//! The terms in which a law and the joint solve speak to each other.

use crate::port::Motion;
use crate::vector::{Number, lane_fields};

/// The coordinate's next step is `free − compliance × force`.
#[derive(Debug, Clone, Copy)]
pub struct Load<N = f64> {
    pub free: N,
    pub compliance: N,
}

/// A linear law: `give × force = next step + from_displacement × displacement + from_step × last step`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Linear<N = f64> {
    pub give: N,
    pub from_displacement: N,
    pub from_step: N,
}
lane_fields!(Linear { give, from_displacement, from_step });

impl<N: Number> Linear<N> {
    /// The part of the right side that is known before the sample.
    #[inline(always)]
    pub fn history(&self, motion: Motion<N>) -> N {
        self.from_displacement * motion.displacement + self.from_step * motion.step
    }
}

/// How a link takes part in a joint solve. They are solved in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Its force does not depend on the motion.
    Prescribed,
    Linear,
    /// Its force is bounded, so it can do with the others' forces of the last sample.
    Friction,
    Soft,
    Hard,
}
