//! What a program that plays for hours needs, so that its terminal can neither stop it nor hold it up.

pub mod hangup;
pub mod log;
mod queue;
