//! The terms in which a law and the joint solve speak to each other.

/// The coordinate's next step is `free − compliance × force`.
#[derive(Debug, Clone, Copy)]
pub struct Load {
    pub free: f64,
    pub compliance: f64,
}

/// A linear law: `give × force = next step + from_displacement × displacement + from_step × last step`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Linear {
    pub give: f64,
    pub from_displacement: f64,
    pub from_step: f64,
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
