//! Leads a bowed string into Helmholtz motion: a dashpot beside the friction, whose other end sticks and slips
//! once a period. From rest, friction alone finds that motion quickly only for a narrow range of attacks.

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

#[derive(Debug, Clone, Copy)]
pub struct Guide {
    pub values: GuideValues,
    /// In periods from the middle of the sticking, where the string passes through its rest.
    phase: f64,
    /// Whether the string was flying back against the bow in the last sample.
    was_slipping: bool,
}

impl Guide {
    /// It takes over the phase of the one before.
    pub fn after(before: Option<Self>, values: GuideValues) -> Self {
        before.map_or(Self { values, phase: 0.0, was_slipping: true }, |before| Self { values, ..before })
    }

    /// As a multiple of the bow's velocity. Its edges are sloped, since steps would alias.
    pub fn slip(&self) -> f64 {
        let slipping = self.values.slipping;
        let inside = 0.5 - (self.phase - 0.5).abs() / slipping;
        -(0.5 + 3.0 * inside).clamp(0.0, 1.0) / slipping
    }

    pub fn advance(&mut self, rate: f64, is_slipping: bool) {
        if self.values.damping == 0.0 && is_slipping && !self.was_slipping {
            self.phase = 0.5 - 0.5 * self.values.slipping;
        }
        self.was_slipping = is_slipping;
        self.phase = (self.phase + self.values.frequency / rate).fract();
    }
}
