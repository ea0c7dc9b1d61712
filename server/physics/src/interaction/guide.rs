//! Leads a bowed string into Helmholtz motion: a dashpot beside the friction, whose other end sticks and slips
//! once a period. From rest, friction alone finds that motion quickly only for a narrow range of attacks.

use crate::vector::{Number, lane_fields};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GuideValues {
    /// kg/s. Twice the string's impedance absorbs a stray wave best. At 0 the guide follows the string instead,
    /// so that it is in step when it takes hold again.
    pub damping: f64,
    /// Hertz.
    pub frequency: f64,
    /// The share of a period spent slipping, which is the bow's share of the sounding length.
    pub slipping: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Guide<N = f64> {
    pub damping: N,
    /// Periods in a sample.
    pace: N,
    slipping: N,
    /// In periods from the middle of the sticking, where the string passes through its rest.
    phase: N,
    /// 1 if the string was flying back against the bow in the last sample, and otherwise 0.
    was_slipping: N,
}
lane_fields!(Guide { damping, pace, slipping, phase, was_slipping });

impl Guide {
    /// It takes over the phase of the one before.
    pub fn after(before: Option<Self>, values: GuideValues, rate: f64) -> Self {
        let GuideValues { damping, frequency, slipping } = values;
        let (phase, was_slipping) = before.map_or((0.0, 1.0), |before| (before.phase, before.was_slipping));
        Self { damping, pace: (frequency / rate).fract(), slipping, phase, was_slipping }
    }
}

impl<N: Number> Guide<N> {
    /// As a multiple of the bow's velocity. Its edges are sloped, since steps would alias.
    #[inline(always)]
    pub fn slip(&self) -> N {
        let inside = N::from(0.5) - (self.phase - 0.5).abs() / self.slipping;
        -(inside * 3.0 + 0.5).or_more(0.0).or_less(1.0) / self.slipping
    }

    #[inline(always)]
    pub fn advance(&mut self, is_slipping: N::Truth) {
        let falls_in = self.damping.at_most(0.0) & is_slipping & self.was_slipping.at_most(0.0);
        let phase = (N::from(0.5) - self.slipping * 0.5).when(falls_in, self.phase) + self.pace;
        self.phase = (phase - 1.0).when(phase.at_least(1.0), phase);
        self.was_slipping = N::from(1.0).when(is_slipping, 0.0);
    }
}
