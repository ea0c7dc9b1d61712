//! Each parameter's target value, readable from any thread.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use super::definition::{Parameter, ParameterId};
use crate::interface::NodeId;

/// Why a MIDI note did not sound as it was written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mishap {
    /// It lay beyond the instrument's range, and was moved by octaves.
    Moved,
    /// Other notes took its string or its bow.
    Stolen,
    /// The instrument lacks its articulation.
    Articulation,
    /// The tuning gives its key no pitch.
    SilentKey,
}

pub struct Mirror {
    /// For each node, the parameter that it reads as.
    shown: Vec<Option<ParameterId>>,
    values: Vec<AtomicU64>,
    /// A bit for each warning: those that the voice has had cause for, and those that have been passed on.
    raised: AtomicU32,
    told: AtomicU32,
    /// How many notes have had each `Mishap`.
    mishaps: [AtomicU64; 4],
}

impl Mirror {
    pub(crate) fn new(parameters: &[Parameter], shown: Vec<Option<ParameterId>>) -> Self {
        let values = parameters.iter().map(|parameter| AtomicU64::new(parameter.default.to_bits())).collect();
        Self {
            shown,
            values,
            raised: AtomicU32::new(0),
            told: AtomicU32::new(0),
            mishaps: Default::default(),
        }
    }

    /// What one takes for so many parameters and nodes.
    pub(crate) fn bytes(parameters: usize, nodes: usize) -> usize {
        size_of::<Self>() + parameters * size_of::<AtomicU64>() + nodes * size_of::<Option<ParameterId>>()
    }

    /// 0 for a node that is no parameter. While a note plays, the gestures show what it does with them.
    pub fn get(&self, node: NodeId) -> f64 {
        self.shown[node].map_or(0.0, |id| f64::from_bits(self.values[id].load(Ordering::Relaxed)))
    }

    pub(crate) fn raise(&self, warning: usize) {
        self.raised.fetch_or(1 << warning, Ordering::Relaxed);
    }

    pub(crate) fn count(&self, mishap: Mishap) {
        self.mishaps[mishap as usize].fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn mishaps(&self, mishap: Mishap) -> u64 {
        self.mishaps[mishap as usize].load(Ordering::Relaxed)
    }

    /// Each warning comes once in a voice's life.
    pub(crate) fn take_warning(&self) -> Option<usize> {
        let untold = self.raised.load(Ordering::Relaxed) & !self.told.load(Ordering::Relaxed);
        let warning = (untold != 0).then(|| untold.trailing_zeros())?;
        self.told.fetch_or(1 << warning, Ordering::Relaxed);
        Some(warning as usize)
    }

    pub(super) fn set(&self, id: ParameterId, value: f64) {
        self.values[id].store(value.to_bits(), Ordering::Relaxed);
    }
}
