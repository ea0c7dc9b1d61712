//! The links of an instrument, and the clusters in which they must be solved together.

mod cluster;
mod link;
mod lone;
mod steady;
mod touching;

pub use cluster::Cluster;
pub use link::{End, RunningLink};
pub use lone::LoneSpring;
