//! The figures under `/status`, which any thread may write or read.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use stickslip_protocol::Arg;

/// One address under `/status`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Figure {
    Load,
    Voices,
    Rate,
    Dropouts,
    Rejected,
    Overflow,
    Late,
    Panics,
}

impl Figure {
    pub const ALL: &[Self] = &[
        Self::Load,
        Self::Voices,
        Self::Rate,
        Self::Dropouts,
        Self::Rejected,
        Self::Overflow,
        Self::Late,
        Self::Panics,
    ];

    pub fn address(self) -> &'static str {
        self.declaration().0
    }

    pub fn help(self) -> &'static str {
        self.declaration().1
    }

    fn declaration(self) -> (&'static str, &'static str) {
        match self {
            Self::Load => ("/status/load", "The share of real time spent on sound; above 1 is overload"),
            Self::Voices => ("/status/voices", "The number of voices"),
            Self::Rate => ("/status/rate", "Samples a second"),
            Self::Dropouts => ("/status/dropouts", "Blocks that came too late, since the start"),
            Self::Rejected => ("/status/rejected", "Messages refused, since the start"),
            Self::Overflow => {
                ("/status/overflow", "Messages thinned or dropped under a flood, since the start")
            }
            Self::Late => ("/status/late", "Bundles that came after their time, since the start"),
            Self::Panics => {
                ("/status/panics", "Panics since the start, so that a client can let go of what it holds")
            }
        }
    }
}

/// The present value of every [`Figure`]. The load and the dropouts are for the driver to write.
#[derive(Default)]
pub struct Status {
    /// The load is held as the bits of a float.
    figures: [AtomicU64; Figure::ALL.len()],
}

impl Status {
    pub fn count(&self, figure: Figure) -> u64 {
        self.figures[figure as usize].load(Relaxed)
    }

    pub fn set(&self, figure: Figure, count: u64) {
        self.figures[figure as usize].store(count, Relaxed);
    }

    pub fn bump(&self, figure: Figure) {
        self.add(figure, 1);
    }

    pub(crate) fn add(&self, figure: Figure, count: u64) {
        self.figures[figure as usize].fetch_add(count, Relaxed);
    }

    pub fn load(&self) -> f64 {
        f64::from_bits(self.count(Figure::Load))
    }

    pub fn set_load(&self, load: f64) {
        self.set(Figure::Load, load.to_bits());
    }

    /// A float for the load, and a whole number for the others.
    pub fn value(&self, figure: Figure) -> Arg {
        match figure {
            Figure::Load => self.load().into(),
            _ => i32::try_from(self.count(figure)).unwrap_or(i32::MAX).into(),
        }
    }
}
