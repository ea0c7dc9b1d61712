//! The laws of the links, in `f64` on both paths. The usual ones take any `Number`, so that they also run in lanes.
//!
//! A link has one coordinate and one force, which pushes that coordinate down. Within a sample the rest of
//! the instrument looks like a [`Load`] to it, and its law closes the equation.

mod bow;
mod collision;
mod finger;
mod friction;
mod guide;
mod hair;
mod hammer;
mod input;
mod law;
mod load;
mod noise;
mod potential;
mod spring;
mod strike;

pub use collision::{CollisionRule, CollisionValues, LinearContact};
pub use finger::{FingerModel, FingerValues};
pub use friction::{BowValues, FrictionLaw};
pub use guide::GuideValues;
pub use hair::{Hair, Manner};
pub use hammer::{Hammer, Throw};
pub use law::{Law, LinkKind, LinkValues};
pub use load::{Class, Linear, Load};
pub use spring::{Polynomial, SpringValues};
pub use strike::{Strike, StrikeShape};
