//! The account of an instrument's energy, which the reference path keeps.

/// Joules since the last rest. Stored energy plus `loss` equals `work`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ledger {
    /// Put in by bows, strikes and inputs, and by changing values.
    pub work: f64,
    pub loss: f64,
}
