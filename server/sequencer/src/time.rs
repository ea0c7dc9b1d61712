//! The time, as the driver tells it.

/// Seconds on the driver's clock, which never goes back, and how the mixer's samples lie on it.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Time {
    pub now: f64,
    /// When sample 0 was rendered.
    pub origin: f64,
    /// The first sample that the mixer has not rendered.
    pub position: u64,
    /// Timed messages up to here go to the mixer. Later ones stay in the schedule.
    pub horizon: f64,
}
