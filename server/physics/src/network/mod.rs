//! The links of an instrument, and the clusters in which they must be solved together.

mod cluster;
mod gang;
mod joint;
mod link;
mod lone;
mod shape;
mod steady;
mod touching;

pub use cluster::Cluster;
pub use gang::{Gangs, Lead};
pub use link::{End, RunningLink};
pub use lone::LoneSpring;
pub use shape::MOST_LINKS;
