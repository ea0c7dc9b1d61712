//! Each parameter's target value, readable from any thread.

use std::sync::atomic::{AtomicU64, Ordering};

use super::definition::{Parameter, ParameterId};
use crate::interface::NodeId;

pub struct Mirror {
    /// For each node, the parameter that it reads as.
    shown: Vec<Option<ParameterId>>,
    values: Vec<AtomicU64>,
}

impl Mirror {
    pub(crate) fn new(parameters: &[Parameter], shown: Vec<Option<ParameterId>>) -> Self {
        let values = parameters.iter().map(|parameter| AtomicU64::new(parameter.default.to_bits())).collect();
        Self { shown, values }
    }

    /// 0 for a node that is no parameter. While a note plays, the gestures show what it does with them.
    pub fn get(&self, node: NodeId) -> f64 {
        self.shown[node].map_or(0.0, |id| f64::from_bits(self.values[id].load(Ordering::Relaxed)))
    }

    pub(super) fn set(&self, id: ParameterId, value: f64) {
        self.values[id].store(value.to_bits(), Ordering::Relaxed);
    }
}
