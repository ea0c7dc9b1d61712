//! Each parameter's target value, readable from any thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::instrument::design::{Design, ParameterId, Target};
use crate::interface::NodeId;

pub struct Mirror {
    design: Arc<Design>,
    values: Vec<AtomicU64>,
}

impl Mirror {
    pub(super) fn new(design: Arc<Design>) -> Self {
        let values =
            design.parameters.iter().map(|parameter| AtomicU64::new(parameter.default.to_bits())).collect();
        Self { design, values }
    }

    /// 0 for a node that is no parameter. While a note plays, the gestures show what it does with them.
    pub fn get(&self, node: NodeId) -> f64 {
        match &self.design.targets[node] {
            Target::Parameters(ids) => f64::from_bits(self.values[ids[0]].load(Ordering::Relaxed)),
            _ => 0.0,
        }
    }

    pub(super) fn set(&self, id: ParameterId, value: f64) {
        self.values[id].store(value.to_bits(), Ordering::Relaxed);
    }
}
